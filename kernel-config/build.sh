#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# build.sh SOURCE OUTPUT [FRAGMENT...]: builds a small guest kernel. `powercut kernel build` runs it.
set -eu

source=$1
output=$2
shift 2

# shellcheck source=kernel-config/begin.sh
. "$(dirname "$0")/begin.sh"

make -s -C "$source" O="$output" ARCH=x86_64 tinyconfig >/dev/null
cat "$(dirname "$0")/small.config" "$@" >"$output/powercut.config"
(cd "$output" && "$source/scripts/kconfig/merge_config.sh" -m .config powercut.config >/dev/null)
make -s -C "$source" O="$output" ARCH=x86_64 olddefconfig
echo "Building $(make -s -C "$source" kernelversion) in $output; this takes some minutes"
setpriv --pdeathsig TERM make -s -C "$source" O="$output" ARCH=x86_64 -j"$(nproc)" bzImage modules
