# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=sh disable=SC2154
# How each build of a kernel in $output begins.

for tool in make gcc flex bison bc; do
    if ! command -v "$tool" >/dev/null; then
        echo "Building a kernel needs $tool; on Debian: apt-get install build-essential flex bison bc libelf-dev" >&2
        exit 3
    fi
done

unset MAKEFLAGS CFLAGS LDFLAGS
mkdir -p "$output"
exec 9>"$output/powercut.lock"
flock 9

# A build that was killed may have left half a file, which make would take for a whole one.
unfinished=$output/powercut.unfinished
[ ! -e "$unfinished" ] || find "$output" -type f -newer "$unfinished" ! -name powercut.lock -delete
touch "$unfinished"
trap 'rm "$unfinished"' EXIT
