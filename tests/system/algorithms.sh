# shellcheck shell=bash
# The algorithms, pruning and isolation, on real traces.

test_auto_finds_the_states_of_full() {
    powercut 0 run thesis/symlink thesis/update thesis/move --fs ext4,vfat --algorithm full --out out
    holds 'of("symlink"; "ext4").images | .examined == .distinct'
    same_states out --algorithm auto
    holds 'of("symlink"; "ext4") | .exhaustive, .images.examined * 4 < .images.distinct'
    same_states out --prune reads
}

test_warm_finds_the_states_of_fresh() {
    powercut 0 run thesis/update --fs vfat --algorithm full --out out
    holds 'one.states | length == 4'
    same_states out --isolation fresh
}

test_guarantee_is_stated() {
    powercut 0 run thesis/mkdir --fs ext4 --prune reads --budget 60 --out out
    holds 'one | .exhaustive == false, .guarantee == "triples", .images.examined == 60, .images.possible == 640'
    says stdout 'every combination of any 3 writes'
    says stdout 'pass (2+)'
}

test_torn_writes() {
    cat >overwrite.sh <<'EOF'
setup() { xfs_io -f -c 'pwrite -q -S 0x61 0 1k' file; }
workload() { xfs_io -c 'pwrite -q -S 0x62 0 1k' file; fdatasync file; }
EOF
    powercut 0 run overwrite.sh --out out
    holds 'one | .properties.atomic, (.states | length) == 2'
    powercut 0 test out --torn 512
    powercut 0 classify out
    holds 'one | .properties.atomic == false, (.states | length) == 4, any(.states[].crashes[]; .writes == "1/1")'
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
        .random.nominal == 25, .auto.examined < 10, .auto.missed == 0, .auto.states == 3, .auto.until_last_state <= .auto.examined' stdout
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
