# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Setting up changes little of the host, and needs little of it.

need_apt() {
    apt-cache show patchelf >/dev/null 2>&1 || skip "apt has no lists here"
}

# What a machine without any package would get.
would_install() {
    : >nothing
    apt-get -s -o Dir::State::status="$PWD/nothing" -o Dir::Cache="$PWD" install --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }'
}

test_building_installs_no_daemon() {
    local harmful='udev|systemd|dbus|mdadm|dmsetup|btrfs-progs|xfsprogs|e2fsprogs|redis-server|postgresql.*|munge|slurm.*' packages
    need_apt
    mkdir bin && printf '#!/bin/sh\nexit 1\n' >bin/dpkg-query && printf '#!/bin/sh\necho 0\n' >bin/id && printf '#!/bin/sh\n' >bin/apt-get
    chmod +x bin/*
    read -r -a packages < <(PATH=$PWD/bin:$PATH "$TOP/scripts/install-packages.sh" build qemu deb dist | sed 's/^Installing //')
    would_install "${packages[@]}" >installed
    says installed libglib2.0-dev
    ! grep -x -E "$harmful" installed || fail "building installs those"
    would_install mdadm | grep -x udev
}

test_unpacked_programs_bring_their_libraries() {
    local guest=$TOP/build/lib/powercut/guest
    [ -d "$guest" ] || skip "without apt nothing is unpacked"
    ldd "$guest/bin/xfs_repair" >libraries
    says libraries "$guest/bin/../lib/liburcu"
    printf 'extends = xfs\nprograms = %s/bin/xfs_repair, %s/bin/mkfs.xfs\n' "$guest" "$guest" >unpacked.profile
    powercut 0 run thesis/chmod --fs ext4,unpacked.profile --torn none --out out
    holds '.results[].states[].logs.fsck | contains("/dev/null") | not'
}

test_a_default_release_does_not_hinder_fetching() {
    need_apt
    echo 'APT::Default-Release "unstable";' >apt.conf
    APT_CONFIG=$PWD/apt.conf powercut 0 kernel list --available
    says stdout 'debian:6.1.'
}
