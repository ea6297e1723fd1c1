#!/bin/sh
# Usage: build.sh FOLDER
# Builds libkhjb into FOLDER/lib, with its header in FOLDER/include. It needs neither ROS nor MuJoCo.
set -eu
source=$(cd "$(dirname "$0")" && pwd)
"$source/../scripts/check-go.sh"
mkdir -p "$1/lib" "$1/include"
folder=$(cd "$1" && pwd)
unset CGO_CFLAGS CGO_LDFLAGS # The nodes' flags would link ROS in.
cd "$source"
CGO_ENABLED=1 GOWORK=off go build -buildvcs=false -buildmode=c-shared -tags netgo,osusergo -o "$folder/lib/libkhjb.so.1" \
	-ldflags "-s -extldflags '-Wl,-soname,libkhjb.so.1 \"-Wl,--version-script=$source/exports.map\"'" .
rm -f "$folder/lib/libkhjb.so.h" # cgo's own header
ln -sf libkhjb.so.1 "$folder/lib/libkhjb.so"
cp -p include/khjb.h "$folder/include"
