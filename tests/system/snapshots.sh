# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Guests that start from a snapshot in the cache.

# boot NAME: ./NAME gets what is drawn once in each boot, and what is drawn afterwards.
boot() {
    powercut 0 run drawn.sh --torn none --crash-points checkpoints --jobs 1 --out out
    jq -r '.results[0].states[0].tree[] | select(.path == "/boot" or .path == "/later") | .content' out/result.json >"$1"
    [ "$(wc -l <"$1")" = 2 ] || fail "nothing was drawn"
}

same_boot() {
    [ "$(head -n 1 "$1")" = "$(head -n 1 "$2")" ]
}

prepare() {
    export POWERCUT_CACHE=$PWD/cache
    # The first process's stack has 16 random bytes, which the kernel puts there when it starts it.
    cat >drawn.sh <<'END'
workload() {
    at=$(od -A n -t u8 -w16 /proc/1/auxv | awk '$1 == 25 { print $2 }')
    dd if=/proc/1/mem of=boot bs=16 count=1 skip="$at" iflag=skip_bytes
    head -c 16 /dev/urandom >later
    sync
}
END
}

test_a_snapshot_serves_unless_it_is_damaged() {
    prepare
    boot first
    boot second
    same_boot first second || fail "the snapshot was not used"
    ! cmp -s first second || fail "two guests drew the same numbers"
    printf 'damage' | dd of="$(echo cache/snapshots/*)" bs=1M seek=20 conv=notrunc status=none
    boot third
    ! same_boot first third || fail "a damaged snapshot was used"
    boot fourth
    same_boot third fourth || fail "it was not made anew"
}

# long
test_snapshots_are_few_and_can_be_turned_off() {
    prepare
    POWERCUT_SNAPSHOTS=0 boot none
    [ ! -e cache/snapshots ] || fail "one was kept"
    boot first
    POWERCUT_SNAPSHOTS=1 POWERCUT_KERNEL_OPTIONS=quiet boot other
    ! same_boot first other || fail "one of another command line was used"
    [ "$(find cache/snapshots -type f | wc -l)" = 1 ] || fail "too many were kept"
}
