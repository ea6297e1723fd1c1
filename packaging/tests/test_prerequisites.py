"""A machine that cannot build khjb is told why, and what to do, before anything is fetched."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
WANTED = re.findall(r"^go (\d+\.\d+)", (ROOT / "go.mod").read_text(), re.M)[0]
ENTRIES = {
    "prerequisites": [ROOT / "scripts/prerequisites.sh"],
    "colcon": [ROOT / "packaging/stage.sh", sys.executable, "made", "1"],
    "library": [ROOT / "libkhjb/build.sh", "made"],
    "fetch": [ROOT / "scripts/fetch.sh", "made", "jazzy"],
}


def run(folder: Path, command: list[str | Path], **variables: str) -> tuple[int, str]:
    """Runs a command that finds the folder's programs first."""
    env = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"} | variables
    ended = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    return ended.returncode, ended.stderr


def add_program(folder: Path, name: str, script: str) -> None:
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)


def add_go(folder: Path, version: str) -> None:
    add_program(folder, "go", f'test "$1" != version || echo go version {version} linux/amd64')


@pytest.mark.parametrize("entry", ENTRIES)
def test_an_old_go_is_refused_at_once(tmp_path: Path, entry: str) -> None:
    add_go(tmp_path, "go1.18.1")
    status, said = run(tmp_path, ENTRIES[entry])
    assert status == 1
    assert f"needs Go {WANTED} or later, but {tmp_path}/go is 1.18." in said
    assert "https://go.dev/doc/install" in said
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("version", "status"),
    [("go1.9.7", 1), (f"go{WANTED}.0", 0), ("go1.100rc1", 0), ("devel go1.99-0a1b2c", 0)],
)
def test_versions_are_compared_as_numbers(tmp_path: Path, version: str, status: int) -> None:
    add_go(tmp_path, version)
    assert run(tmp_path, [ROOT / "scripts/check-go.sh"])[0] == status


@pytest.mark.parametrize(
    ("toolchain", "advice"), [("local", "Set GOTOOLCHAIN=auto"), ("auto", "could not switch to it")]
)
def test_a_real_go_that_cannot_switch_says_why(tmp_path: Path, toolchain: str, advice: str) -> None:
    (tmp_path / "go.mod").write_text("module example.org/future\n\ngo 1.999.0\n")
    (tmp_path / "scripts").mkdir()
    check = shutil.copy(ROOT / "scripts/check-go.sh", tmp_path / "scripts")
    status, said = run(tmp_path, [check], GOTOOLCHAIN=toolchain, GOPROXY="off")
    assert status == 1
    assert "needs Go 1.999 or later" in said
    assert advice in said


def test_arm_is_told_to_source_a_ros_of_its_own(tmp_path: Path) -> None:
    add_program(tmp_path, "uname", "echo Linux aarch64")
    status, said = run(tmp_path, ENTRIES["fetch"])
    assert status == 1
    assert "this is Linux aarch64" in said
    assert "/opt/ros/jazzy/setup.bash" in said
    assert not (tmp_path / "made").exists()
