# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Campaigns: the store, groups and reproducers, and regression use.

# On F2FS some of these hit a bug that every kernel has: see found/f2fs-direct-sync-size.
BUGGY=(--fs f2fs --operations 'dwrite,creat' --ranges append --files A/foo)

test_findings_are_grouped_minimised_and_known() {
    powercut 1 campaign "${BUGGY[@]}" --jobs 2 --out out --json --junit junit.xml
    holds '.campaign | .complete, .done == .total, .targets[0].fail > 1, .targets[0].pass > 1, (.groups | length == 1),
        (.groups[0] | .skeleton == "dwrite", .consequence == "durable/size", .steps == "mkdir creat dwrite", .verified, .status == "new")' stdout
    [ "$(xmllint --xpath 'concat(count(//testcase), //testcase[failure]/@name)' junit.xml)" = 2dwrite ] || fail "$(cat junit.xml)"
    reproducer=out/$(jq -r '.campaign.groups[0].file' stdout)
    powercut 1 run "$reproducer.sh" --fs f2fs --crash-points checkpoints
    [ "$(cat "$reproducer.xfstests.out")" = "QA output created by ${reproducer##*/}.xfstests"$'\nSilence is golden' ] || fail "no golden output"

    powercut 1 findings out
    says stdout 'new: f2fs | mkdir creat dwrite | durable/size'
    powercut 0 findings out --known known.txt --accept
    powercut 0 campaign --out out --known known.txt --junit junit.xml
    says stdout '0 new, 1 known'
    [ "$(xmllint --xpath 'count(//failure)' junit.xml)" = 0 ] || fail "$(cat junit.xml)"
    printf '\xef\xbb\xbfF2FS|  DWRITE | durable/*  # by its skeleton\r\n' >known.txt
    powercut 0 findings out --known known.txt
    powercut 0 findings out --known "$TOP/testcases/found/known.txt"
    echo 'f2fs | dwrite | durable/content' >known.txt
    powercut 1 findings out --known known.txt --verbose
    says stdout 'line 1 of the known findings matches nothing'
}

# alone: a guest has to boot and run a workload within 5 s.
test_time_limit_and_resuming() {
    powercut 0 campaign --length 2 --time 5s --out out --json
    holds '.campaign | .complete == false, .total > 1000000, (.done | type == "number" and . < 1000)' stdout
    refuses 2 'out: holds a campaign with another --length; give --out alone to resume it' campaign --length 1 --out out
    refuses 2 'other profiles or kernels' campaign --length 2 --fs xfs --out out
    script -qec "'$POWERCUT' campaign --out out --time 5s" terminal >/dev/null
    says terminal ' a second'
    says terminal 'Not complete'
}

# ids_run DIR TARGET
ids_run() {
    sqlite3 "$1/campaign.db" "SELECT workload FROM results WHERE target = $2 AND status != 'skip' ORDER BY ordinal"
}

# long
test_each_profile_draws_what_it_can_run() {
    local bounds=(--length '1,12' --sample 3) recipe
    printf 'extends = ext4\nfeatures = xattrs\n' >poor.profile
    recipe=("${bounds[@]}" --fs 'ext4,poor.profile' --algorithm sequential)
    powercut 0 campaign "${recipe[@]}" --shard 1/2 --out first
    says stdout 'Note: poor lacks hardlinks, symlinks, permissions, fallocate, '
    says stdout 'Left out there: link, symlink, exchange, dwrite, mmapwrite, falloc, chmod.'
    powercut 0 campaign "${recipe[@]}" --shard 2/2 --out second
    powercut 0 merge first second --out out --json
    holds '.campaign | .complete, .done == 12, .total == 12, [.targets[].pass] == [6, 6], [.left_out[].fs] == ["poor"]' stdout
    [ "$(ids_run out 0)" = "$("$POWERCUT" generate "${bounds[@]}" | cut -f1)" ] || fail "ext4 ran other workloads"
    [ "$(ids_run out 1)" = "$("$POWERCUT" generate "${bounds[@]}" --fs poor.profile | cut -f1)" ] || fail "poor ran other workloads"

    # As version 0.2 leaves a campaign, which drew the same workloads for all profiles.
    sqlite3 first/campaign.db "UPDATE campaign SET recipe_json = json_remove(recipe_json, '$.left_out')"
    powercut 0 findings first
    refuses 2 'draws other workloads' campaign --out first
    refuses 2 'draws other workloads' merge first second --out mixed
}

test_errors_are_kept_and_tried_again() {
    printf 'workload() { false; }\n' >broken.sh
    powercut 3 campaign broken.sh thesis/touch --out out --json --junit junit.xml
    holds '.campaign | .targets[0].pass == 1, (.problems[0].reason | contains("broken.sh:1"))' stdout
    [ "$(xmllint --xpath 'count(//error)' junit.xml)" = 1 ] || fail "$(cat junit.xml)"
    sqlite3 out/campaign.db "UPDATE results SET status = 'error' WHERE status = 'pass'"
    powercut 3 campaign --out out --json
    holds '.campaign.targets[0] | .pass == 1, .error == 1' stdout
    echo '# changed' >>broken.sh
    refuses 2 'they have changed since' campaign --out out
}

test_bad_campaign_input() {
    refuses 2 'give --out DIR' campaign
    refuses 2 "--shard: '4/3' will not do" campaign --shard 4/3 --out out
    refuses 2 "--time: 'soon' will not do" campaign --time soon --out out
    refuses 2 '--length is for generated workloads' campaign thesis --length 2 --out out
    refuses 2 'does not mount' campaign --mount-options nonsense --out out
    echo 'ext4 | link | durable/sise' >known.txt
    refuses 2 "known.txt:1: unknown consequence 'durable/sise'; did you mean 'durable/size'?" campaign --known known.txt --out out
    [ ! -e out ] || fail "bad input made a folder"
    refuses 2 'holds no campaign' findings .
    mkdir out && sqlite3 out/campaign.db 'CREATE TABLE mine (x)' && cp out/campaign.db mine.db
    refuses 2 'is not from powercut' campaign --out out
    cmp out/campaign.db mine.db
    echo 'not a database, though long enough to look like one' >out/campaign.db
    refuses 2 'is damaged, or no campaign' findings out
}
