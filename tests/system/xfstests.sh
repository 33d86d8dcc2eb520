# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Tests of xfstests under its own harness. tests/long/xfstests.sh runs its own tests.

# own_test NAME: standard input is what it does between mounting and its last words.
own_test() {
    {
        printf '%s\n' '#!/bin/bash' '. ./common/preamble' '_begin_fstest auto' '_cleanup() { _cleanup_flakey; }' '. ./common/dmflakey' \
            '_scratch_mkfs >/dev/null 2>&1' _init_flakey _scratch_mount
        cat
        echo '_exit 0'
    } >"$1"
    echo "QA output created by $1" >"$1.out"
}

# What it remembers differs from run to run. Without a sync, only dm-flakey keeps the overwrite.
# The second sync at the start flushes what the first wrote last, so that two images are all.
overwrite_test() {
    own_test "$1" <<END
head -c 4096 /dev/zero >\$SCRATCH_MNT/f && sync && sync
head -c 4096 /dev/urandom >\$tmp.data && sum=\$(md5sum <\$tmp.data)
dd if=\$tmp.data of=\$SCRATCH_MNT/f bs=4096 oflag=direct conv=notrunc$2 status=none
_flakey_drop_and_remount
[ "\$sum" = "\$(md5sum <\$SCRATCH_MNT/f)" ] && cmp -s \$tmp.data \$SCRATCH_MNT/f || echo the write is lost
END
}

test_every_possible_image_is_compared() {
    need_xfstests
    overwrite_test unsynced ''
    powercut 1 xfstests "$XFSTESTS" unsynced --torn none --budget 4 --no-explain --out out
    holds 'one | .exhaustive, found == ["check"], .findings[0].found == "the output has \"the write is lost\""'
    holds 'one | [.states[].broken | contains(["check"])] | sort == [false, true]'
}

test_what_passes_and_what_is_skipped() {
    need_xfstests
    overwrite_test synced ,fsync
    printf '#!/bin/bash\n. ./common/preamble\n_begin_fstest auto\n_notrun "not today"\n' >declines
    powercut 0 xfstests "$XFSTESTS" synced declines btrfs/056 --out out
    holds '[.results[] | [.test, .status, .reason]] == [["synced", "pass", null], ["declines", "skip", "declines: not today"], ["btrfs/056", "skip", "it is for btrfs"]]'
    holds '.results[0] | .trace.checkpoints == 1, (.command | startswith("powercut xfstests "))'
}

# On xfs the harness looks the mapped device up in /sys at each mount.
test_a_mapped_device_is_a_link_as_under_udev() {
    need_xfstests
    powercut 0 xfstests "$XFSTESTS" generic/056 --fs xfs --budget 2 --torn none --out out
    holds 'one.status == "pass"'
}

test_bad_checkouts_and_names() {
    refuses 2 'has no common/rc; give a checkout' xfstests . generic/001
    mkdir -p source/common source/ltp source/tests/generic && touch source/common/rc
    refuses 2 "is not built; run 'make' there" xfstests source generic/001
    touch source/ltp/{fsstress,fsx}
    refuses 2 'has no test generic/001' xfstests source generic/001
    refuses 2 'leave out --base, --fill and --crash-points' xfstests source generic --crash-points all
}

# long
test_a_nested_shutdown_is_no_power_cut() {
    need_xfstests
    own_test nested <<'END'
truncate -s 8M $SCRATCH_MNT/disk && mkfs.ext4 -q $SCRATCH_MNT/disk && mkdir $SCRATCH_MNT/inner
mount -o loop $SCRATCH_MNT/disk $SCRATCH_MNT/inner
$here/src/godown $SCRATCH_MNT/inner && umount $SCRATCH_MNT/inner
_scratch_unmount
END
    powercut 0 xfstests "$XFSTESTS" ./nested --out out
    holds 'one | .status == "skip", (.reason | contains("neither drops writes"))'
}
