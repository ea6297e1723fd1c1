#!/bin/sh
# Usage: install.sh PREFIX [jazzy|kilted]
# Installs khjb with a Python environment of its own, so that it needs nothing of the source afterwards.
# That holds the ROS 2 that is named. Without one, the ROS 2 that is sourced is used.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
case $1 in *[,:\;]*)
	echo "cannot install into $1: search paths cannot hold a comma, a colon or a semicolon" >&2
	exit 1
esac
mkdir -p "$1/lib/khjb" && test -w "$1/lib/khjb" || {
	echo "cannot write to $1: choose a PREFIX of your own, such as ~/.local" >&2
	exit 1
}
prefix=$(cd "$1" && pwd)
distro=${2:-}
runtime=$prefix/lib/khjb/${distro:-sourced}
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT

"$root/scripts/fetch.sh" "$runtime" "$distro"
"$root/scripts/build-msgs.sh" "$runtime"

echo "Building khjb" >&2
unset MAKEFLAGS
(
	export PATH="$runtime/bin:$PATH" CMAKE_PREFIX_PATH="$runtime${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}"
	cmake -S "$root/packaging" -B "$build" -DCMAKE_INSTALL_PREFIX="$prefix" -DPython3_EXECUTABLE="$runtime/bin/python" -DBUILD_TESTING=OFF &&
		cmake --build "$build" && cmake --install "$build"
) >"$build/log" 2>&1 || {
	cat "$build/log" >&2
	exit 1
}
{ cat "$build/install_manifest.txt" && echo; } >"$prefix/share/khjb/installed.txt"
test ! -x "$runtime/bin/xacro" || ln -sf "$runtime/bin/xacro" "$prefix/lib/khjb/xacro"
{
	"$runtime/bin/python" "$root/scripts/environment.py" --run "$prefix/lib/khjb"
	"$runtime/bin/python" -c 'import shlex, sys; print(f"AMENT_PREFIX_PATH={shlex.quote(sys.argv[1])}:$AMENT_PREFIX_PATH")' "$prefix"
} >"$prefix/share/khjb/setup.sh"
echo "Installed $prefix/bin/khjb. For the nodes: . $prefix/share/khjb/setup.sh"
