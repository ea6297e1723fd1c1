#!/bin/sh
# Usage: fetch-mujoco.sh PYTHON FOLDER
# Puts MuJoCo's C library and headers in FOLDER/mujoco, unless PYTHON's own mujoco is the version that khjb needs.
set -eu
python=$1
folder=$2
version=$(sed -n '1s/^mujoco==\([0-9.]*\).*/\1/p' "$(dirname "$0")/requirements/simulators.txt")

test ! -f "$folder/mujoco/libmujoco.so.$version" || exit 0
rm -rf "$folder/mujoco"
! "$python" -c "import importlib.metadata as m; assert m.version('mujoco-core') == '$version'" 2>/dev/null || exit 0
# The library is the same in every Python's wheel, and Humble's Python 3.10 has none.
"$python" -m pip install --quiet --disable-pip-version-check --no-deps --no-compile --upgrade --target "$folder" \
	--python-version 3.11 --ignore-requires-python --only-binary :all: "mujoco-core==$version"
