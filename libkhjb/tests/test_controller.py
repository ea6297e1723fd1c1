"""A policy alone gives the efforts of `khjb act`, from C and from Python."""

import ctypes as c
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from binding import PREFIX, ROOT, Description, by_command, check, khjb, sized, text_of


@pytest.fixture(scope="module")
def states():
    """Runs of ten states each. A look-ahead remembers its plan, so their order matters."""
    seeded = random.Random(1)
    states = [(seeded.uniform(-9, 9), seeded.uniform(-11, 11)) for _ in range(200)]
    return [None if k % 11 == 10 else state for k, state in enumerate(states)]


def test_from_c_under_the_sanitisers(policy, states, tmp_path):
    program, source = tmp_path / "check", Path(__file__).with_name("check.c")
    flags = ["-std=c11", "-g", "-Wall", "-Wextra", "-Werror", "-fsanitize=address,leak,undefined"]
    link = [f"-L{PREFIX}/lib", f"-Wl,-rpath,{PREFIX}/lib", "-lkhjb", "-pthread"]
    subprocess.run(["gcc", *flags, f"-I{PREFIX}/include", source, *link, "-o", program], check=True)
    env = os.environ | {"ASAN_OPTIONS": "detect_leaks=1", "UBSAN_OPTIONS": "halt_on_error=1"}
    # Some kernels randomise addresses more widely than the sanitiser can work with.
    fixed = ["setarch", "-R"] if subprocess.run(["setarch", "-R", "true"]).returncode == 0 else []
    output = subprocess.check_output(
        [*fixed, program, policy], input=text_of(states), text=True, env=env
    )
    description, *efforts = output.splitlines()
    assert description == "hinge/position hinge/velocity hinge/effort 0.02"
    assert list(map(float, efforts)) == by_command(policy, states)


def test_from_ctypes(policy, states):
    data, handle, description = policy.read_bytes(), c.c_uint64(), Description()
    check(khjb.khjb_open_bytes(data, c.c_size_t(len(data)), c.byref(handle)))
    check(khjb.khjb_describe(handle, c.byref(description)))
    assert [state.name for state in description.states[:2]] == [b"theta", b"speed"]
    efforts, effort = [], sized([0])
    for state in states:
        if state is None:
            check(khjb.khjb_reset(handle))
            continue
        check(khjb.khjb_act(handle, *sized(state), *effort))
        efforts.append(effort[0][0])
    check(khjb.khjb_close(handle))
    assert efforts == by_command(policy, states)


def test_a_damaged_policy_is_refused(policy):
    data, handle, seeded = policy.read_bytes(), c.c_uint64(), random.Random(2)
    for _ in range(50):
        at = seeded.randrange(len(data))
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]):
            with pytest.raises(ValueError, match="policy|damaged"):
                check(khjb.khjb_open_bytes(damaged, c.c_size_t(len(damaged)), c.byref(handle)))


def test_the_library_exports_its_header_and_needs_only_libc():
    library = PREFIX / "lib/libkhjb.so"
    declared = set(re.findall(r"\b(khjb_\w+)\(", (PREFIX / "include/khjb.h").read_text()))
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", "-j", library], text=True)
    assert set(symbols.split()) == declared
    needed = re.findall(r"NEEDED.*\[(.*)\]", subprocess.getoutput(f"readelf -d '{library}'"))
    assert all(re.match(r"lib(c|pthread|resolv|dl)\.|ld-", name) for name in needed)


@pytest.mark.parametrize("language", ["c", "python"])
def test_the_manuals_example_runs(policy, tmp_path, language):
    manual = (ROOT / "docs/library.md").read_text()
    example = re.findall(f"```{language}\n(.*?)```", manual, re.S)[0]
    (tmp_path / "pendulum.khjb").symlink_to(policy)
    command = [sys.executable, "-c", example]
    if language == "c":
        build = ["gcc", "-xc", "-", f"-I{PREFIX}/include", f"-L{PREFIX}/lib", "-lkhjb"]
        subprocess.run(build, input=example, text=True, cwd=tmp_path, check=True)
        command = [tmp_path / "a.out"]
    env = os.environ | {"LD_LIBRARY_PATH": str(PREFIX / "lib")}
    output = subprocess.check_output(command, cwd=tmp_path, env=env, text=True)
    assert [float(output)] == pytest.approx(by_command(policy, [(0.1, 0.0)]), rel=1e-5)
