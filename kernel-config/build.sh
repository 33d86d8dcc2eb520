#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# build.sh SOURCE OUTPUT [FRAGMENT...]: builds a small guest kernel. `powercut kernel build` runs it.
set -eu

source=$1
output=$2
shift 2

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

make -s -C "$source" O="$output" ARCH=x86_64 tinyconfig >/dev/null
cat "$(dirname "$0")/small.config" "$@" >"$output/powercut.config"
(cd "$output" && "$source/scripts/kconfig/merge_config.sh" -m .config powercut.config >/dev/null)
make -s -C "$source" O="$output" ARCH=x86_64 olddefconfig
echo "Building $(make -s -C "$source" kernelversion) in $output; this takes some minutes"
setpriv --pdeathsig TERM make -s -C "$source" O="$output" ARCH=x86_64 -j"$(nproc)" bzImage modules
