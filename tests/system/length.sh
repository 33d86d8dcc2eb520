# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Long workloads: a time limit, and large trees.

many_files() {
    printf 'workload() { for n in $(seq %d); do echo $n >f$n; fsync f$n; done; }\n%s\n' "$1" "${2:-}" >many.sh
}

test_large_trees_are_stored_once() {
    many_files 70
    powercut 0 run many.sh --crash-points checkpoints --out out
    holds 'one.states | length == 70, any(.tree_parts and .tree == []), all(.tree_parts // [] | length < 8), any(.tree | length > 50)'
    cp out/result.json short.json
    powercut 0 classify out --all-trees
    holds 'one.states | all(.tree_parts == null), ([.[].tree | length] | sort == [range(3; 73)])'
    diff <(jq '.results[0].states[].id' short.json) <(jq '.results[0].states[].id' out/result.json)
    powercut 0 classify out
    powercut 0 report out
    sed -i '0,/"tree_parts": \[/s//&[500, 0, 1],/' out/jobs/*/observations.json
    powercut 2 classify out
    says stderr 'tree_parts is not a list of entries, and of runs of earlier ones'
}

# Each examination takes longer than the limit, and a budget ends the second run.
test_a_short_run_sees_all_of_a_trace() {
    many_files 40 'check() { sleep 1; }'
    powercut 0 run many.sh --time 1s --out out
    says stdout 'Not judged: the images that --time left no time for'
    holds 'one | .images.examined < 4, .exhaustive == false, any(.states[]; entry_if_any("/f39"))'
    many_files 40
    powercut 0 run many.sh --time 1h --budget 16 --torn none --out out
    holds 'one | [.states[].tree | (length - 3) / 10 | floor] | contains([0, 1, 2, 3])'
    holds 'one.unjudged | all(contains("--time") | not)'
    powercut 2 test out --time 1m --algorithm random
    says stderr 'use auto or sequential'
}
