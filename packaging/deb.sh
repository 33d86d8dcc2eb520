#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# deb.sh BUILD: makes BUILD/powercut_VERSION_ARCH.deb. Its QEMU, its kernel and the guest's
# tools are in /usr/lib/powercut, where they are in the way of nothing.
set -eu

build=$(realpath "$1")
version=$("$build/bin/powercut" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/powercut
umask 022

packaging/install.sh "$build" "$root/usr" >/dev/null
strip "$root/usr/bin/powercut" "$root"/usr/lib/powercut/plugins/*
gzip -9n "$root/usr/share/man/man1/powercut.1"
cp packaging/copyright "$root/usr/share/doc/powercut/"
mkdir "$root/DEBIAN"
touch "$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/powercut" "$root"/usr/lib/powercut/plugins/* \
    "$root/usr/lib/powercut/qemu/qemu-system-x86_64" 2>/dev/null)
cat >"$root/DEBIAN/control" <<EOF
Package: powercut
Version: $version
Architecture: $architecture
Maintainer: The powercut project
Section: devel
Priority: optional
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: ${libraries#shlibs:Depends=}
Suggests: guestfish
Description: crash-consistency tester for file systems
 powercut records what an unmodified kernel sends to an NVMe drive in QEMU,
 builds the disk images that a power cut could leave, recovers each in a guest,
 and says what broke.
EOF
package=$build/powercut_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zzstd --build "$root" "$package" >/dev/null
echo "$package"
