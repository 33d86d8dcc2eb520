# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# What is waived is counted and said, and hides nothing else.

KNOWN=$TOP/testcases/found/known.txt
QUICK=(--timers off --torn none --no-explain)

test_strict_shows_what_is_waived() {
    powercut 0 run legal/shifted-overwrite thesis/append "${QUICK[@]}" --out out
    holds '[.results[].waived | length] == [1, 0], (.results[0].waived[0] | .by_design and .images > 0)'
    grep -q -E '^Not judged: on ext4, a write that shows .*; waived in [0-9]+ images?[.]$' stdout || fail "$(cat stdout)"
    powercut 0 test out --strict --no-explain
    powercut 1 classify out
    holds '[.results[].status] == ["fail", "pass"], (.results[0] | .waived == null, (.command | contains("--strict")),
        (.findings[0].facts | contains("overtook_shift")))'
}

test_a_store_may_overtake_a_shift_too() {
    printf '# define\nfoo\n# setup\nopen foo O_RDWR|O_CREAT 0644\nwrite foo 0 32768\n# run\n%s\n%s\n' \
        'falloc foo FALLOC_FL_INSERT_RANGE 0 8192' 'mmapwrite foo 16384 4096' >store.jlang
    powercut 0 run store.jlang "${QUICK[@]}"
    powercut 1 run store.jlang "${QUICK[@]}" --strict --out out
    holds 'all(one.findings[]; .facts | contains("overtook_shift"))'
}

test_a_bug_of_a_profile_is_a_known_finding() {
    printf 'setup() { echo old >f; }\nworkload() { echo more >>f; sync; }\n' >append.sh
    printf 'extends = vfat\nknown_bugs =\n' >plain.profile
    powercut 1 run append.sh --fs vfat,plain.profile "${QUICK[@]}" --out out
    says stdout 'Known bug: on vfat, found/sync-leaves-metadata; waived in '
    holds '[.results[].status] == ["pass", "fail"], .results[1].findings[0].signature == "durable/size unflushed sync"'
    powercut 0 campaign append.sh --fs vfat "${QUICK[@]}" --out hunt --json
    holds '[.campaign.groups[] | [.status, .note]] == [["known", "found/sync-leaves-metadata"]]' stdout
}

test_a_known_bug_hides_no_other() {
    printf '# define\nA\nA/foo\n# run\nmkdir A 0777\nopen Afoo O_RDWR|O_CREAT 0777\ndwrite Afoo 0 32768\n' >direct.jlang
    printf '# define\nfoo\n# setup\nopen foo O_RDWR|O_CREAT 0777\nclose foo\n# run\nwrite foo 0 32768\nfsync foo\n' >plain.jlang
    sed -i '1i # mount-options: nobarrier' plain.jlang
    local options=(--fs f2fs --crash-points checkpoints --budget 8 "${QUICK[@]}")
    powercut 1 run direct.jlang plain.jlang "${options[@]}" --known "$KNOWN" --out out
    holds '[.results[].status] == ["pass", "fail"], .results[0].waived[0].note == "on f2fs, found/f2fs-direct-sync-size"'
    powercut 1 campaign direct.jlang "${options[@]}" --out before
    powercut 1 campaign direct.jlang plain.jlang "${options[@]}" --baseline before --out after --json
    holds '[.campaign.groups[] | [.status, .name]] | unique == [["new", "plain.jlang"], ["unchanged", "direct.jlang"]]' stdout
    powercut 0 findings after --known mine.txt --accept
    grep -q "| durable/size | unflushed fsync .*mount_options='\*nobarrier\*'" mine.txt || fail "$(cat mine.txt)"
}

test_the_bugs_of_vfat_are_known() {
    powercut 0 campaign found/vfat-{rename-empties,new-directory-fsync} found/sync-leaves-metadata --fs vfat "${QUICK[@]}" \
        --known "$KNOWN" --out hunt --json
    holds '[.campaign.groups[].note] | sort == ["found/sync-leaves-metadata", "found/vfat-new-directory-fsync", "found/vfat-rename-empties"]' stdout
}

# long
test_a_campaign_on_vfat_is_green() {
    powercut 0 campaign --fs vfat --length 2 --sample 300 --known "$KNOWN" --no-explain --out hunt --json
    holds '.campaign.groups | length <= 3 and length > 0' stdout
}

# No second guest starts, so the suspect is never confirmed.
test_a_kill_loses_no_suspect() {
    local campaign
    printf 'extends = ext4\nmount_options = barrier=0\n' >bold.profile
    printf '#!/bin/sh\nmkdir "%s/started" 2>/dev/null || exec sleep 100\nexec "%s" "$@"\n' \
        "$PWD" "$TOP/build/lib/powercut/qemu/qemu-system-x86_64" >qemu
    chmod +x qemu
    POWERCUT_QEMU=$PWD/qemu "$POWERCUT" campaign --guided --fs bold.profile --operations chmod --files foo --length 1 --time 10m \
        --jobs 1 --budget 4 --out hunt >campaign.log 2>&1 &
    campaign=$!
    # shellcheck disable=SC2317 # await calls it
    is_stored() { "$POWERCUT" findings hunt --json 2>/dev/null | jq -e -n 'input.campaign.groups[0]' >/dev/null 2>&1 || [ "${PIPESTATUS[1]}" = 0 ]; }
    await 'a suspect' is_stored
    kill -KILL $campaign
    wait $campaign || true
    powercut 1 findings hunt --json
    holds '.campaign.groups[] | .status == "new" and .reproducer == null' stdout
}

# The check fails in a used guest whatever the image holds. Only a commit leaves the file empty.
test_an_unconfirmed_suspect_hides_no_branch() {
    export POWERCUT_BACKEND=qemu
    printf '%s\n' 'setup() { echo old >f; }' 'workload() { touch /tmp/used; echo new >t; mv t f; }' \
        'check() { [ ! -e /tmp/used ] && [ -s f ]; }' >leaky.sh
    powercut 1 run leaky.sh --fs xfs --timers commit --torn none --jobs 1 --no-explain --out out
    holds 'one | found == ["check"], .findings[0].timing != null, .unstable != []'
}
