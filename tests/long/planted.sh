# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Faults that only a harder crash shows, in a kernel whose command line switches one on.

# with FAULT STATUS ARGUMENT...
with() {
    POWERCUT_KERNEL_OPTIONS=planted=$1 powercut "$2" run --kernel "$PLANTED" --out out "${@:3}"
}

test_a_replay_that_is_not_flushed() {
    need_planted
    with 7 0 harder/replay-flushed --crashes 1
    with 0 0 harder/replay-flushed
    with 7 1 harder/replay-flushed
    holds 'all(one.findings[]; .earlier_cuts | length == 1), (one | found | contains(["durable"]))'
}

test_a_commit_that_leaves_the_data_drive_unflushed() {
    need_planted
    with 9 0 harder/allocating-append
    with 0 0 harder/allocating-append --fs ext4-external-journal
    with 9 1 harder/allocating-append --fs ext4-external-journal
    holds 'one.findings[0].explanation | all(.lost[]; .drive == 1)'
}

test_errors_that_are_swallowed() {
    local fault
    need_planted
    with 0 0 harder/overwrite-error
    for fault in 201:write 202:flush; do
        with "${fault%:*}" 0 harder/overwrite-error --fail none
        with "${fault%:*}" 1 harder/overwrite-error
        holds "one.findings[0] | .consequence == \"durable/content\", (.failure | startswith(\"${fault#*:} 1 \"))"
    done
}

test_both_back_ends_agree_on_every_fault() {
    need_planted
    # shellcheck disable=SC2046
    "$TOP/tests/score.sh" $(seq 199) >score
    says score ext4
    ! grep -e MISSED -e DIFFERS score || fail "$(cat score)"
}

# Each is hunted with the operations that it needs.
test_each_special_operation_and_feature_has_its_fault_caught() {
    local fault operations more
    need_planted
    while read -r fault operations more; do
        SCORE_KERNEL=$PLANTED SCORE_OPTIONS="--no-explain --operations $operations $more" "$TOP/tests/score.sh" "$fault"
    done >score <<EOF
210 sclone
211 whiteout
212 many_links,link
213 acl,write
214 project
215 write,chown
216 encrypt,creat
217 casefold,creat
218 verity
219 write,truncate
220 atomic_update
221 defrag
222 resize
223 balance
224 scrub,write
225 replace
226 gc,write --reorder
227 fstrim,unlink
228 creat
229 creat
230 falloc,truncate --mkfs-options=-Obigalloc
231 write
232 write
233 write
EOF
    [ "$(grep -c '^1 of 1 caught' score)" = 24 ] || fail "$(cat score)"
}

# Each reproducer is run twenty times.
test_races_are_caught_and_replay() {
    local fault steps file options caught=0
    need_planted
    SCORE_KERNEL=$PLANTED SCORE_OUT=$PWD/hunts SCORE_TIME=10m SCORE_OPTIONS=--no-explain SCORE_KNOWN=$TOP/testcases/found/known.txt \
        "$TOP/tests/score.sh" 301 302 303 304 305 306 >score
    while read -r fault _ _ _ steps; do
        IFS=$'\t' read -r file options <"hunts/fault-$fault/caught"
        [[ $steps = *held-* ]] || fail "$fault needs no race: $steps"
        for _ in $(seq 20); do
            POWERCUT_KERNEL_OPTIONS=planted=$fault xargs "$POWERCUT" run "$file" --no-explain <<<"$options" >/dev/null || echo "$fault"
        done >failed
        [ "$(wc -l <failed)" -ge 19 ] || fail "the reproducer of $fault has failed $(wc -l <failed) times in 20"
        caught=$((caught + 1))
    done < <(grep -v -e MISSED -e 'caught$' score)
    [ $caught -ge 5 ] || fail "$(cat score)"
}

# media_fault FAULT PROFILE WORDS WORKLOAD [SETUP]: only the fault gives a finding, whose cause has those words.
media_fault() {
    printf '%s\n' "${HEADER:-}" "setup() { ${5:-true}; }" "workload() { $4; }" >fault.sh
    with 0 0 fault.sh --fs "$2" --timers off
    with "$1" 1 fault.sh --fs "$2" --timers off --budget 100
    holds "any(one.findings[]; .explanation.text // \"\" | contains(\"$3\"))"
}

test_faults_that_only_one_medium_shows() {
    need_planted
    media_fault 401 f2fs-zoned 'no write is lost' 'seq 9999 >foo; fsync foo'
    HEADER='# mkfs-options: -m single' media_fault 402 btrfs-zoned superblock 'seq 9999 >foo; fsync foo'
    media_fault 403 ubifs unreadable 'mkdir foo; sync'
    media_fault 404 jffs2 'no write is lost' 'seq 999 >foo; fsync foo'
    media_fault 405 ubifs 'no write is lost' 'echo new >foo; fsync foo'
    media_fault 406 ext4-dax 'data of /foo' "xfs_io -c 'mmap 0 4k' -c 'mwrite 0 64' -c 'msync -s 0 4k' foo" 'seq 9999 >foo'
    media_fault 407 xfs-dax 'file data' "xfs_io -c 'pwrite -q 0 64' -c fsync foo" 'seq 9999 >foo'
    media_fault 408 ext4-writecache 'with a fence orders' 'mkdir foo; sync'
    cp "$TOP/tests/system/programs/flushes.c" .
    HEADER='# programs: flushes.c' media_fault 409 ext4-dax 'no write is lost' 'flushes foo flush' 'truncate -s 8k foo'
}

test_the_search_catches_those() {
    need_planted
    SCORE_KERNEL=$PLANTED SCORE_OPTIONS=--no-explain "$TOP/tests/score.sh" 40{1..8} >score
    says score '8 of 8 caught'
}
