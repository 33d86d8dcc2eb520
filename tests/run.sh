#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# run.sh test|test-unit|test-long [PATTERN]: runs the tests whose names match, and counts them.
#
# A system test is a function test_* in tests/system/ or tests/long/. Each runs in a folder of its own.
# Those of `test` run side by side, as many as there are cores or as TEST_JOBS says, the longest of the
# last run first. Each then has one core, and so one guest at a time unless it gives --jobs.
# One with a line "# alone: REASON" right above it has the whole machine. One with "# waits" is idle most
# of the time, and makes room for one more. One with "# long" is for `test-long`, wherever it stands.
# TEST_SECONDS is the time limit of each. TEST_BUILD names another build than build/ to test.
# With TEST_RESUME=1, a system test that has passed on these very sources counts as passed, and is not run.
# Its sources are all files of the checkout. For `test-long`, of the files of tests and of the manual
# they are only its own, and those that its own names.
set -u

top=$(cd "$(dirname "$0")/.." && pwd)
suite=${1:-test}
pattern=${2:-}
passed=0 failed=0 skipped=0 resumed=0
export TEST_BUILD=${TEST_BUILD:-$top/build}
times=$TEST_BUILD/${suite%-unit}.seconds
passes=$TEST_BUILD/$suite.passed
declare -A running=() started=() seconds=() files=() members=() digests=() companies=()
scratch=$(mktemp -d)
chmod 755 "$scratch"
mkfifo "$scratch/.silence"

clean_up() {
    [ ${#running[@]} = 0 ] || kill "${!running[@]}" 2>/dev/null
    wait
    rm -rf "$scratch"
}
trap clean_up EXIT

die() {
    echo "$*" >&2
    exit 2
}

# digest_of_sources FILE: for the tests in that file. Prints nothing outside a git checkout.
digest_of_sources() (
    local list=(git ls-files -z --cached --others --exclude-standard --) named apart=()
    cd "$top" && git rev-parse --git-dir >/dev/null 2>&1 || return
    mapfile -t named < <(grep -o -E 'README\.md|(docs|tests/system|tests/unit)/[a-z*-]+\.[a-z]+' "$1")
    [ "$suite" != test-long ] || apart=(':!*.md' ':!tests/long/*.sh' ':!tests/system/*.sh' ':!tests/unit')
    { "${list[@]}" "${apart[@]}" && "${list[@]}" "$1" "${named[@]}"; } | LC_ALL=C sort -z |
        xargs -0 sha256sum 2>/dev/null | sha256sum | cut -c1-32
)

has_passed_before() {
    [ "${TEST_RESUME:-}" = 1 ] && [ -n "${digests[$1]}" ] && grep -q -s -F -x "${digests[$1]} $1" "$passes"
}

folder_of() {
    echo "$scratch/${1//\//-}"
}

# A name that begins with a slash is a group of unit tests. They share a process, since under the
# sanitizers its start costs more than most of them.
start() {
    local name=$1 folder command
    folder=$(folder_of "$name")
    mkdir -p "$folder/tmp"
    if [[ $name = /* ]]; then
        read -r -a command <<<"${members[$name]}"
        command=("$TEST_BUILD/bin/unit-tests" "${command[@]}")
    else
        # shellcheck disable=SC2016
        command=(bash -eu -o pipefail -c '. "$TOP/tests/lib.sh"; . "$0"; "$1"; times >"$2"'
            "${files[$name]}" "test_${name#*/}" "$folder.times")
    fi
    env --chdir="$folder" TOP="$top" TMPDIR="$folder/tmp" timeout --verbose --kill-after=20 "$limit" "${command[@]}" \
        >"$folder.log" 2>&1 </dev/null &
    running[$!]=$name
    started[$name]=$SECONDS
}

# Sets $ended. `wait -n` would miss a test that has ended before it is called.
first_to_end() {
    local pid
    while true; do
        for pid in "${!running[@]}"; do
            kill -0 "$pid" 2>/dev/null || { ended=$pid && return; }
        done
        read -r -t 0.05 <>"$scratch/.silence" # sleeps, without the cost of a process
    done
}

# Adds up what `times` has printed.
processor_seconds() {
    tr ' ,' '\n.' <"$1" | awk -F m '{ sum += 60 * $1 + $2 } END { printf "%.0f", sum }'
}

finish_one() {
    local ended status name folder
    first_to_end
    wait "$ended"
    status=$?
    name=${running[$ended]}
    folder=$(folder_of "$name")
    unset "running[$ended]"
    seconds[$name]=$((SECONDS - ${started[$name]}))
    [[ $name != /* ]] || passed=$((passed + $(grep '^ok ' "$folder.log" | grep -c -v '# SKIP')))
    case $status in
    0)
        if [[ $name != /* ]]; then
            passed=$((passed + 1))
            echo "ok    $name (${seconds[$name]} s, CPU $(processor_seconds "$folder.times") s)"
            echo "${digests[$name]} $name" >>"$passes"
        fi
        ;;
    77) skipped=$((skipped + 1)) && echo "skip  $name: $(tail -n 1 "$folder.log")" ;;
    *)
        failed=$((failed + 1))
        [ ! -e "$passes" ] || sed -i "\| $name\$|d" "$passes"
        echo "FAIL  $name (status $status, ${seconds[$name]} s)"
        tail -n 60 "$folder.log" | cut -c1-300 | awk '{ print "      " $0 }'
        ;;
    esac
    rm -rf "$folder" "$folder".{log,times}
}

# has_room AT_ONCE
has_room() {
    local room=$1 name
    for name in "${running[@]}"; do
        [[ $1 = 1 || ${companies[$name]:-} != waits ]] || room=$(($1 + 1))
    done
    [ ${#running[@]} -lt "$room" ]
}

# run_all AT_ONCE NAME...
run_all() {
    local at_once=$1 name
    shift
    while read -r _ name; do
        until has_room "$at_once"; do finish_one; done
        start "$name"
    done < <(for name; do echo "${seconds[$name]:-$limit} $name"; done | sort -s -k 1,1nr)
    while [ ${#running[@]} -gt 0 ]; do
        finish_one
    done
}

run_unit_tests() {
    local names name
    [ -x "$TEST_BUILD/bin/unit-tests" ] || die "Run 'make test', which builds the tests"
    names=$("$TEST_BUILD/bin/unit-tests" -l | sed 's/^# //' | grep '^/') || die "build/bin/unit-tests lists no test"
    while read -r name; do
        members[${name%"/${name#/*/}"}]+=" -p $name"
    done < <(grep -e "$pattern" <<<"$names")
    run_all "$jobs" "${!members[@]}"
    echo "unit tests: $passed ok"
}

run_system_tests() {
    local file digest name company guests='' together=() alone=()
    for file; do
        digest=$(digest_of_sources "$file")
        while read -r company name; do
            name=$(basename "$file" .sh)/${name#test_}
            [ -z "${files[$name]:-}" ] || die "$name is defined twice, so one would never run"
            files[$name]=$file digests[$name]=$digest companies[$name]=$company
            if ! grep -q -e "$pattern" <<<"$name"; then
                continue
            elif has_passed_before "$name"; then
                resumed=$((resumed + 1))
            elif [ "$company" = alone ]; then
                alone+=("$name")
            else
                together+=("$name")
            fi
        done < <(awk -F '[( ]' -v suite="$suite" '
            /^test_/ && (long || FILENAME ~ /long.[^\/]*$/) == (suite == "test-long") { print (alone ? "alone" : waits ? "waits" : "together"), $1 }
            { alone = /^# alone: / || (alone && /^#/); long = /^# long$/ || (long && /^#/); waits = /^# waits$/ }' "$file")
    done
    [ "$jobs" = 1 ] || guests=1
    POWERCUT_JOBS=${POWERCUT_JOBS:-$guests} run_all "$jobs" "${together[@]}"
    run_all 1 "${alone[@]}"
}

# The guests of a test take up to 2 GiB.
default_jobs() {
    awk -v cores="$(nproc)" '/^MemAvailable/ { n = int($2 / 2097152); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}

[ "${TEST_RESUME:-}" = 1 ] || [ -n "$pattern" ] || rm -f "$passes"
if [ -e "$times" ]; then
    while read -r taken name; do seconds[$name]=$taken; done <"$times"
fi
case $suite in
test | test-unit) jobs=${TEST_JOBS:-$(default_jobs)} limit=${TEST_SECONDS:-600} ;;
test-long) jobs=${TEST_JOBS:-1} limit=${TEST_SECONDS:-14400} ;;
*) die "The suites are test, test-unit and test-long" ;;
esac
[[ "$jobs $limit" =~ ^[1-9][0-9]*\ [1-9][0-9]*$ ]] || die "TEST_JOBS and TEST_SECONDS take numbers from 1"
case $suite in
test) run_unit_tests && run_system_tests "$top"/tests/system/*.sh ;;
test-unit) run_unit_tests ;;
test-long) run_system_tests "$top"/tests/{long,system}/*.sh ;;
esac
for name in "${!seconds[@]}"; do echo "${seconds[$name]} $name"; done | sort -nr >"$times"

[ "$resumed" = 0 ] || echo "$resumed had passed on the same sources, and were not run again"
passed=$((passed + resumed))
[ "$skipped" = 0 ] || echo "$skipped skipped, for the reasons above"
echo "$passed passed, $failed failed"
[ "$failed" = 0 ] && [ "$passed" -gt 0 ]
