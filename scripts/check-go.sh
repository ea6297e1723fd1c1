#!/bin/sh
# Fails, with the fix, unless the go command can build khjb.
cd "$(dirname "$0")/.." || exit
wanted=$(sed -n 's/^go \([0-9]*\.[0-9]*\).*/\1/p' go.mod)
refuse() {
	echo "khjb needs Go $wanted or later, but $1" >&2
	echo "Install it from https://go.dev/doc/install, and put it first on the PATH. A distribution's golang-go is often too old." >&2
	exit 1
}

go=$(command -v go) || refuse "there is no go on the PATH."
# From 1.21 on, go may fetch and run the version that go.mod names. So it is asked here, where that file is.
answer=$(GOWORK=off go version 2>&1) || refuse "$go could not switch to it: $answer"
found=$(echo "$answer" | sed -n 's/^go version [a-z ]*\([0-9]*\.[0-9]*\).*/\1/p')
test -n "$found" || refuse "$go says: $answer"
test "$(printf '%s\n' "$wanted" "$found" | sort -t. -k1,1n -k2,2n | head -n 1)" != "$wanted" || exit 0

case $(go env GOTOOLCHAIN 2>/dev/null) in
"" | auto) refuse "$go is $found." ;;
*) refuse "$go is $found, and GOTOOLCHAIN keeps it from fetching a later one. Set GOTOOLCHAIN=auto, or:" ;;
esac
