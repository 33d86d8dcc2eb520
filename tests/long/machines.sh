# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Other people's machines: one with KVM, fresh Debian roots, and a root that holds only busybox.

verdicts_in() {
    jq -c '.results[] | [.test, .fs, .status, ([.states[].id] | sort), ([.findings[].consequence] | unique)]' "$@"
}

# with_kvm COMMAND: runs that here if there is KVM, or else in an emulated machine that has it.
with_kvm() {
    local rig=$TOP/../shared/nested-kvm package
    if [ -w /dev/kvm ] && grep -q -w -E 'vmx|svm' /proc/cpuinfo; then
        sh -c "$1"
        return
    fi
    [ -x "$rig" ] || skip "there is no KVM here, and no $rig"
    [[ $TOP != /tmp/* ]] || skip "the emulated machine cannot see a checkout in /tmp"
    package=linux-image-$(basename "$TOP"/build/lib/powercut/kernel/lib/modules/*)
    apt-get -qq download "$package" 2>/dev/null || skip "apt does not offer $package"
    dpkg-deb -x "$package"_*.deb outer
    # While its own guest runs, that machine now and then misses its timer's interrupt, and hangs until
    # another comes. So an alarm is always set. It has a /tmp of its own, and cannot write to this one's files.
    local alarm='/sys/class/rtc/rtc0/wakealarm'
    (cd "$TOP" && timeout 7200 "$rig" "$OLDPWD/outer" "dmesg -n 1; while echo 0 >$alarm && echo +16 >$alarm; do sleep 15; done & $1")
}

# same_under_kvm COMMAND: with KVM that prints the same results as tcg.json has. They are left in kvm.json.
same_under_kvm() {
    with_kvm "{ $1; } | gzip | base64 | sed 's/^/json /'" >console
    sed -n 's|.*json \([A-Za-z0-9+/=]*\)\r*$|\1|p' console | base64 -d | gunzip >kvm.json || true
    [ -s kvm.json ] || fail "no results: $(tail -c 3000 console)"
    diff <(verdicts_in tcg.json) <(verdicts_in kvm.json) || fail "KVM and emulation differ"
    holds '.results[] | select(.status != "skip") | .accel == "kvm"' kvm.json
}

# Both examine the same traces: fsck.fat makes a file of a lost directory, which holds the time of its tracing.
test_thesis_under_kvm() {
    local options='--torn none --no-explain'
    traces=$(mktemp -d -p "$TOP/build")
    trap 'rm -rf "$traces"' EXIT
    powercut 0 trace thesis --fs ext4,vfat --timers off --out "$traces"
    powercut 0 images "$traces" --torn none
    cp -r "$traces" emulated
    # shellcheck disable=SC2086
    powercut 0 test emulated $options --accel tcg
    "$POWERCUT" classify emulated --json >tcg.json
    same_under_kvm "copy=\$(mktemp -d) && cp -r '$traces'/. \$copy &&
        $POWERCUT test \$copy $options --accel kvm --timeout 900 >&2 && $POWERCUT classify \$copy --json"
    holds '(.results | length) > 20, (.results[] | .status == "skip" or .exhaustive)' kvm.json
}

test_kernel_bug_under_kvm() {
    local run="$POWERCUT run found/xfs-sync-no-flush --fs xfs --crash-points checkpoints --torn none --no-explain --json"
    $run >tcg.json || [ $? = 1 ]
    same_under_kvm "$run --accel kvm --timeout 900"
    holds 'one | found == ["durable"]' kvm.json
}

# enter ROOT COMMAND...: as the user $AS, with /proc and a small /dev, which go when it ends.
enter() {
    # shellcheck disable=SC2016
    unshare --mount --pid --fork --kill-child sh -euc '
        mkdir -p "$0/proc" "$0/dev" && mount --rbind "$0" "$0" && mount -t proc none "$0/proc" && mount -t tmpfs -o mode=755 none "$0/dev"
        for name in null zero full random urandom tty; do touch "$0/dev/$name" && mount --bind "/dev/$name" "$0/dev/$name"; done
        mkdir -m 1777 "$0/dev/shm" "$0/dev/pts" && mount -t devpts -o newinstance,ptmxmode=666 none "$0/dev/pts"
        ln -s pts/ptmx /proc/self/fd "$0/dev" && ln -s fd/0 "$0/dev/stdin" && ln -s fd/1 "$0/dev/stdout" && ln -s fd/2 "$0/dev/stderr"
        env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root chroot ${AS:+"--userspec=$AS"} "$0" "$@"; exit' "$@"
}

need_root() {
    unshare --mount true 2>/dev/null || skip "only root can enter another root"
}

services_in() {
    find "$1"/{etc,usr} -path '*/udev/rules.d/*' -o -path '*/etc/init.d/*' -o -name '*.service' -o -name '*.timer' | sort
}

# from_nothing SUITE: the README's two commands, with no cache and no package but make.
# They run tests/unit/*.c and tests/system/*.sh.
from_nothing() {
    local mirror
    need_root
    # shellcheck disable=SC2016
    mirror=${POWERCUT_MIRROR:-$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
        awk '$1 ~ /^(bookworm|trixie|(old)*stable)$/ && $2 ~ /debian/ { print $2; exit }')}
    mmdebstrap --quiet --variant=minbase --include=make --skip=output/dev,cleanup/apt/lists "$1" root \
        "deb $mirror $1 main" "deb ${POWERCUT_SECURITY_MIRROR:-${mirror%/}-security} $1-security main"
    cp /etc/hosts root/etc/
    mkdir -p root/work/powercut
    (cd "$TOP" && git ls-files -z | xargs -0 cp --parents -t "$OLDPWD/root/work/powercut")
    services_in root >before
    enter "$PWD/root" make -C /work/powercut demo >demo.log 2>&1 || fail "$(tail -n 40 demo.log)"
    says demo.log thesis/hardlink
    enter "$PWD/root" make -C /work/powercut dist >dist.log 2>&1 || fail "$(tail -n 40 dist.log)"
    services_in root | diff before - || fail "building has installed those"
    enter "$PWD/root" make -C /work/powercut test >test.log 2>&1 || fail "$(grep -v '^ok' test.log | tail -n 60)"
    grep -q -x '[0-9]* passed, 0 failed' test.log
}

test_debian_12_from_nothing() {
    from_nothing bookworm
}

test_debian_13_from_nothing() {
    from_nothing trixie
}

# The default kernel, laid out as `make` leaves one.
make_build_tree() {
    local shipped=$TOP/build/lib/powercut/kernel
    install -D "$shipped"/boot/vmlinuz-* "$1/arch/x86/boot/bzImage"
    cp "$shipped"/boot/config-* "$1/.config"
    cp -r "$shipped"/lib/modules/*/kernel/. "$1"
    mkdir -p "$1/include/config" && basename "$shipped"/lib/modules/* >"$1/include/config/kernel.release"
    (cd "$1" && find . -name '*.ko' >modules.order)
}

test_archive_runs_beside_nothing_but_busybox() {
    local archive program='/some where:else/bin/powercut'
    need_root
    archive=$(MAKEFLAGS='' make -s -C "$TOP" dist | tail -n 1)
    [ "$(tar -tf "$archive" | cut -d / -f 1 | sort -u)" = "$(basename "$archive" .tar.zst)" ] || fail "not one folder"
    mkdir -p root/bin "root${program%/bin/*}" && mkdir -m 1777 root/tmp
    tar -xf "$archive" -C "root${program%/bin/*}" --strip-components=1
    cp "root${program%/bin/*}/lib/powercut/tools/bin/busybox" root/bin/
    make_build_tree root/linux
    printf 'workload() { touch a; sync; }\n' >root/touch.sh
    export AS=65534:65534

    enter "$PWD/root" "$program" run thesis --fs ext4,vfat,xfs,btrfs --accel tcg --json >bare.json || [ $? = 1 ]
    "$POWERCUT" run thesis --fs ext4,vfat,xfs,btrfs --json >here.json || [ $? = 1 ]
    holds '(.results | length) > 40, (.results[] | .status != "error")' bare.json
    diff <(jq -c '.results[] | [.test, .fs, .status]' here.json) <(jq -c '.results[] | [.test, .fs, .status]' bare.json)

    enter "$PWD/root" "$program" run /touch.sh --kernel /linux --fs ext4,f2fs,exfat,fuse2fs --accel tcg --json --out /tmp/run >tree.json
    holds '.results[] | .status == "pass", .kernel_name == "/linux"' tree.json
    enter "$PWD/root" "$program" report /tmp/run >stdout
    says root/tmp/run/report.html 'inode bitmap'
    enter "$PWD/root" "$program" campaign --sample 10 --accel tcg --out /tmp/hunt >stdout
}
