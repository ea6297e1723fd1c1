#!/bin/sh
# Unpacks Debian 12's gz-physics and DART into the folder given, and installs nothing, so it needs no root.
set -eu

destination=$1
for program in apt-get dpkg-deb; do
	command -v $program >/dev/null || {
		echo "Gazebo's engine is taken from Debian 12's packages, and this machine has no $program." >&2
		exit 1
	}
done

libraries="libignition-physics5-dartsim-plugin5 libignition-physics5-5 libignition-plugin1-1 libsdformat12-12"
# Only their headers are needed. With their dependencies these would be ten times the size.
headers="libignition-physics-core-dev libignition-physics-sdf-dev libignition-plugin-dev libignition-math-dev
	libignition-utils-dev libignition-cmake-dev libignition-common-core-dev libsdformat-dev libeigen3-dev"

work=$destination.partial
rm -rf "$work"
mkdir -p "$work/lists/partial" "$work/cache/archives/partial" "$work/root"
work=$(cd "$work" && pwd)
apt() {
	apt-get -qq -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work/cache" -o Debug::NoLocking=1 \
		-o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3 "$@"
}

apt update
# shellcheck disable=SC2086
(cd "$work/cache/archives" && apt download $libraries $headers) || {
	echo "apt could not fetch gz-physics 5. Debian 12 (bookworm) has it; \`system: mujoco\` reads the same files," \
		"and \`make test NO_GAZEBO=1\` tests the rest." >&2
	exit 1
}
# shellcheck disable=SC2086
apt install --download-only --no-install-recommends --yes $libraries
for package in "$work"/cache/archives/*.deb; do
	dpkg-deb --extract "$package" "$work/root"
done

# One name for the library folder, whatever the processor.
ln -s "usr/lib/$(gcc -print-multiarch)" "$work/root/libraries"
rm -rf "$destination"
mv "$work/root" "$destination"
rm -rf "$work"
