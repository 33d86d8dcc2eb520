#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# install.sh BUILD PREFIX: copies a finished build there. The program finds its parts from its own
# path, so the tree works wherever it is put.
set -eu

build=$1
prefix=$2
umask 022

install -D -m 755 "$build/bin/powercut" "$prefix/bin/powercut"
for part in lib share; do
    mkdir -p "$prefix/$part"
    rm -rf "${prefix:?}/$part/powercut"
done
cp -R "$build/lib/powercut" "$prefix/lib/"
cp -R -L "$build/share/powercut" "$prefix/share/"

mkdir -p "$prefix/share/man/man1" "$prefix/share/bash-completion/completions" "$prefix/share/doc/powercut"
"$build/bin/powercut" --man-page >"$prefix/share/man/man1/powercut.1"
"$build/bin/powercut" --bash-completion >"$prefix/share/bash-completion/completions/powercut"
cp -R README.md CHANGELOG.md CONTRIBUTING.md COPYING docs qemu-patches "$prefix/share/doc/powercut/"
chmod -R u=rwX,go=rX "$prefix/lib/powercut" "$prefix/share/powercut" "$prefix/share/doc/powercut"
echo "Installed $prefix/bin/powercut"
