"""Prints a shell script that sets up the environment for building or for running khjb.

Run it with the Python that has MuJoCo and sees khjb_msgs. ROS is looked for in that
Python's own prefix, and then in AMENT_PREFIX_PATH.
"""

import argparse
import importlib.util
import os
import shlex
import sys
import sysconfig
from pathlib import Path

OWN_PREFIX = Path(sys.prefix)
FETCHED_MARK = ".khjb-fetched"


def ros_prefixes() -> list[Path]:
    """Returns this Python's prefix, and those of the ROS that the user has sourced."""
    if (OWN_PREFIX / FETCHED_MARK).exists():
        return [OWN_PREFIX]
    sourced = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    return list(dict.fromkeys([OWN_PREFIX, *(Path(prefix) for prefix in sourced if prefix)]))


def mujoco_flags() -> tuple[list[str], list[str]]:
    """Returns the compiler's and the linker's flags for MuJoCo; none if it is not installed."""
    package = importlib.util.find_spec("mujoco")
    folders = map(Path, package and package.submodule_search_locations or [])
    for folder in [OWN_PREFIX / "mujoco-library/mujoco", *folders]:  # See fetch-mujoco.sh.
        for library in folder.glob("libmujoco.so*"):
            link = [f"-L{folder}", f"-Wl,-rpath,{folder}", f"-l:{library.name}"]
            return [f"-I{folder / 'include'}"], link
    return [], []


def ros_flags() -> tuple[list[str], list[str]]:
    """Returns the search paths for ROS. The Go source names the libraries."""
    includes: list[str] = []
    link: list[str] = []
    for prefix in ros_prefixes():
        # Each ROS package keeps its headers in include/NAME/NAME.
        folders = sorted(prefix.glob("include/*"))
        includes += [f"-I{folder}" for folder in folders if (folder / folder.name).is_dir()]
        link += [f"-L{prefix / 'lib'}", f"-Wl,-rpath,{prefix / 'lib'}"]
        bundled = sorted(prefix.glob("lib/python*/site-packages/ros_*.libs"))
        link += [f"-Wl,-rpath,{folder}" for folder in bundled]
    return includes, link


def python_flags() -> list[str]:
    """Returns the flags that link libpython, which the wheels' librcl needs."""
    folder, version = sysconfig.get_config_vars("LIBDIR", "LDVERSION")
    return [f"-L{folder}", f"-Wl,-rpath,{folder}", f"-lpython{version}"]


def export_flags(name: str, flags: list[str]) -> str:
    """Returns the line that sets a variable which the go command splits at unquoted spaces."""
    quoted = (f'"{flag}"' if " " in flag else flag for flag in flags)
    return f"export {name}={shlex.quote(' '.join(quoted))}"


def prepend(name: str, folders: list[Path]) -> str:
    """Returns the line that puts folders at the front of a search path."""
    return f'export {name}={shlex.quote(os.pathsep.join(map(str, folders)))}"${{{name}:+:${name}}}"'


def build_script() -> list[str]:
    """Returns the lines that let cgo find ROS and MuJoCo."""
    ros_includes, ros_link = ros_flags()
    mujoco_includes, mujoco_link = mujoco_flags()
    # An old-style rpath also serves the libraries that ROS loads while running.
    link = ["-Wl,--disable-new-dtags", *ros_link, "-Wl,--no-as-needed", *mujoco_link]
    if any(flag.endswith(".libs") for flag in ros_link):  # ROS came as wheels
        link += python_flags()
    return [
        "export CGO_ENABLED=1",
        export_flags("CGO_CFLAGS", ["-O2", *ros_includes, *mujoco_includes]),
        export_flags("CGO_LDFLAGS", link),
    ]


def run_script(programs: Path) -> list[str]:
    """Returns the lines that let a shell run the programs, and its python3 import rclpy."""
    lines = [
        prepend("PATH", [programs.resolve(), OWN_PREFIX / "bin"]),
        prepend("AMENT_PREFIX_PATH", ros_prefixes()),
    ]
    if (OWN_PREFIX / FETCHED_MARK).exists():
        variable = "ROS_AUTOMATIC_DISCOVERY_RANGE"
        return [*lines, f'export {variable}="${{{variable}:-LOCALHOST}}"']
    return [*lines, prepend("LD_LIBRARY_PATH", [OWN_PREFIX / "lib"])]


def main() -> None:
    """Prints the parts that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", action="store_true", help="set cgo's flags")
    parser.add_argument("--run", type=Path, metavar="BIN", help="set the paths for running BIN/*")
    arguments = parser.parse_args()
    lines = build_script() if arguments.build else []
    if arguments.run:
        lines += run_script(arguments.run)
    print("\n".join(lines))


if __name__ == "__main__":
    main()
