# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# A further power cut: during recovery, and in the life after it.

# Only the recovery goes without flushes, so the first crash shows nothing.
test_a_recovery_that_does_not_flush() {
    local state
    echo 'workload() { echo data >f; fsync f; }' >synced.sh
    powercut 0 run synced.sh --recovery-options barrier=0 --torn none
    powercut 1 run synced.sh --recovery-options barrier=0 --torn none --crashes 2 --budget 40 --out out
    holds 'one | .recoveries.traced > 0, all(.findings[]; (.earlier_cuts | length) == 1 and .crash.branch > 0)'
    says stdout 'after power cut 1, when the writes on the disk were: '
    says stdout "after power cut 2, when the recovery's writes on the disk are: "
    says stdout '--crashes 2'
    cp out/result.json first.json
    powercut 1 classify out
    cmp <(jq '.results[0].findings' first.json) <(jq '.results[0].findings' out/result.json)
    state=$(jq -r '[.results[0].findings[] | select(.property == "consistent")][0].state' first.json)
    powercut 0 export out --state "$state" --output image
    e2fsck -p -E journal_only image >/dev/null || true
    ! e2fsck -fn image >/dev/null 2>&1 || fail "the exported image is consistent"
    powercut 1 shell out --state "$state" --command 'recover && cd / && umount /mnt && run_fsck'
    powercut 0 report out
    says out/report.html 'After power cut 1'
}

test_a_sound_recovery_keeps_its_promises() {
    cat >sound.sh <<'END'
# crashes: 2
# expect: atomic
workload() { mkdir d; sync; }
check() { [ "$(ls | grep -v -x -e d -e lost+found)" = '' ] && { [ "$CHECKPOINT" = 0 ] || [ -d d ]; }; }
END
    powercut 0 run sound.sh --torn none --out out
    holds 'one | .exhaustive, (.recoveries | .traced == .wanted and .traced > 2 and .examined > .traced), (.states | length) == 2'
    says stdout 'Not judged: a further crash after an image that'
}

# fsck.fat shortens the file, and the sync after it sends no flush.
test_a_repair_that_sync_leaves_unflushed_is_known() {
    local options=(--fs vfat --crashes 2 --timers off --torn none --no-explain --out out)
    printf '%s\n' 'setup() { mkdir A B; seq 1999 >A/foo; touch B/foo; }' 'workload() { mv B/foo A/foo; touch B/foo; fsync B; fsync A/foo; }' >moved.sh
    powercut 0 run moved.sh "${options[@]}"
    holds 'any(one.signatures[]; .signature == "durable/size --crashes unflushed sync larger")'
    printf 'extends = vfat\nknown_bugs =\n' >mended.profile
    powercut 1 run moved.sh "${options[@]}" --fs ./mended.profile
    says stdout '(the recovery before had shown it)'
}

test_resume_has_promises_of_its_own() {
    local start='workload() { echo 1 >a; fsync a; ack a; }'
    printf '%s\n' "$start" 'resume() { echo 2 >b; fsync b; ack b; }' 'check() { for name in $(cat $ACKS); do [ -s $name ]; done; [ "$RESUMED" = 0 ] || [ -s b ]; }' >keeps.sh
    printf '%s\n' "$start" 'resume() {' 'echo 2 >b' 'checkpoint b; }' >breaks.sh
    printf '%s\n' "$start" 'resume() {' 'cat absent; }' >fails.sh
    powercut 1 run keeps.sh breaks.sh --crashes 2 --crash-points checkpoints --torn none --no-explain --out out
    holds 'of("keeps"; "ext4").status == "pass", (of("breaks"; "ext4").findings | length == 1 and .[0].message == "b: absent, expected present (checkpoint b claimed it, line 4)")'
    refuses 2 'fails.sh:3: resume failed' run fails.sh --crashes 2 --crash-points checkpoints
    powercut 0 run breaks.sh
    says stdout 'Not judged: what resume() does, which runs only with --crashes 2'
}

test_a_third_crash() {
    powercut 0 run thesis/touch --crashes 3 --crash-points checkpoints --torn none --budget 60 --out out
    holds 'one.recoveries | .wanted > 3 and .examined <= 60'
    refuses 2 'from 1 to 4' run thesis/touch --crashes 5
    printf '# crashes: 0\nworkload() { true; }\n' >zero.sh
    refuses 2 'zero.sh:1:' run zero.sh
}
