# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# The properties from the literature, litmus tests, concurrency, and the matrix.

test_metadata_prefix() {
    printf 'extends = btrfs\npromises = metadata_prefix\n' >promising.profile
    grep -v '^# expect' "$TOP/testcases/contracts/metadata-directories.sh" >plain.sh
    powercut 1 run contracts/metadata-directories contracts/metadata-sync plain.sh --fs ext4,promising.profile --no-explain --out out
    holds '.results[] | select(.fs == "ext4" or .test == "contracts/metadata-sync") | .status == "pass", .properties.metadata_prefix'
    holds 'of("directories"; "promising"), of("plain"; "promising") | found == ["metadata_prefix"], .properties.durable'
}

test_write_prefix() {
    powercut 1 run contracts/writes-append contracts/writes-truncate contracts/writes-overwrite --out out
    holds 'of("append"; "ext4"), of("truncate"; "ext4") | .status == "pass", .properties.write_prefix'
    holds 'of("overwrite"; "ext4") | found == ["write_prefix"], (.findings[0].message | contains("leave byte 4096"))'
    printf '# expect: write_prefix\nworkload() { xfs_io -f -c "pwrite -q -b 4m 0 4m" big; }\n' >big.sh
    powercut 2 run big.sh
    says stderr 'write_prefix needs the bytes of every write'
}

test_no_stale_data() {
    powercut 1 run contracts/stale-in-flight thesis/touch --fs ext4,ext4-writeback --timers off --no-explain --out out
    holds 'of("flight"; "ext4") | .status == "pass", .properties.no_stale_data, .exhaustive'
    holds 'of("flight"; "ext4-writeback") | found == ["no_stale_data"]'
    holds 'of("touch"; "ext4").properties | has("no_stale_data") | not'
}

test_a_given_base_is_filled() {
    truncate -s 16M given.img && mkfs.fat given.img >/dev/null
    printf '# expect: no_stale_data\nworkload() { echo text >file; sync; }\n' >new.sh
    powercut 1 run new.sh --fs vfat --base given.img --no-explain --out out
    holds 'one | found == ["no_stale_data"]'
}

test_litmus_outcomes() {
    powercut 1 run litmus/delayed-allocation litmus/pb-block litmus/pb-dirops-truncate --timers off --out out
    holds 'of("allocation"; "ext4") | .status == "pass", [.outcomes[] | select(.seen).outcome] == ["foo", "foo000", "foobar"]'
    holds 'of("block"; "ext4") | .plan.torn == 512, found == ["check"], [.outcomes[] | select(.allowed | not).outcome] == ["ab"]'
    says stdout 'forbidden, yet seen: ab'
    says stdout 'allowed, not seen: truncate'
}

test_backups() {
    powercut 1 run editors/nano-backup editors/nano-backup-fixed --out out
    holds 'of("backup"; "ext4").findings[0] as $finding | ($finding.message | contains("both lost")),
        (of("backup"; "ext4").states[] | select(.id == $finding.state) | entry("/f.txt").size == 0, entry("/f.txt~").size == 0)'
    holds 'of("fixed"; "ext4") | .status == "pass", .timers.traced > 1, any(.outcomes[]; .outcome == "backup only" and .seen)'
}

test_concurrent_processes() {
    cat >racing.sh <<'EOF'
# cpus: 2
# expect: metadata_prefix, write_prefix
worker() {
    for round in 1 2; do
        echo "$1 $round" >"new$1"
        taskset "$1" fsync "new$1"
        mv "new$1" shared
        printf '%04096d' "$1" >>log
    done
}
workload() {
    mkfifo pipe
    worker 1 &
    (read -r word <pipe && worker "$word") &
    echo 2 >pipe
    wait
    sync
}
EOF
    powercut 0 run racing.sh --timers off --out out
    holds 'one | .trace.checkpoints == 5, .exhaustive, (after | entry("/log").size == 16384)'
    powercut 0 show out --json
    holds '[.traces[0].events[] | select(.write).queue] | unique == [1, 2]' stdout
}

# long
test_matrix() {
    powercut 0 guarantees contracts/update contracts/update-no-directory-fsync contracts/metadata-attributes --fs ext4,vfat --timers off --budget 16 --json
    holds '[.guarantees[] | .verdict] == ["yes", "no", "yes", "no", "no", "skipped"]' stdout
    holds '.guarantees[0] | .covered == "exhaustive", .images > 1, .tests == ["contracts/update"]' stdout
    powercut 0 guarantees contracts/update --fs ext4 --timers off --markdown
    says stdout '| safe update: write, fdatasync, rename, fsync the directory | yes [1] all |'
}
