"""Installs the last commit in each documented way, deletes the source, and closes the loop.

The tests share one prefix, so that ROS is fetched once, and one path for the source, so that
Go compiles it once. They pass alone, too.
"""

import json
import os
import random
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
DISTRO = os.environ.get("ROS_DISTRO", "jazzy")
CLONE = 'git clone -q "file://$origin" src/khjb'
UNPACK = 'tar xf "$origin"/dist/khjb-*.tar.gz; mkdir src; mv khjb-* src/khjb'

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git clone")


def newcomer() -> dict[str, str]:
    """Returns an environment that knows nothing of ROS or of this checkout."""
    dropped = re.compile("AMENT_|CGO_|CMAKE_|COLCON_|MAKE|_?ROS_|PYTHONPATH|LD_LIBRARY_PATH|PREFIX")
    env = {name: value for name, value in os.environ.items() if not dropped.match(name)}
    path = [folder for folder in env["PATH"].split(":") if not Path(folder).is_relative_to(ROOT)]
    return env | {
        "PATH": ":".join(path),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_DOMAIN_ID": str(random.randint(1, 101)),
    }


def shell(folder: Path, script: str, **variables: object) -> str:
    env = newcomer() | {name: str(value) for name, value in variables.items()}
    env["ROS_LOG_DIR"] = str(folder / "ros-log")
    return subprocess.check_output(["bash", "-ec", script], cwd=folder, env=env, text=True)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    folder = tmp_path_factory.mktemp("prefix")
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def origin(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A repository that stays at one commit, with its archive in dist/."""
    folder = tmp_path_factory.mktemp("origin")
    shell(folder, 'git clone -q "$checkout" . && make dist', checkout=ROOT)
    return folder


@pytest.fixture
def home(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    folder = tmp_path_factory.mktemp("home", numbered=False)
    yield folder
    shutil.rmtree(folder)


def check_installation(folder: Path, origin: Path, setup: str, package: Path) -> None:
    """Learns and closes the loop, without ROS and with it."""
    assert (package / "share/ament_index/resource_index/packages/khjb").exists()
    share = package / "share/khjb"
    assert (share / "launch/learn_and_control.launch.py").exists()
    release = re.findall("<version>(.*)</version>", (share / "package.xml").read_text())[0]
    commit = shell(origin, "git rev-parse HEAD").strip()
    assert shell(folder, f"{setup}; khjb --version") == f"khjb {release} (commit {commit})\n"
    assert str(ROOT).encode() not in (package / "lib/khjb/learner").read_bytes()

    for name in ("params", "models"):
        shutil.copytree(share / name, folder / name)
    problem = (share / "params/pendulum.yaml").read_text()
    (folder / "params/quick.yaml").write_text(problem + "solver: {seconds: 0.3}\n")
    (folder / "starts.csv").write_text("theta,theta_dot\n2,0\n")
    shell(folder, f"{setup}; khjb learn params/quick.yaml -o quick.khjb")
    run = f"{setup}; khjb run params/quick.yaml quick.khjb --starts starts.csv --json"
    assert json.loads(shell(folder, run))["settled"] == 1
    shutil.copy(HERE / "close_loop.py", folder)
    shell(folder, f"{setup}; python3 close_loop.py")
    check_library(folder, setup, package)


def check_library(folder: Path, setup: str, package: Path) -> None:
    """Builds the manual's C example with the manual's CMake lines, and with no ROS in sight."""
    manual = (ROOT / "docs/library.md").read_text()
    cmake, source = (re.findall(f"```{kind}\n(.*?)```", manual, re.S)[0] for kind in ("cmake", "c"))
    start = "cmake_minimum_required(VERSION 3.16)\nproject(mine C)\nadd_executable(mine mine.c)\n"
    (folder / "mine").mkdir()
    (folder / "mine/CMakeLists.txt").write_text(start + cmake)
    (folder / "mine/mine.c").write_text(source.replace("pendulum.khjb", "quick.khjb"))
    build = '"$cmake" -S mine -B mine/build -DCMAKE_PREFIX_PATH="$to"; "$cmake" --build mine/build'
    shell(folder, build, to=package, cmake=shell(folder, f"{setup}; command -v cmake").strip())
    expected = shell(folder, f"{setup}; echo 0.1,0 | khjb act quick.khjb")
    assert float(shell(folder, "mine/build/mine")) == pytest.approx(float(expected), rel=1e-5)


def test_colcon(home: Path, origin: Path, prefix: Path) -> None:
    ros = prefix / "lib/khjb" / DISTRO
    source_ros = f'export PATH="{ros}/bin:$PATH" AMENT_PREFIX_PATH="{ros}"'
    build = f"""
        {CLONE}
        src/khjb/scripts/fetch.sh "{ros}" {DISTRO}
        {source_ros}
        pip install --quiet --disable-pip-version-check -r src/khjb/scripts/requirements/colcon.txt
        CMAKE_PREFIX_PATH="{ros}" colcon build 2>&1
        rm -rf src build"""
    assert "khjb_controllers is left out" in shell(home, build, origin=origin)
    assert (home / "install/khjb_msgs/share/khjb_msgs/package.xml").exists()
    check_installation(home, origin, f"{source_ros}; . install/setup.bash", home / "install/khjb")


@pytest.mark.parametrize("get_source", [CLONE, UNPACK], ids=["clone", "archive"])
def test_make_install(home: Path, origin: Path, prefix: Path, get_source: str) -> None:
    install = f'{get_source}; make -C src/khjb install PREFIX="$to" ROS_DISTRO={DISTRO}; rm -rf src'
    shell(home, install, origin=origin, to=prefix)
    assert shell(home, '"$to/bin/khjb" --version', to=prefix).startswith("khjb ")
    assert "khjb" in (prefix / "share/bash-completion/completions/khjb").read_text()
    check_installation(home, origin, f'. "{prefix}/share/khjb/setup.sh"', prefix)

    if get_source == UNPACK:
        (prefix / "bin/theirs").touch()
        shell(origin, 'make uninstall PREFIX="$to"', to=prefix)
        assert [path.name for path in prefix.rglob("*") if not path.is_dir()] == ["theirs"]


def test_go_module(home: Path, origin: Path) -> None:
    script = f"""
        {UNPACK}
        mkdir src/mine && cd src/mine
        cp ../khjb/core/example_test.go .
        go mod init example.org/mine
        go mod edit -replace github.com/khjb/khjb=../khjb
        go mod tidy
        go test -v"""
    assert "--- PASS: Example " in shell(home, script, origin=origin)
