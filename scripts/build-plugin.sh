#!/bin/sh
# Usage: build-plugin.sh FOLDER
# Builds khjb's three ROS packages, with the plugin's test hardware, against the ros2_control that is sourced.
# FOLDER/setup.sh then puts them in front of it.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
folder=$(cd "$1" && pwd)
prefix=$folder/install
export CMAKE_PREFIX_PATH="$prefix:${AMENT_PREFIX_PATH:?source a ROS 2 that has ros2_control}${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}"
python=$(command -v python3)
unset MAKEFLAGS

build() {
	echo "Building $1" >&2
	{
		cmake -S "$root/$1" -B "$folder/$1" -DCMAKE_INSTALL_PREFIX="$prefix" -DBUILD_TESTING=OFF \
			-DPython3_EXECUTABLE="$python" -DKHJB_TEST_PLUGINS=ON --no-warn-unused-cli &&
			cmake --build "$folder/$1" && cmake --install "$folder/$1"
	} >"$folder/$1.log" 2>&1 || {
		cat "$folder/$1.log" >&2
		exit 1
	}
}
build msgs
export AMENT_PREFIX_PATH="$prefix:$AMENT_PREFIX_PATH"
build packaging
build khjb_controllers
test -f "$prefix/lib/libkhjb_controllers.so" || { echo "the ROS 2 that is sourced has no ros2_control" >&2; exit 1; }

"$python" - "$prefix" >"$folder/setup.sh" <<'END'
import pathlib, shlex, sys
prefix = sys.argv[1]
# Ubuntu 22.04's Python has local/lib/…/dist-packages, and the others lib/…/site-packages.
packages = next(pathlib.Path(prefix).glob("**/*-packages/khjb_msgs")).parent.relative_to(prefix)
for name, part in dict(AMENT_PREFIX_PATH="", PATH="/bin", LD_LIBRARY_PATH="/lib", PYTHONPATH=f"/{packages}").items():
    print(f'export {name}={shlex.quote(prefix + part)}"${{{name}:+:${name}}}"')
END
