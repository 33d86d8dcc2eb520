# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The same work many times over, on a busy machine.

# watch FILE ARGUMENT...: runs powercut, and notes its KiB of memory, those of its guests, and its descriptors.
watch() {
    local file=$1 descriptors
    shift
    "$POWERCUT" "$@" >stdout 2>stderr &
    while descriptors=("/proc/$!/fd"/*) && [ -L "${descriptors[0]}" ]; do
        echo "$(awk '/^RssAnon/ { print $2 }' "/proc/$!/status") $(ps -o rss= --ppid $! | sort -n | tail -n 1) ${#descriptors[@]}" |
            awk 'NF == 3 { print $1, $2, $3 }' >>"$file"
        sleep 0.3
    done 2>/dev/null
    wait $! || fail "$(cat stdout stderr)"
}

# peak COLUMN FILE
peak() {
    cut -d ' ' -f "$1" "$2" | sort -n | tail -n 1
}

# no_growth EARLY LATE: the host may gain the 2 MiB of SQLite's page cache. A tenth more for a guest
# is noise, and so are the descriptors of one job.
no_growth() {
    echo "KiB, KiB of a guest, descriptors: $(peak 1 "$1") $(peak 2 "$1") $(peak 3 "$1"), then $(peak 1 "$2") $(peak 2 "$2") $(peak 3 "$2")" |
        tee -a "$TOP/build/endurance.log"
    (($(peak 1 "$2") <= $(peak 1 "$1") + 2048 && $(peak 2 "$2") * 10 <= $(peak 2 "$1") * 11 && $(peak 3 "$2") <= $(peak 3 "$1") + 8)) || fail "it grows"
}

load_a_core() {
    sh -c 'while true; do true; done' &
    load=$!
    trap 'kill $load' EXIT
}

test_twenty_runs_of_the_thesis_suite() {
    local round
    load_a_core
    for round in {01..20}; do
        watch "use-$((10#$round > 10))" run thesis --timers off --out out
        jq -c '.results[] | [.test, .status, .exhaustive, .properties, ([.states[].id] | sort)]' out/result.json >"verdicts-$round"
        diff verdicts-01 "verdicts-$round" || fail "round $round differs"
    done
    [ "$(grep -c '"pass",true' verdicts-20)" = 17 ] || fail "$(cat verdicts-20)"
    no_growth use-0 use-1
}

test_twenty_suites_in_one_process() {
    local round
    load_a_core
    mkdir suites
    for round in {01..20}; do
        cp -r "$TOP/testcases/thesis" "suites/$round"
    done
    watch use campaign suites --timers off --out out
    [ "$(sqlite3 out/campaign.db "SELECT count(*) FROM results WHERE status = 'pass' AND exhaustive")" = 340 ] || fail "$(cat stdout)"
    split --number=l/2 use half-
    no_growth half-aa half-ab
}
