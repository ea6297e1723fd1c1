#!/bin/sh
# Prints the prefix of the ROS 2 installation that the user has sourced, if any.
# One that fetch.sh made does not count: bin/setup.sh sources that.
IFS=:
for prefix in $AMENT_PREFIX_PATH; do
	if [ -d "$prefix/share/rcl" ] && [ ! -f "$prefix/.khjb-fetched" ]; then
		echo "$prefix"
		break
	fi
done
