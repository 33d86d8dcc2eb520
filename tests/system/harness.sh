# shellcheck shell=bash disable=SC2016
# The tests' own tools: what must fail does.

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
        test_endless() { sleep 1000; }
EOF
    TEST_JOBS=2 tests/run.sh test-long 'left\|right\|solitary\|skipped\|broken' >said || status=$?
    [ "$status $(tail -n 1 said)" = '1 3 passed, 1 failed' ] || fail "$(cat said)"
    says said 'skip  some/skipped: for a reason'
    [ "$(grep -A 1 '^FAIL  some/broken' said | tail -n 1)" = '      its log' ] || fail "$(cat said)"
    if TEST_SECONDS=1 tests/run.sh test-long endless >said; then fail "an endless test passed"; fi
    says said 'timeout: '
    echo 'test_left() { true; }' >>tests/long/some.sh
    if tests/run.sh test-long 2>said; then fail "a test was lost"; fi
    says said 'some/left is defined twice'
}
