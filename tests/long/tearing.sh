# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Tearing by default: what it finds, what it costs, and what older versions stored.

test_a_merged_journal_write_is_torn() {
    need_kernel debian:latest
    powercut 1 run found/ext4-async-commit-mount --timers off --kernel debian:latest --out out
    holds 'one | found == ["mountable"], .exhaustive, .findings[0].explanation.lost[0].pieces == [1]'
    # shellcheck disable=SC2046
    powercut 1 $(jq -r '.results[0].command' out/result.json | cut -d ' ' -f 2-) --no-explain
    powercut 0 run found/ext4-async-commit-mount --timers off --kernel debian:latest --torn none
}

# Twelve overwrites leave 4096 states even if they land whole.
test_file_data_leaves_room_for_the_journal() {
    need_kernel debian:latest
    cat >busy.sh <<'END'
# mount-options: data=writeback,journal_async_commit
setup() { for i in $(seq 12); do xfs_io -f -c 'pwrite -q -S 0x61 0 64k' "f$i"; done; touch foo; }
workload() {
    chmod 600 foo
    fsync foo
    for i in $(seq 12); do xfs_io -d -c 'pwrite -q -b 64k -S 0x62 0 64k' "f$i"; done
}
END
    powercut 1 run busy.sh --timers off --kernel debian:latest --budget 160 --no-explain --out out
    holds 'one | found == ["mountable"], .images.examined == 160, .coverage.whole.guarantee == "triples", .coverage.torn.file_data == 12'
    powercut 0 run busy.sh --timers off --kernel debian:latest --budget 160 --torn none
}

test_a_long_write_stays_cheap() {
    echo "workload() { xfs_io -f -c 'pwrite -q 0 8m' file; fsync file; }" >long.sh
    powercut 0 run long.sh --timers off --fs ext4,btrfs --out out
    holds '.results[] | .exhaustive, .coverage.torn.file_data > 0, .coverage.torn.examined < 4'
}

# Before "tearing", a job's options had no "torn" and a plan's was 0.
test_an_older_run_keeps_whole_writes() {
    printf '%s\n' "setup() { xfs_io -f -c 'pwrite -q -S 1 0 2k' file; }" "workload() { xfs_io -c 'pwrite -q -S 2 0 2k' file; fdatasync file; }" >two.sh
    powercut 0 run two.sh --timers off --out out
    holds 'one | .exhaustive, [.states[].images] == [1, 1, 1, 1]'
    local job=(out/jobs/*/job.json)
    jq 'del(.checksum, .options.torn, .options.tearing)' "${job[0]}" >older && mv older "${job[0]}"
    rm "${job[0]%/*}/images.json"
    powercut 0 test out
    powercut 0 classify out
    holds 'one | .plan.torn == 0, (.states | length) == 2, (.command | contains("--torn none"))'
}

test_an_older_campaign_keeps_whole_writes() {
    local bounds=(--operations write --sample 4)
    powercut 0 campaign "${bounds[@]}" --shard 1/2 --out older
    powercut 0 campaign "${bounds[@]}" --shard 2/2 --out newer
    refuses 2 'another --torn' campaign "${bounds[@]}" --shard 2/2 --torn none --out newer
    sqlite3 older/campaign.db "DELETE FROM results; UPDATE campaign SET recipe_json =
        json_remove(recipe_json, '$.options.tearing', '$.options.torn')"
    powercut 0 campaign "${bounds[@]}" --shard 1/2 --out older
    powercut 0 campaign --out older
    refuses 2 'another --torn' merge older newer --out both
}

test_a_function_that_the_text_hides() {
    printf '%s\n' 'workload() { sync; }' 'true && check() { false; }' >hidden.sh
    refuses 2 "the function 'check' would never be called" run hidden.sh
    printf '%s\n' 'workload() { cat >program <<END' 'function check() {}' END '}' >quoted.sh
    refuses 2 "the function 'check' is not defined" run quoted.sh
}
