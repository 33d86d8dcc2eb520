#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# Makes a Debian root with the stores of testcases/apps in the cache, once, and prints where. It is for
# --root: installed on the host, their servers would start there. It needs root, for the files' owners.
set -eu

packages=postgresql,redis-server,python3-plyvel,python3-lmdb
cache=${POWERCUT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/powercut}/tests
folder=$cache/databases-$(cat "$0" /etc/os-release | sha256sum | cut -c1-16)
mkdir -p "$cache"
exec 9>"$folder.lock"
flock 9
if [ ! -e "$folder/built" ]; then
    suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    # shellcheck disable=SC2016
    mirror=${POWERCUT_MIRROR:-$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
        awk '$1 ~ /^(bookworm|trixie|(old)*stable)$/ && $2 ~ /debian/ { print $2; exit }')}
    rm -rf --one-file-system "$folder"
    mmdebstrap --quiet --variant=apt --include="$packages" --skip=output/dev "$suite" "$folder" "deb $mirror $suite main" >&2
    touch "$folder/built"
fi
echo "$folder"
