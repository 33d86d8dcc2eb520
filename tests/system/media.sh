# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Zoned drives, raw flash and persistent memory. tests/long/planted.sh has the faults that each must show.

QUICK=(--timers off --no-explain)

# sends OPERATION: the workload of the one trace in ./out has that.
sends() {
    powercut 0 show out
    grep -q -E " $1.* line [0-9]" stdout || fail "no $1: $(tail -n 40 stdout)"
}

test_zones_that_differ_are_a_known_bug() {
    powercut 1 run found/btrfs-zones-differ thesis/mkdir --fs btrfs-zoned --torn none "${QUICK[@]}" --out out
    holds 'of("differ"; "btrfs-zoned") | .medium == "zoned", (.findings[0].logs.kernel | contains("write pointer offset mismatch"))'
    holds 'of("mkdir"; "btrfs-zoned") | .status == "pass", (.waived[0].note | endswith("found/btrfs-zones-differ"))'
    powercut 0 export out --state "$(jq -r '.results[0].findings[0].state' out/result.json)" --output crash.img
    [ "$(wc -l <crash.img.zones)" -ge 4 ] || fail "no write pointers: $(cat crash.img.zones)"
    powercut 0 run found/btrfs-zones-differ --fs btrfs-zoned --mkfs-options '-m single' --torn none "${QUICK[@]}"
}

# btrfs says why a mount has failed only so often in five seconds.
test_a_kernel_that_complains_much_is_still_heard() {
    powercut 0 run thesis/chmod --fs btrfs-zoned --jobs 1 --out out
    holds 'one | .waived[0].images > 30, .native_only == null, .unstable == []'
}

test_f2fs_reaches_its_zones() {
    echo 'workload() { seq 9999 >foo; fsync foo; }' >append.sh
    powercut 0 run append.sh --fs f2fs-zoned --torn none "${QUICK[@]}" --out out
    holds 'one | .exhaustive, .properties.durable'
    sends 'write.*drive 2'
}

test_flash_interrupts_a_program() {
    local fs
    printf '# expect: atomic\nworkload() { seq 999 >foo; fsync foo; }\n' >append.sh
    for fs in ubifs jffs2; do
        powercut 0 run thesis/mkdir --fs $fs "${QUICK[@]}" --out out
        holds 'one | .exhaustive, .properties.atomic, .coverage.torn.examined > 0'
        sends program
    done
    powercut 1 run append.sh --fs jffs2 --timers off --budget 32 --out out
    holds 'one | .medium == "nor", found == ["atomic"]'
    powercut 0 run thesis/mkdir --fs jffs2 --fail all --out out
    holds 'one.status == "skip"'
}

# make_ubi_image UBINIZE-OPTION...
make_ubi_image() {
    mkdir -p root && echo mine >root/file
    mkfs.ubifs -r root -m 2048 -e 126976 -c 100 -o volume.img
    printf '[root]\nmode=ubi\nimage=volume.img\nvol_id=0\nvol_name=root\nvol_type=dynamic\nvol_flags=autoresize\n' >volumes.ini
    ubinize -o ubi.img "$@" volumes.ini
}

test_a_ubi_image_as_the_base() {
    printf 'workload() { mv file other; fsync .; }\ncheck() { cat ./* | grep -x mine; }\n' >move.sh
    make_ubi_image -m 2048 -s 2048 -p 128KiB
    powercut 0 run move.sh --fs ubifs --base ubi.img "${QUICK[@]}" --out out
    holds 'one | .exhaustive, (after | entry("/other").text == "mine\n")'
    refuses 2 'ubinize makes one' run move.sh --fs ubifs --base volume.img
    make_ubi_image -m 2048 -s 512 -p 128KiB
    refuses 2 'ubinize -m 2048 -s 2048' run move.sh --fs ubifs --base ubi.img
    make_ubi_image -m 2048 -s 2048 -p 256KiB
    refuses 2 'erase_size = 256K' run move.sh --fs ubifs --base ubi.img
}

test_a_program_that_flushes_its_own_lines() {
    local how
    cp "$TOP/tests/system/programs/flushes.c" .
    for how in flush forget; do
        cat >$how.sh <<EOF
# programs: flushes.c
setup() { head -c 8192 /dev/zero >pool; }
workload() { flushes pool $how; ack stored; }
check() { [ ! -s "\$ACKS" ] || [ "\$(tr -d '\0' <pool | wc -c)" = 64 ]; }
EOF
    done
    powercut 1 run flush.sh forget.sh found/ext4-torn-superblock --fs ext4-dax --timers off --out out
    holds 'of("flush"; "ext4-dax") | .status == "pass", .trace.syncs == 1'
    holds 'of("forget"; "ext4-dax") | found == ["check"], .trace.syncs == 0, (.findings[0].explanation.text | contains("data of /pool"))'
    holds 'of("superblock"; "ext4-dax") | found == ["mountable"], (.findings[0].explanation.text | contains("journal superblock"))'
    powercut 0 report out --format mail
    says "$(head -n 1 stdout)" 'persistent memory'
    says "$(head -n 1 stdout)" '_mm_clflush'
}

# long
test_the_thesis_suite_on_each() {
    powercut 0 run thesis --fs btrfs-zoned,f2fs-zoned,ubifs,jffs2,ext4-dax,xfs-dax,ext4-writecache --out out
    holds '[.results[] | select(.status == "pass")] | length > 110'
    powercut 1 run found/btrfs-zone-unaligned --fs btrfs-zoned "${QUICK[@]}"
    powercut 1 run found/xfs-torn-log-header --fs xfs-dax "${QUICK[@]}"
}

# long
test_both_back_ends_agree() {
    local backend
    for backend in auto qemu; do
        powercut 0 run thesis/{rename,append} --fs btrfs-zoned,f2fs-zoned,ubifs,jffs2 "${QUICK[@]}" --backend $backend --json
        jq -c '.results[] | [.test, .fs, (.states | length), .properties]' stdout >$backend
    done
    diff auto qemu
}

# long
test_flashix_contract_on_its_own_medium() {
    powercut 1 run contracts/writes-{append,truncate} --fs ubifs,jffs2 --out out
    # UBIFS writes a new size before the data (ubifs_writepage()).
    holds 'all(.results[]; .properties.write_prefix == (.fs == "jffs2"))'
}

# long
test_a_second_power_cut() {
    powercut 0 run thesis/append --fs ubifs,jffs2,ext4-writecache --crashes 2 --budget 64 "${QUICK[@]}" --out out
    holds 'all(.results[]; .recoveries.traced > 0)'
    powercut 1 run found/f2fs-zone-moved-log --fs f2fs-zoned "${QUICK[@]}"
    says stdout __f2fs_issue_discard_zone
}

# long
test_bugs_of_flash() {
    local known=(--known "$TOP/testcases/found/known.txt") fs
    for fs in ubifs jffs2; do
        powercut 1 run "$TOP"/testcases/found/$fs-*.sh --fs $fs "${QUICK[@]}" --out out
        holds '[.results[].status] == ["fail", "fail"]'
        powercut 0 run "$TOP"/testcases/found/$fs-*.sh --fs $fs "${QUICK[@]}" "${known[@]}"
    done
}

# long
test_a_campaign_knows_the_bugs_that_a_profile_names() {
    powercut 0 campaign --fs btrfs-zoned,ext4-dax --operations mkdir --sample 4 --crash-points all --timers off --out hunt
    says stdout found/btrfs-zones-differ
}

# long
test_xfs_on_zones() {
    [ "$(mkfs.xfs -V | cut -d ' ' -f 3 | sort -V - <(echo 6.15) | head -n 1)" = 6.15 ] || skip 'xfsprogs are older than 6.15'
    need_kernel debian:latest
    powercut 0 run thesis --fs xfs-zoned --kernel debian:latest --out out
    sends zone-append
}
