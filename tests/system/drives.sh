# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Profiles of several drives, and of stacked devices.

test_the_shipped_profiles() {
    echo 'setup() { echo old >f; }
workload() { echo new >g; fsync g; }' >create.sh
    powercut 0 run create.sh --fs ext4-external-journal,xfs-external-log,btrfs-raid1,ext4-md-raid1,overlay --torn none --budget 12 --out out
    holds '.results[] | .status == "pass", any(.states[]; entry_if_any("/g").text == "new\n")'
    powercut 0 show out --json
    holds '[.traces[] | [.events[] | select(.write) | .drive] | unique] == [[1, 2], [1, 2], [1, 2], [1, 2], [null]]' stdout
}

# A copy in the upper layer has a block of attributes more, and none that were only reserved.
test_a_copy_up_may_change_the_blocks_of_a_file() {
    echo 'setup() {
    for name in removed replaced opened; do echo $name >$name; ln $name $name.link; done
    xfs_io -f -c "falloc -k 0 64k" reserved
}
workload() {
    rm removed; touch new; mv new replaced
    xfs_io -c quit opened; xfs_io -c quit reserved
    sync
}' >copies.sh
    powercut 0 run copies.sh --fs overlay --crash-points checkpoints --torn none --out out
    holds 'one | .status == "pass", (after | entry("/reserved").blocks < 128, entry("/removed.link").blocks > 2)'
}

test_a_flush_of_one_drive_does_nothing_for_another() {
    local state script='workload() {
    dd if=/dev/urandom of=f bs=4096 count=1 oflag=direct conv=notrunc
    fsync /dev/nvme0nDRIVE
    checkpoint --synced 0 4096 f
}
setup() { head -c 4096 /dev/zero >f; }'
    echo "${script/DRIVE/1}" >own.sh
    echo "${script/DRIVE/2}" >other.sh
    powercut 1 run own.sh other.sh --fs ext4-external-journal --out out
    holds '[.results[].status] == ["pass", "fail"], .results[1].findings[0].explanation.lost[0].drive == 1'
    says stdout 'on drive 1'
    state=$(jq -r '.results[1].findings[0].state' out/result.json)
    powercut 0 export out --test other --state "$state" --output image
    says stdout 'image, image.2: '
    [ "$(stat -c %s image image.2 | xargs)" = '104857600 104857600' ] || fail "the drives have other sizes"
    dumpe2fs -h image.2 2>/dev/null | grep -q journal_dev || fail "the second drive is no journal"
    powercut 0 shell out --test other --state "$state" --command 'recover && cmp -n 4096 f /dev/zero'
    refuses 2 'is for one plain drive' export out --test other --format dm-log-writes --output log
}

test_what_needs_one_drive() {
    truncate -s 100M image
    refuses 2 '--base is for one plain drive, and profile btrfs-raid1 has several' run thesis/touch --fs btrfs-raid1 --base image
    printf 'extends = ext4\nfsck = e2fsck -fn -j {drive2} {device}\n' >short.profile
    refuses 2 "fsck: names {drive2}" run thesis/touch --fs short.profile
    printf 'extends = ext4\ndrives = 9\n' >many.profile
    refuses 2 'many.profile:2:' run thesis/touch --fs many.profile
}
