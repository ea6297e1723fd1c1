"""The library in a process that has called mlockall, as a manager on a real-time kernel does."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest
from binding import PREFIX, by_command

NOT_PERMITTED = 77
Host = Callable[[str, int | str], dict[str, str]]


@pytest.fixture(scope="module")
def host(tmp_path_factory: pytest.TempPathFactory, learn: Callable[..., Path]) -> Host:
    """Returns a function that runs locked_host.c, which must end well, with the right effort."""
    program = tmp_path_factory.mktemp("host") / "locked_host"
    source = Path(__file__).with_name("locked_host.c")
    flags = ["-Wall", "-Wextra", "-Werror", f"-I{PREFIX}/include"]
    link = [f"-L{PREFIX}/lib", f"-Wl,-rpath,{PREFIX}/lib", "-lkhjb", "-pthread"]
    subprocess.run(["gcc", *flags, source, *link, "-o", program], check=True)
    policies = [learn(), learn(weight=1)]
    [expected] = by_command(policies[0], [(0.01, 0.0)])

    def run(when: str, limit: int | str) -> dict[str, str]:
        command = [program, when, str(limit), *policies]
        env = os.environ | {"GOMAXPROCS": "2"}  # Each further core costs some memory.
        ended = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
        if ended.returncode == NOT_PERMITTED:
            pytest.skip(f"the hard limit (ulimit -Hl) does not allow a limit of {limit}")
        assert (ended.returncode, ended.stderr) == (0, "")
        said = dict(line.split("=", 1) for line in ended.stdout.splitlines())
        if list(said) != ["refused"]:
            assert float(said["effort"]) == pytest.approx(expected, rel=0.05)
        return said

    return run


def test_it_locks_what_it_uses_and_little_else(host: Host) -> None:
    said = host("before", "none")
    assert int(said["Lck at first"]) < 128
    assert int(said["RSS after swaps"]) < 96
    assert int(said["unlocked KiB"]) == 0


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize("limit", [1, 8, 64, 128])
def test_a_small_limit_is_refused_with_the_fix(host: Host, when: str, limit: int) -> None:
    refusal = host(when, limit)["refused"]
    assert f"its limit of {limit} MiB" in refusal
    assert "memlock unlimited" in refusal


@pytest.mark.parametrize("limit", [192, 256, 300, 304, 308])
def test_a_limit_near_the_least_works_or_is_refused(host: Host, limit: int) -> None:
    said = host("before", limit)
    assert "memlock unlimited" in said["refused"] if "refused" in said else "effort" in said


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize("limit", [320, 384, 512, 1024])
def test_a_larger_limit_works_even_if_the_heap_outgrows_it(
    host: Host, when: str, limit: int
) -> None:
    assert "refused" not in host(when, limit)
