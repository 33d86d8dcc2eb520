# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016,SC2154
# The parts of bench.sh for other people's workloads, harder crashes and the guided search.

may_fail() {
    "$@" || [ $? = 1 ]
}

bench_workloads() {
    local checkout name root
    echo 'workload() { echo data >f; sync; }' >plain.sh
    echo 'int main(void) { return 0; }' >empty.c
    "$powercut" run --timers off plain.sh >/dev/null # leaves the snapshot of a guest
    seconds plain "$powercut" run --timers off plain.sh
    seconds command "$powercut" run --timers off -- sh -c 'echo data >f; sync'
    seconds compiled "$powercut" run --timers off empty.c
    seconds rooted "$powercut" run --timers off plain.sh --host-root
    ratio "a command, over the same as a test case" '' '$command / $plain'
    ratio "a C file, over that test case" '' '$compiled / $plain'
    ratio "that test case with --host-root, over without" '' '$rooted / $plain'
    for name in postgresql redis leveldb lmdb dpkg; do
        [ "$(id -u)" = 0 ] || break
        root=$("$top/tests/databases-root.sh")
        seconds app "$powercut" run --timers off "apps/$name-safe" --root "$root"
        ratio "apps/$name-safe, over that test case" '' '$app / $plain'
    done
    checkout=$(built_xfstests) || return 0
    seconds xfstest "$powercut" xfstests "$checkout" generic/056
    seconds stress "$powercut" run --timers off --budget 24 --time 1h -- "$checkout/ltp/fsstress" -d . -n 500 -p 4 -s 1
    seconds fsx "$powercut" run --timers off --budget 24 --time 1h -- "$checkout/ltp/fsx" -N 2000 -S 1 -P /tmp file
    ratio "generic/056, over that test case" '' '$xfstest / $plain'
    ratio "fsstress with 24 images, over that test case" '' '$stress / $plain'
    ratio "fsx with 24 images, over that test case" '' '$fsx / $plain'
}

bench_length() {
    local count
    for count in 20 200; do
        echo "workload() { for i in \$(seq $count); do echo \$i >\$i; fsync \$i; done; }" >deliver.sh
        seconds "time$count" "$powercut" run --timers off deliver.sh --crash-points checkpoints --out "delivered-$count"
        stat -c %s "delivered-$count/result.json" >"size$count.json"
    done
    ratio "time for 200 synced files over 20" "at most 12" '$time200 / $time20'
    ratio "result.json for 200 synced files over 20" "at most 12" '$size200 / $size20'
}

# own_ticks ARGUMENT...: runs powercut, and prints the processor time of its own threads.
own_ticks() {
    local fields last
    "$powercut" "$@" >/dev/null &
    while read -r -a fields 2>/dev/null <"/proc/$!/stat"; do
        last=$((fields[13] + fields[14]))
        sleep 0.02
    done
    wait $!
    echo "$last"
}

bench_growth() {
    local count
    for count in 20 200; do
        echo "workload() { for i in \$(seq $count); do echo \$i >>log; fsync log; done; }" >appends.sh
        echo "workload() { for i in \$(seq $count); do echo \$i >\$i; fsync \$i; done; }" >files.sh
        own_ticks run appends.sh >"appends$count.json"
        own_ticks run files.sh >"files$count.json"
    done
    ratio "powercut's own CPU, 200 synced appends over 20" "at most 12" '$appends200 / $appends20'
    ratio "powercut's own CPU, 200 synced files over 20" "at most 12" '$files200 / $files20'
    echo 'workload() { dd if=/dev/urandom of=f bs=1M count=30 iflag=fullblock 2>/dev/null; fsync f; }' >bulk.sh
    "$powercut" run --timers off bulk.sh --budget 8 --out bulk >/dev/null
    ratio "a run's folder over the 30 MiB that it wrote" "at most 1.1" "$(du -s -k bulk | cut -f 1) / 30720"
}

bench_timers() {
    local fs name
    echo 'workload() { for i in 1 2 3; do echo $i >$i.tmp; mv $i.tmp $i; done; mkdir d; }' >unsynced.sh
    printf '%s\n' 'setup() { echo old >a; mkdir d; }' \
        'workload() { echo new >t; fsync t; mv t a; echo x >d/b; ln d/b c; chmod 600 c; echo y >>log; fsync .; }' >synced.sh
    for fs in ${PROFILES:-ext4 xfs btrfs f2fs}; do
        "$powercut" run thesis/chmod --fs "$fs" >/dev/null # leaves the snapshot of a guest
        for name in unsynced synced; do
            seconds off "$powercut" run $name.sh --fs "$fs" --timers off
            seconds on "$powercut" run $name.sh --fs "$fs"
            ratio "ten $name calls on $fs, default over --timers off" "at most 3" '$on / $off'
        done
    done
    seconds plain "$powercut" campaign --length 2 --sample 100 --crash-points checkpoints --timers off --out plain-hunt
    seconds sampled "$powercut" campaign --length 2 --sample 100 --out sampled-hunt
    ratio "a campaign on ext4, default over checkpoints with no timers" '' '$sampled / $plain'
}

bench_harder() {
    seconds once "$powercut" run --timers off thesis
    seconds twice "$powercut" run --timers off thesis --crashes 2
    seconds failing may_fail "$powercut" run --timers off thesis --fail all --no-explain
    ratio "thesis suite on ext4, --crashes 2 over the default" "at most 20" '$twice / $once'
    ratio "thesis suite on ext4, --fail all over the default" '' '$failing / $once'
}

built_xfstests() {
    local archive=$top/../shared/xfstests/xfstests.tar.xz
    [ -e "$archive" ] && "$top/tests/build-xfstests.sh" "$archive"
}

# As xfstests does it: each image is replayed from the log's start, mounted, unmounted and checked.
bench_replay() {
    local checkout state
    checkout=$(built_xfstests) || return 0
    "$powercut" trace thesis/mkdir --out logged >/dev/null
    examine ours logged --backend auto --algorithm full --torn none --jobs 1
    "$powercut" export logged --format dm-log-writes --output mkdir.log >/dev/null
    printf 'extends = ext4\nfiles = /etc/mke2fs.conf, ./mkdir.log\nprograms = %s\n' "$checkout/src/log-writes/replay-log" >log.profile
    state=$("$powercut" run thesis/mkdir --fs log.profile --timers off --out host --json | jq -r '.results[0].states[0].id')
    "$powercut" shell host --host-root --state "$state" --command "image() {
            replay-log --log $PWD/mkdir.log --replay /dev/nvme0n1 && mount -t ext4 /dev/nvme0n1 /mnt && umount /mnt && run_fsck >/dev/null 2>&1
        }
        image && read -r start _ </proc/uptime && for _ in \$(seq 40); do image || exit; done
        read -r end _ </proc/uptime && echo \"(\$end - \$start) * 1000 / 40\"" | tail -n 1 | tr -d '\r' | jq -n -f /dev/stdin >theirs.json
    ratio "time an image, replay-log with mount and fsck over ours" "at least 10" '$theirs / $ours.all'
}
