# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# The tests and the stress programs of xfstests.

test_a_fixed_bug_fails_and_then_passes() {
    need_xfstests
    need_kernel debian:6.1.190
    need_kernel debian:6.1.195
    powercut 1 xfstests "$XFSTESTS" generic/789 --fs btrfs --kernel debian:6.1.190,debian:6.1.195 --out out
    holds '[.results[] | [.test, .status]] == [["generic/789", "fail"], ["generic/789", "pass"]]'
    says stdout 'file size after power failure: 65536'
}

test_most_tests_with_dm_flakey_run() {
    local tests
    need_xfstests
    mapfile -t tests < <(cd "$XFSTESTS/tests" && grep -l dmflakey generic/*)
    "$POWERCUT" xfstests "$XFSTESTS" "${tests[@]}" --budget 3 --no-explain --json >ext4.json 2>stderr || true
    holds '.results[].status != "fail"' ext4.json
    # Some need what ext4 lacks.
    mapfile -t tests < <(jq -r '.results[] | select(.status != "pass").test' ext4.json)
    "$POWERCUT" xfstests "$XFSTESTS" "${tests[@]}" --fs btrfs --budget 3 --no-explain --json >btrfs.json 2>stderr || true
    jq -s '{results: map(.results[])}' ext4.json btrfs.json >both.json
    holds '[.results[] | select(.status == "pass" or .status == "fail") | .test] | unique | length >= 52' both.json
}

test_a_shutdown_is_a_power_cut() {
    need_xfstests
    powercut 0 xfstests "$XFSTESTS" generic/468 --out out
    holds 'one | .status == "pass", .trace.checkpoints > 1'
}

# xfs/546 ends with its file system shut down. The other needs a user, and an XFS below the least size of mkfs.
test_a_test_gets_what_check_would_give_it() {
    need_xfstests
    printf '%s\n' '#!/bin/bash' '. ./common/preamble' '_begin_fstest auto' _require_user \
        '_scratch_mkfs_sized $((256 << 20)) >/dev/null 2>&1' '_notrun "it came to its end"' >needy
    powercut 0 xfstests "$XFSTESTS" xfs/546 needy --fs xfs --budget 2 --torn none --out out
    holds '[.results[] | [.status, .reason]] == [["pass", null], ["skip", "needy: it came to its end"]]'
}

test_a_campaign_writes_a_real_xfstest() {
    local script
    need_xfstests
    powercut 1 campaign --fs f2fs --operations dwrite --out hunt --json
    script=hunt/$(jq -r '.campaign.groups[0].file' stdout).xfstests
    powercut 1 xfstests "$XFSTESTS" "$script" --fs f2fs --no-explain --out out
    says stdout 'before the power cut: size 32768; after it: size 0'
    powercut 0 xfstests "$XFSTESTS" "$script" --out out
    holds 'one.status == "pass"'
}

# On btrfs, fsstress meets found/btrfs-rename-both-names and found/btrfs-truncated-data-returns.
test_stress_programs_raise_no_false_alarm() {
    need_xfstests
    powercut 0 run --fs ext4,xfs --budget 100 --out out -- "$XFSTESTS/ltp/fsstress" -d . -n 500 -p 4 -s 1
    holds '.results[] | .status == "pass", .trace.syncs > 20'
    powercut 0 run --fs ext4,xfs,btrfs --budget 100 --out out -- "$XFSTESTS/ltp/fsx" -N 2000 -S 1 -P /tmp file
    holds '.results[] | .status == "pass", .trace.syncs > 20'
}
