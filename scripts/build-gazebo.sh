#!/bin/sh
# Usage: build-gazebo.sh FOLDER PROGRAM
# Builds khjb-gazebo against what fetch-gazebo.sh left in FOLDER, which must then stay where it is.
set -eu
fetched=$(cd "$1" && pwd)
program=$2
libraries=$fetched/libraries

set --
for headers in eigen3 sdformat-12.3 ignition/cmake2 ignition/common4 ignition/math6 ignition/physics5 ignition/plugin1 ignition/utils1; do
	set -- "$@" -isystem "$fetched/usr/include/$headers"
done
# An old-style rpath also serves the plugin, which is loaded while running.
g++ -std=c++17 -Wall -Wextra "$(dirname "$0")/../internal/sim/gazebo/engine/main.cc" -o "$program" "$@" \
	-DDART_PLUGIN="\"$libraries/libignition-physics5-dartsim-plugin.so.5\"" \
	-L"$libraries" -Wl,--disable-new-dtags -Wl,-rpath,"$libraries" \
	-lignition-physics5 -lignition-plugin1-loader -lignition-plugin1 -lignition-common4 -lignition-math6 -lsdformat12
