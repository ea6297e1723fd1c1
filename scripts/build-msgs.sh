#!/bin/sh
# Usage: build-msgs.sh VENV
# Builds khjb_msgs, for C and Python, into an environment that fetch.sh made.
set -eu
source=$(cd "$(dirname "$0")/../msgs" && pwd)
venv=$(cd "$1" && pwd)
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT

echo "Building khjb_msgs" >&2
export PATH="$venv/bin:$PATH"
export AMENT_PREFIX_PATH="$venv${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}"
export CMAKE_PREFIX_PATH="$AMENT_PREFIX_PATH${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}"
unset MAKEFLAGS
{
	cmake -S "$source" -B "$build" -DCMAKE_INSTALL_PREFIX="$venv" -DBUILD_TESTING=OFF \
		-DPython3_EXECUTABLE="$venv/bin/python" -DCMAKE_INSTALL_RPATH="$venv/lib" \
		-DCMAKE_INSTALL_RPATH_USE_LINK_PATH=ON &&
		cmake --build "$build" --parallel "$(nproc)" &&
		cmake --install "$build"
} >"$build/log" 2>&1 || {
	cat "$build/log" >&2
	exit 1
}
