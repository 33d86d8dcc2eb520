# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Verdicts on many test cases or profiles at once, on the default kernel.

test_journaling_profiles() {
    powercut 0 run thesis/rename legal --fs btrfs,xfs,f2fs,f2fs-strict,ext4-writeback --fail none --timers off --out out
    holds '(.results | length) == 60, (.results[] | .status == "pass", .coverage.whole.guarantee == "exhaustive", .properties.durable)'
    # Only these have more torn images than are covered.
    holds '[.results[] | select(.exhaustive | not) | "\(.test) \(.fs)"] -
        ["legal/later-changes f2fs-strict", "legal/unsynced-directory f2fs-strict", "legal/osync-range ext4-writeback"] == []'
    holds '.results[] | select(.test == "thesis/rename") | .properties.atomic, (after | entry("/myfile").text == "goodbye\n")'
    holds 'of("unsynced-directory"; "btrfs") | any(.states[]; [.crashes[].final] == [true] and lacks("/B"))'
}

# By default SQLite's torn pages would only be sampled.
test_applications() {
    powercut 1 run "$TOP"/testcases/apps/{git,sed,sqlite}-* --torn 1024 --timers off --no-explain --out out
    holds '[.results[] | select(.status == "fail") | [.test, found]] == [["git-nofsync", ["check"]], ["sqlite-unsafe", ["check"]]]'
    holds '(.results | length) == 6, .results[].exhaustive'
    powercut 1 run apps/sed-in-place --mount-options noauto_da_alloc --no-explain --out out
    holds 'one | found == ["check"]'
}

test_stores_lose_acknowledged_writes_only_when_unsafe() {
    [ "$(id -u)" = 0 ] || skip "only root can make a root with the databases"
    powercut 1 run apps/{postgresql,redis,leveldb,lmdb}-{safe,unsafe} --root "$("$TOP/tests/databases-root.sh")" --no-explain --out out
    holds '(.results | length) == 8, (.results[] | found == (if .test | endswith("unsafe") then ["check"] else [] end), .status != "skip")'
    holds '.results[] | select(.status == "fail") | any(.findings[]; .calls)'
    powercut 1 run apps/dpkg-{safe,unsafe} --fs btrfs --no-explain --out out
    holds 'of("dpkg-unsafe"; "btrfs").findings[0].calls | test("reached the disk before .*opt")'
    holds '[.results[] | found] == [[], ["check"]]'
}

test_fast_and_asynchronous_commits() {
    powercut 1 run thesis/chmod regressions/crashmonkey-new-8 --fs ext4-fast-commit,ext4-async-commit --budget 40 --out out
    holds '.results[] | found == (if .fs == "ext4-async-commit" then ["mountable"] else [] end)'
}

# The states after a workload tell whether it ran at all, and whether its script does the same.
test_generated_workloads_and_their_scripts_agree() {
    powercut 0 generate --length 8 --sample 12 --out both
    powercut 0 generate --length 8 --sample 12 --out both --format shell
    powercut 0 run both --crash-points checkpoints --timers off --out out
    holds '.results | length == 24'
    holds '.results | group_by(.test | rtrimstr(".jlang"))[] | map([.trace.checkpoints, (.states | max_by(.crashes | map(.checkpoints[1]) | max) |
        .tree | map([.path, .type, .size, .nlink, .content, .target, .xattrs]))]) | length == 2 and .[0] == .[1]'
}

test_each_journaling_profile_knows_its_complaints() {
    complaint() { printf '# types: %s\nworkload() { :; }\ncheck() { echo "%s" >/dev/kmsg; }\n' "$1" "$2" >"$1.sh"; }
    complaint xfs 'XFS (nvme0n1): Corruption detected. Unmount and run xfs_repair'
    complaint btrfs 'BTRFS error (device nvme0n1): parent transid verify failed'
    complaint f2fs 'F2FS-fs (nvme0n1): inconsistent node block, nid:4'
    powercut 1 run xfs.sh btrfs.sh f2fs.sh --fs xfs,btrfs,f2fs --no-explain --out out
    holds '[.results[] | select(.test == .fs) | found] == [["kernel_clean"], ["kernel_clean"], ["kernel_clean"]]'
}

# An ioctl that powercut does not know changes two files, and leaves no byte unjudged.
test_swapped_and_cloned_extents() {
    cat >swap.sh <<'EOF'
setup() { for n in 1 2 3; do xfs_io -f -c "pwrite -q -S $n 0 32k" "f$n"; done; }
workload() { xfs_io -c 'swapext f2' f1; xfs_io -c 'reflink f1 0 8k 8k' -c fsync f3; sync; }
EOF
    powercut 0 run swap.sh --fs xfs --out out
    holds 'one | (.unjudged | map(select(contains("waived in") | not)) | length) == 1,
        (after | entry("/f1").content) == (.states[0] | entry("/f2").content)'
}

test_a_campaign_on_vfat_finds_its_bugs() {
    powercut 1 campaign --fs vfat --length 1 --no-explain --out hunt
    says stdout 'vfat | mkdir creat fsync | durable/missing'
    says stdout '# found/sync-leaves-metadata'
    powercut 1 campaign --fs vfat --length 2 --operations write,rename --files foo,bar --ranges append --no-explain --out renames
    says stdout 'rename fsync | durable/'
}

# The second snapshot gets the device number of the first, and so its files get the same keys.
test_a_snapshot_in_the_place_of_another() {
    cat >again.sh <<'EOF'
# programs: btrfs
setup() { btrfs subvolume create v; echo one >v/f; }
workload() {
    btrfs subvolume snapshot v s; btrfs subvolume delete -c s
    echo two >v/f; btrfs filesystem sync .; btrfs subvolume sync -s 1 .
    btrfs subvolume snapshot v s; echo three >>s/f; fsync s/f
}
EOF
    powercut 0 run again.sh --fs btrfs --timers off --crash-points checkpoints --budget 20 --out out
    holds 'one.states[] | entry("/s/f").text == "two\nthree\n"'
}
