#!/bin/bash
# run.sh test|test-long [PATTERN]: runs the tests whose names match, and counts them.
# A system test is a function test_* in tests/system/ or tests/long/. Each runs in a folder of its own.
set -u

top=$(cd "$(dirname "$0")/.." && pwd)
suite=${1:-test}
pattern=${2:-}
passed=0 failed=0 skipped=0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"

run_unit_tests() {
    local name log=$scratch/unit.log
    for name in $("$top/build/bin/unit-tests" -l | grep '^/' | grep -e "$pattern"); do
        if "$top/build/bin/unit-tests" -p "$name" >"$log" 2>&1; then
            passed=$((passed + 1))
        else
            failed=$((failed + 1))
            echo "FAIL  $name" && sed 's/^/      /' "$log"
        fi
    done
    echo "unit tests: $passed ok"
}

run_system_test() {
    local file=$1 function=$2 name folder start=$SECONDS
    name=$(basename "$file" .sh)/${function#test_}
    grep -q -e "$pattern" <<<"$name" || return 0
    folder=$scratch/${name/\//-}
    mkdir -p "$folder/tmp"
    # shellcheck disable=SC2016
    (cd "$folder" && TOP=$top TMPDIR=$folder/tmp bash -eu -o pipefail -c '. "$TOP/tests/lib.sh"; . "$0"; "$1"' "$file" "$function") \
        >"$scratch/log" 2>&1 </dev/null
    case $? in
    0) passed=$((passed + 1)) && echo "ok    $name ($((SECONDS - start)) s)" ;;
    77) skipped=$((skipped + 1)) && echo "skip  $name: $(tail -n 1 "$scratch/log")" ;;
    *) failed=$((failed + 1)) && echo "FAIL  $name" && tail -n 60 "$scratch/log" | cut -c1-300 | sed 's/^/      /' ;;
    esac
    rm -rf "$folder"
}

if [ "$suite" = test ]; then
    [ -x "$top/build/bin/unit-tests" ] || { echo "Run 'make test', which builds the tests" >&2 && exit 2; }
    run_unit_tests
    files=("$top"/tests/system/*.sh)
else
    files=("$top"/tests/long/*.sh)
fi
for file in "${files[@]}"; do
    mapfile -t functions < <(grep -o '^test_[a-z0-9_]*' "$file")
    for function in "${functions[@]}"; do
        run_system_test "$file" "$function"
    done
done

[ "$skipped" = 0 ] || echo "$skipped skipped, for the reasons above"
echo "$passed passed, $failed failed"
[ "$failed" = 0 ] && [ "$passed" -gt 0 ]
