# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The commands of the README and of docs/, as they are written. A block marked bash is a test case.

# blocks KIND PAGE
blocks() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/d;p}" "$2"
}

# Findings are part of most examples. make has tests of its own, and a kernel's build has one too.
run_page() {
    local line status
    mkdir "${1##*/}" && cd "${1##*/}" && ln -s "$TOP/build" "$TOP/docs" .
    blocks bash "$1" >example.sh
    while read -r line; do
        status=0
        eval "$line" </dev/null >said 2>&1 || status=$?
        [ $status -le 1 ] || fail "${1##*/}: $line: status $status: $(tail -n 20 said)"
        echo "$line" >>../commands
    done < <(blocks sh "$1" | grep -v -e '^make ' -e 'kernel build' -e '--kernel small'; [ ! -s example.sh ] || echo 'build/bin/powercut run example.sh')
}

test_every_command_works() {
    local page
    for page in "$TOP/README.md" "$TOP"/docs/*.md; do
        [[ $page = */tutorial.md ]] || (run_page "$page")
    done
    [ "$(wc -l <commands)" -gt 35 ] || fail "only these were found: $(cat commands)"
}

# Times, ids, counts and versions may differ from those in the tutorial.
vague() {
    sed -E 's/\b[0-9a-f]{8,}\b/ID/g; s/[0-9]+([.-][0-9]+)+|[0-9]{2,}/N/g'
}

test_the_tutorial_is_true() {
    local page=$TOP/docs/tutorial.md line count=0
    ln -s "$TOP/build" .
    unset -f powercut
    eval "$(blocks sh "$page")"
    blocks bash "$page" >save.sh
    while IFS= read -r line; do
        if [[ $line = '$ '* ]]; then
            [ ! -e first ] || line=${line/--state ????????????/--state $(jq -r '.results[0].findings[0].state' first/result.json)}
            eval "${line#$ }" </dev/null >said || [ $? = 1 ] || fail "$line: $(cat said)"
            count=$((count + 1))
        elif [ "$line" != ... ]; then
            tr -d '\r' <said | vague | grep -F -x -e "$(vague <<<"$line")" >/dev/null || fail "it did not print '$line', but: $(cat said)"
        fi
    done < <(blocks console "$page")
    [ $count -ge 8 ] || fail "only $count commands were found"
}
