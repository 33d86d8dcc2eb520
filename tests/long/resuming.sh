# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# A campaign gives the same results unbroken, killed and resumed, and in three shards.

stored() {
    sqlite3 "$1/campaign.db" 'SELECT target, workload, ordinal, skeleton, status FROM results;
        SELECT target, workload, consequence, message FROM findings'
    { "$POWERCUT" findings "$1" --json || [ $? = 1 ]; } | jq -c '.campaign.groups[] | [.signature, .file, .workloads]'
}

same_stored() {
    stored "$1" >"$1.rows" && stored "$2" >"$2.rows" && [ -s "$1.rows" ] && diff "$1.rows" "$2.rows"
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
    same_stored whole killed || fail "resuming changed the results"
    diff <(cd whole && find . -type f | sort) <(cd killed && find . -type f | sort) || fail "resuming changed the files"
    [ -z "$(ls "$TMPDIR")" ] || fail "a temporary folder is left"

    for shard in 1 2 3; do
        "$POWERCUT" campaign "${recipe[@]}" --shard $shard/3 --out shard$shard >/dev/null || [ $? = 1 ]
    done
    "$POWERCUT" merge shard3 shard1 --out merged --json >partial.json || [ $? = 1 ]
    holds '.campaign | .complete == false, .done == 20, .total == 30' partial.json
    powercut "$status" merge shard2 shard1 --out merged --json
    holds '.campaign.complete' stdout
    same_stored whole merged || fail "sharding changed the results"
    refuses 2 'holds shard 1/3' campaign "${recipe[@]}" --shard 2/3 --out shard1
}

test_killed_and_sharded_with_findings() {
    check_killing_and_sharding 1 '3 4 5 6' --fs f2fs --operations 'dwrite,rename,write' --ranges append --files 'A/foo,A/bar' --length 2 --seed 4
}

test_killed_and_sharded_campaigns_agree() {
    check_killing_and_sharding 0 '2 3 4' --length 2
}

test_a_running_shard_is_merged() {
    local before=0 now round
    "$POWERCUT" campaign --length 2 --shard 1/2 --jobs 1 --out shard >/dev/null &
    campaign=$!
    trap 'kill $campaign' EXIT
    for round in 1 2 3 4 5; do
        await "results in round $round" merges_over $before
        before=$now
    done
    [ "$(cd shard && echo campaign.db*)" = 'campaign.db campaign.db-journal' ] || fail "it has $(ls shard)"
    [ "$(sqlite3 whole/campaign.db 'PRAGMA integrity_check')" = ok ] || fail "the whole is damaged"
}

merges_over() {
    [ -e shard/campaign.db-journal ] || return 1
    "$POWERCUT" merge shard --out whole --json >stdout 2>stderr || { says stderr 'holds no campaign' && return 1; }
    now=$(jq .campaign.done stdout)
    [ "$now" -gt "$1" ]
}

# die_in FOLDER SQL: a copy of ./out, whose writer is killed after those statements.
die_in() {
    cp -r out "$1"
    # shellcheck disable=SC2016
    sqlite3 "$1/campaign.db" "$2" '.system kill -9 $PPID' >/dev/null || true
}

# Earlier versions kept a write-ahead log.
test_what_a_killed_writer_left_opens_whole() {
    local folder more="WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
        INSERT INTO results (target, workload, ordinal, name, skeleton, status) SELECT 0, i, i, 'n', 's', 'pass' FROM n"
    powercut 0 campaign thesis/touch --jobs 1 --out out
    die_in logged "PRAGMA journal_mode = WAL; $more"
    cp -r logged unshared && rm unshared/campaign.db-shm
    die_in journalled "$more; PRAGMA cache_size = 2; BEGIN; DELETE FROM results WHERE ordinal > 1"
    [[ -s logged/campaign.db-wal && -s journalled/campaign.db-journal ]] || fail "nothing is left to do"
    cp -r "$TOP/build/bin" . && install -D -t share/powercut/profiles "$TOP/profiles/waivers.txt" && chmod 777 tmp
    for folder in logged unshared journalled; do
        chmod -R a-w,a+rX $folder
        as_user bin/powercut findings $folder --json >stdout
        holds '.campaign.done == 5001' stdout
        as_user bin/powercut merge $folder --out tmp/whole --json >stdout
        holds '.campaign.done == 5001' stdout
        rm -r tmp/whole
        chmod -R u+w $folder
        powercut 0 campaign --out $folder --json
        holds '.campaign.done == 5001' stdout
        [ "$(ls $folder) $(sqlite3 $folder/campaign.db 'PRAGMA journal_mode')" = 'campaign.db delete' ] || fail "$folder has $(ls $folder)"
    done
}

# powercut merges in the guest. The second store begins as an earlier version left it.
test_the_store_outlasts_a_power_cut() {
    powercut 0 campaign thesis/touch thesis/chmod --shard 1/2 --jobs 1 --out first
    powercut 0 campaign thesis/touch thesis/chmod --shard 2/2 --jobs 1 --out second
    {
        echo '# programs: powercut, sqlite3'
        echo 'setup() {'
        for shard in first second; do
            echo "mkdir $shard; echo $(gzip <$shard/campaign.db | base64 -w 0) | base64 -d | gunzip >$shard/campaign.db"
        done
        cat <<'EOF'
    mkdir -p /usr/local/share/powercut/profiles && touch /usr/local/share/powercut/profiles/waivers.txt
    powercut merge first --out old >/dev/null
    sqlite3 old/campaign.db 'PRAGMA journal_mode = WAL' '.dbconfig no_ckpt_on_close on' "UPDATE results SET name = 'logged'" >/dev/null
}
workload() {
    powercut merge first --out new/whole >/dev/null
    checkpoint --nothing
    powercut merge second --out old >/dev/null
    checkpoint --nothing
}
ask() { sqlite3 "$1/campaign.db" 'PRAGMA integrity_check' "$2" | xargs; }
check() {
    [ "$CHECKPOINT" -lt 1 ] || [ "$(ask new/whole 'SELECT count(*) FROM results')" = 'ok 1' ]
    [ ! -e new/whole/campaign.db ] || [ "$(ask new/whole 'SELECT 1')" = 'ok 1' ]
    [ "$(ask old "SELECT count(*) FROM results WHERE name = 'logged'")" = 'ok 1' ]
    [ "$CHECKPOINT" -lt 2 ] || [ "$(ask old 'SELECT count(*) FROM results')" = 'ok 2' ]
}
EOF
    } >store.sh
    PATH=$TOP/build/bin:$PATH powercut 0 run store.sh --budget 150 --out out
    holds 'one | .properties.check, (.states | length > 10)'
}
