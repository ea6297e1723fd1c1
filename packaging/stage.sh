#!/bin/sh
# Usage: stage.sh PYTHON FOLDER WITH_MUJOCO
# Builds the programs against the ROS 2 that PYTHON sees, and lays them out in FOLDER as they are installed.
set -eu
python=$1
staged=$2
root=$(cd "$(dirname "$0")/.." && pwd)
programs=$staged/lib/khjb
"$root/scripts/check-go.sh"
mkdir -p "$programs" "$staged/bin"

tags=ros,netgo,osusergo
if [ "$3" = 1 ]; then
	tags=$tags,mujoco
	wheel=$staged-mujoco
	export PYTHONPATH="$wheel${PYTHONPATH:+:$PYTHONPATH}"
	"$root/scripts/fetch-mujoco.sh" "$python" "$wheel" || {
		echo "cannot fetch MuJoCo with pip; to do without it, add --cmake-args -DKHJB_MUJOCO=OFF" >&2
		exit 1
	}
	# The programs keep a copy beside them, so that an upgrade of Python's does not break them.
	folder=$("$python" -c "import importlib.util as u; print(u.find_spec('mujoco').submodule_search_locations[0])")
	cp -p "$folder"/libmujoco.so.* "$programs"
fi

flags=$("$python" "$root/scripts/environment.py" --build)
eval "$flags"
CGO_LDFLAGS="-Wl,-rpath,\$ORIGIN $CGO_LDFLAGS"
# The go command would take a submodule's commit from the workspace round it.
commit=
test ! -e "$root/.git" || commit=$(git -C "$root" describe --always --abbrev=40 --exclude='*' --dirty=-modified) || true
cd "$root"
GOWORK=off go build -buildvcs=false -tags $tags -ldflags "-s -X main.stampedCommit=$commit" -o "$programs/" \
	./cmd/khjb ./nodes/learner ./nodes/controller ./nodes/simulator
ln -sf ../lib/khjb/khjb "$staged/bin/khjb"
libkhjb/build.sh "$staged"

completion() {
	mkdir -p "$staged/share/$2"
	"$programs/khjb" completion "$1" >"$staged/share/$2/$3"
}
completion bash bash-completion/completions khjb
completion zsh zsh/site-functions _khjb
completion fish fish/vendor_completions.d khjb.fish
