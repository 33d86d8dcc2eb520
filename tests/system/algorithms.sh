# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The algorithms, pruning and isolation, on real traces.

# long
test_auto_finds_the_states_of_full() {
    powercut 0 run thesis/symlink thesis/update thesis/move --fs ext4,vfat --algorithm full --jobs 2 --out out
    holds 'of("symlink"; "ext4").images | .examined == .distinct'
    same_states out --algorithm auto --jobs 2
    holds 'of("symlink"; "ext4") | .exhaustive, .images.examined * 4 < .images.distinct'
    same_states out --prune reads
}

# long
test_warm_finds_the_states_of_fresh() {
    powercut 0 run thesis/update --fs vfat --algorithm full --out out
    holds 'one.states | length == 4'
    same_states out --isolation fresh
}

test_coverage_is_stated() {
    powercut 0 run thesis/mkdir --fs ext4 --prune reads --budget 60 --out out
    holds 'one | .exhaustive == false, .guarantee == "triples", .images.examined == 60, .images.possible == 640'
    says stdout 'every combination of any 3 writes'
    says stdout 'pass, at least 2 states'
}

test_torn_writes() {
    cat >overwrite.sh <<'END'
setup() { xfs_io -f -c 'pwrite -q -S 0x61 0 1k' file; }
workload() { xfs_io -c 'pwrite -q -S 0x62 0 1k' file; fdatasync file; }
END
    sed 's/1k/64k/' overwrite.sh >large.sh
    { echo '# torn: none' && cat large.sh; } >whole.sh
    { echo '# mkfs-options: -b 4096' && sed 's/1k/4k/' overwrite.sh; } >block.sh
    powercut 0 run overwrite.sh large.sh whole.sh block.sh --timers off --out out --verbose
    holds 'of("overwrite"; "ext4"), of("whole"; "ext4"), of("block"; "ext4") | .properties.atomic, .exhaustive, (.states | length) == 2'
    holds '[.results[].plan.torn] == [1024, 1024, 0, 4096], [.results[].command | contains("--torn none")] == [false, false, true, false]'
    holds 'of("large"; "ext4") | (.properties.atomic or .exhaustive | not), .guarantee == "triples", .images.examined == 6,
        .images.distinct == 6, .coverage.whole.guarantee == "exhaustive", .coverage.torn.file_data == 1'
    says stdout 'torn writes, at each 1024 bytes: of 1 write of file data, only either half'
    says stdout 'torn writes: none, since each write lands whole'
    powercut 0 export out --test large --writes 1/63 --output last.img
    debugfs -c -R 'cat file' last.img | tr -s ab | grep -q -x ab

    powercut 0 images out --model flush-only --json
    holds '[.results[].plan.torn] == [0, 0, 0, 0]' stdout
    powercut 0 test out --model nvme --torn 512 --budget 4
    powercut 0 classify out
    holds 'of("overwrite"; "ext4") | .properties.atomic == false, (.states | length) == 4, any(.states[].crashes[]; .writes == "1/1")'
    holds 'of("whole"; "ext4") | .plan.torn == 512, (.command | contains("--torn 512")), .coverage.whole.guarantee == "none"'
    powercut 0 test out --torn none
    powercut 0 classify out
    holds '.results[] | .plan.torn == 0, .properties.atomic, .exhaustive, (.command | contains("--torn none"))'
}

# Recovery looks at none of the data, so one examination would stand for the images before the
# checkpoint and for those after it. No script has the variable's name.
# shellcheck disable=SC2016
test_nothing_is_guessed_of_a_check() {
    local start='setup() { echo a >kept; }
workload() { echo b >lost; writeback lost; fdatasync kept; }
passed() { eval "echo \$CHECK$1"; }'
    printf '%s\n' "$start" 'check() { [ "$(passed POINT)" = 0 ]; }' >by-check.sh
    printf '%s\n' "$start" 'writecheck() { [ "$(passed POINT)" = 0 ]; }' >by-writecheck.sh
    printf '%s\n' '# outcomes: 0' "$start" 'outcome() { passed POINT; }' >by-outcome.sh
    printf '%s\n' "$start" 'check() { [ "$(passed POINT)" -le 1 ]; }' >fine.sh
    powercut 1 run by-*.sh fine.sh --no-explain --out out
    holds '[.results[] | found] == [["check"], ["check"], ["writeable"], []]'
}

test_reordering_drive() {
    powercut 0 run thesis/rename --fs ext4,vfat --reorder --out out
    holds '.results[].trace.hasty_flushes == []'
    powercut 0 show out --json
    holds '[.traces[0].events[] | select(.write and .event == "complete").write] | . != sort' stdout

    powercut 0 run found/f2fs-hasty-flush --fs f2fs --out out
    says stdout 'a flush was submitted while an earlier write was in flight'
    powercut 1 run found/f2fs-hasty-flush --fs f2fs --reorder --out out
    holds 'one | found == ["durable"], (.trace.hasty_flushes | length) == 1'
}

test_compare() {
    cp "$TOP/testcases/thesis/update.sh" '=a,<b>.sh'
    powercut 0 compare '=a,<b>.sh' thesis/mkdir --budget 20 --out out --json
    holds '.comparison | length == 10' stdout
    holds '.comparison[:5] | map({(.algorithm): .}) | add | .full.distinct == 10, .full.nominal == 22, .sequential.nominal == 5,
        .random.nominal == 25, (.auto.examined | . > 0 and . < 10), .auto.missed == 0, .auto.states == 3, .auto.until_last_state <= .auto.examined' stdout
    holds '.comparison[5:][] | select(.algorithm == "full") | .note | contains("640 distinct")' stdout
    says out/compare.csv "\"'=a,<b>\",ext4,"
    xmllint --noout out/compare.svg
    says out/compare.svg '=a,&lt;b&gt; on ext4'

    powercut 0 compare out --algorithms sequential,auto --torn 512 --model flush-only --budget 3 --csv table.csv
    grep -q -E '^=a,<b> +ext4 +sequential +5 ' stdout
    [ "$(wc -l <table.csv)" = 5 ]
}

test_compare_counts_misses() {
    powercut 0 compare thesis/update --fs vfat --algorithms sequential,full --json
    holds '[.comparison[] | [.states, .missed]] == [[3, 1], [4, 0]]' stdout
}

test_compare_takes_seeds_and_counts_findings() {
    powercut 0 compare thesis/mkdir --model flush-only --algorithms sequential,random --permutations 2 --seeds 1-2,7 --out out --json
    holds '[.comparison[] | .seed] == [1, 2, 7, 1, 2, 7]' stdout
    holds '.comparison | all(.[3:][]; .findings > 2), all(.[:3][]; .findings == 2), ([.[3:][].states_at] | unique | length > 1)' stdout
    holds 'all(.comparison[]; (.findings_at | length) == .findings and .states_at[-1] == .until_last_state)' stdout
    [ "$(grep -c 'class="curve"' out/compare.svg)" = 12 ] || fail "not a curve for each: $(cat out/compare.svg)"
    powercut 0 compare out --model nvme --algorithms random --json
    holds '.comparison[0].findings == 0' stdout
    refuses 2 "'3-1' will not do" compare out --seeds 3-1
}
