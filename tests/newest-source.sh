#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# newest-source.sh POWERCUT: unpacks the newest Linux source that Debian has into the cache, and prints its
# folder.
set -euo pipefail

cache=${POWERCUT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/powercut}
lists=$cache/apt/backports
apt=(-oDir::Etc::SourceList="$lists/sources.list" -oDir::Etc::SourceParts="$lists/none" -oDir::Etc::PreferencesParts="$lists/none"
    -oDir::State::Lists="$lists/lists" -oDir::State::status="$lists/lock" -oDir::Cache="$lists")

"$1" kernel list --available >/dev/null # renews those lists
package=$(apt-cache "${apt[@]}" pkgnames linux-source- | sort -V | tail -n 1)
version=$(apt-cache "${apt[@]}" policy "$package" | awk '$1 == "Candidate:" { print $2 }')
folder=$cache/tests/linux-${version%%-*}
if [ ! -e "$folder/unpacked" ]; then
    rm -rf "$folder" && mkdir -p "$folder" && cd "$folder"
    apt-get -qq "${apt[@]}" download "$package" >&2
    dpkg-deb --fsys-tarfile "$package"_*.deb | tar -xO "./usr/src/$package.tar.xz" | tar -xJ --strip-components=1
    rm "$package"_*.deb
    touch unpacked
fi
echo "$folder"
