# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# The developers' own tools. What must fail does.

must_fail() {
    if ("$@") >/dev/null 2>&1; then fail "this passed: $*"; fi
}

test_no_assertion_passes_for_nothing() {
    echo '{"tree": [{"path": "/a", "size": 1}], "none": []}' >state.json
    : >empty.json
    holds 'entry("/a").size == 1, lacks("/b"), all(.tree[]; .size == 1)' state.json
    must_fail holds 'true, entry("/b").size == 1' state.json
    must_fail holds 'true, entry("/b").size != 1' state.json
    must_fail holds 'lacks("/a")' state.json
    must_fail holds 'all(.none[]; false)' state.json
    must_fail holds '.none | all(false)' state.json
    must_fail holds '.none[] | false' state.json
    must_fail holds true empty.json
    must_fail holds true absent.json
    must_fail says state.json ''
}

test_the_runner() {
    local status=0
    unset TEST_BUILD
    mkdir -p tests/long build
    cp "$TOP"/tests/{run,lib}.sh tests/
    sed 's/^ *//' >tests/long/some.sh <<'EOF'
        meet() { touch "$TOP/$1"; await "$2" test -e "$TOP/$2"; }
        # alone: it sees that the others have ended.
        # One more line.
        test_solitary() { [ -e "$TOP/left" ]; [ -e "$TOP/right" ]; [ "$(ls -d ../*/)" = ../some-solitary/ ]; }
        test_left() { meet left right; }
        test_right() { meet right left; }
        test_skipped() { skip 'for a reason'; }
        test_broken() { echo 'its log'; false; true; }
        test_endless() { sleep 1000 & echo $! >"$TOP/child"; wait; }
EOF
    TEST_JOBS=2 tests/run.sh test-long 'left\|right\|solitary\|skipped\|broken' >said || status=$?
    [ "$status $(tail -n 1 said)" = '1 3 passed, 1 failed' ] || fail "$(cat said)"
    grep -q -E '^ok    some/left \([0-9]+ s, CPU [0-9]+ s\)$' said
    says said 'skip  some/skipped: for a reason'
    [ "$(grep -A 1 '^FAIL  some/broken' said | tail -n 1)" = '      its log' ] || fail "$(cat said)"
    if TEST_SECONDS=1 tests/run.sh test-long endless >said; then fail "an endless test passed"; fi
    says said 'timeout: '
    await 'the end of its child' has_ended "$(cat child)"
    echo 'test_left() { true; }' >>tests/long/some.sh
    if tests/run.sh test-long 2>said; then fail "a test was lost"; fi
    says said 'some/left is defined twice'
}

test_a_suite_resumes_only_on_the_same_sources() {
    unset TEST_BUILD TEST_RESUME
    mkdir -p copy/tests/long copy/build && cp "$TOP"/tests/{run,lib}.sh copy/tests/
    git init -q copy && echo build >copy/.gitignore
    printf '%s\n' 'test_good() { echo >>"$TOP/build/runs"; }' 'test_late() { [ -e "$TOP/build/mended" ]; }' >copy/tests/long/some.sh
    must_fail copy/tests/run.sh test-long
    TEST_RESUME=1 must_fail copy/tests/run.sh test-long
    touch copy/build/mended
    TEST_RESUME=1 copy/tests/run.sh test-long >said
    says said '1 had passed on the same sources'
    [ "$(tail -n 1 said), $(wc -l <copy/build/runs)" = '2 passed, 0 failed, 1' ] || fail "$(cat said)"

    rm copy/build/mended
    must_fail copy/tests/run.sh test-long some
    TEST_RESUME=1 must_fail copy/tests/run.sh test-long
    echo changed >copy/source
    TEST_RESUME=1 copy/tests/run.sh test-long good >said
    [ "$(wc -l <copy/build/runs)" = 3 ] || fail "it was not run again: $(cat said)"
}

test_a_long_test_is_run_again_only_for_its_own_sources() {
    unset TEST_BUILD
    export TEST_RESUME=1
    mkdir -p copy/{tests/long,build,docs} && cp "$TOP"/tests/{run,lib}.sh copy/tests/
    git init -q copy && echo build >copy/.gitignore
    echo 'test_one() { true; }' >copy/tests/long/first.sh
    echo 'test_two() { cat "$TOP/docs/page.md"; }' >copy/tests/long/second.sh
    echo text >copy/docs/page.md
    rerun_after() { echo >>"copy/$1" && copy/tests/run.sh test-long | awk '$1 == "ok" { print $2 }' | sort | xargs; }
    [ "$(rerun_after source)" = 'first/one second/two' ]
    [ "$(rerun_after tests/long/first.sh)" = first/one ]
    [ "$(rerun_after docs/page.md)" = second/two ]
    [ "$(rerun_after docs/other.md)" = '' ]
    [ "$(rerun_after tests/lib.sh)" = 'first/one second/two' ]
}

# A kernel module compiles only in a kernel's tree.
test_editors_can_compile_every_file() {
    local database=$TOP/compile_commands.json file command
    diff <(jq -r '.[].file' "$database" | sort) <(cd "$TOP" &&
        find . \( -path ./build -o -path ./staged -o -path ./driver -o -path ./tests/long/module \) -prune -o -name '*.c' -printf '%P\n' | sort)
    for file in cli/main.c guest/initramfs/init.c tests/unit/main.c; do
        mapfile -t command < <(jq -r --arg file "$file" '.[] | select(.file == $file) | .directory, .arguments[]' "$database")
        env --chdir "${command[@]}" -fsyntax-only
    done
    "$TOP/scripts/compile-commands.sh" 'a "b".c' -- cc '-DA=\"'
    holds '. == [{directory: env.PWD, file: "a \"b\".c", arguments: ["cc", "-DA=\\\"", "-c", "a \"b\".c"]}]' compile_commands.json
}
