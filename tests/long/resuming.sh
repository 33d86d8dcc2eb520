# shellcheck shell=bash
# A campaign gives the same results unbroken, killed and resumed, and in three shards.

stored() {
    sqlite3 "$1/campaign.db" 'SELECT target, workload, ordinal, skeleton, status FROM results; SELECT * FROM groups;
        SELECT target, workload, consequence, message FROM findings'
}

# check_killing_and_sharding STATUS PAUSES OPTION...: the pauses grow, so that it gets further each time.
check_killing_and_sharding() {
    local status=$1 pauses=$2 recipe=("${@:3}" --sample 30) pause shard kills=0
    powercut "$status" campaign "${recipe[@]}" --out whole
    RANDOM=5
    for pause in 0 $pauses; do
        "$POWERCUT" campaign "${recipe[@]}" --out killed >/dev/null &
        sleep "$pause.$((RANDOM % 90 + 10))"
        if kill -9 $! 2>/dev/null; then kills=$((kills + 1)); fi
        wait $! || true
    done
    [ "$kills" -gt 0 ] || fail "it ended before it was killed"
    powercut "$status" campaign "${recipe[@]}" --out killed
    diff <(stored whole) <(stored killed) || fail "resuming changed the results"
    diff <(cd whole && find . -type f | sort) <(cd killed && find . -type f | sort) || fail "resuming changed the files"
    [ -z "$(ls "$TMPDIR")" ] || fail "a temporary folder is left"

    for shard in 1 2 3; do
        "$POWERCUT" campaign "${recipe[@]}" --shard $shard/3 --out shard$shard >/dev/null || [ $? = 1 ]
    done
    "$POWERCUT" merge shard3 shard1 --out merged --json >partial.json || [ $? = 1 ]
    holds '.campaign | .complete == false, .done == 20, .total == 30' partial.json
    powercut "$status" merge shard2 shard1 --out merged --json
    holds '.campaign.complete' stdout
    diff <(stored whole) <(stored merged) || fail "sharding changed the results"
    refuses 2 'holds shard 1/3' campaign "${recipe[@]}" --shard 2/3 --out shard1
}

test_killed_and_sharded_with_findings() {
    check_killing_and_sharding 1 '3 4 5 6' --fs f2fs --operations 'dwrite,rename,write' --ranges append --files 'A/foo,A/bar' --length 2 --seed 4
}

test_killed_and_sharded_campaigns_agree() {
    check_killing_and_sharding 0 '2 3 4' --length 2
}
