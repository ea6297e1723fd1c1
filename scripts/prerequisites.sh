#!/bin/sh
# Names every prerequisite that is missing, and fails if any is.
status=0
missing() {
	echo "khjb needs $1" >&2
	status=1
}

"$(dirname "$0")/check-go.sh" || status=1
for compiler in gcc g++; do
	command -v $compiler >/dev/null || missing "$compiler (Debian and Ubuntu: apt install $compiler)"
done
if ! command -v python3 >/dev/null; then
	missing "Python 3.10 or later (Debian and Ubuntu: apt install python3-dev python3-venv)"
	exit $status
fi
python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))' ||
	missing "Python 3.10 or later, but python3 is $(python3 -V)"
python3 -c 'import ensurepip, venv' 2>/dev/null ||
	missing "Python's venv module (Debian and Ubuntu: apt install python3-venv)"
test -f "$(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" ||
	missing "Python's headers (Debian and Ubuntu: apt install python3-dev)"
test -f "$(python3 -c 'import sysconfig; print("{LIBDIR}/libpython{LDVERSION}.so".format(**sysconfig.get_config_vars()))')" ||
	missing "Python's shared library (Debian and Ubuntu: apt install python3-dev; pyenv: --enable-shared)"
exit $status
