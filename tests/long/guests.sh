# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Guests in trouble, where it takes long to show.

test_memory_runs_out_after_a_crash() {
    printf 'workload() { touch a; sync; }\ncheck() { [ ! -e a ] || dd if=/dev/zero bs=200M count=1 | dd of=/dev/null bs=200M iflag=fullblock || true; }\n' >memory.sh
    powercut 1 run memory.sh --crash-points checkpoints --no-explain --jobs 1 --out out
    holds 'one | found == ["kernel_clean"], (.findings[0].found | contains("oom-killer"))'
}

test_discard_option_on_large_sectors() {
    local fs
    printf 'setup() { yes | head -c 3000000 >old; }\nworkload() {\n rm old; sync; sleep 0.3; echo new >new; fsync new\n}\n' >reuse.sh
    for fs in ext4 xfs; do
        printf 'extends = %s\nsector_size = 4096\n' $fs >$fs-4kn.profile
    done
    powercut 0 run reuse.sh --fs ext4-4kn.profile,xfs-4kn.profile --mount-options discard --budget 40 --out out
    holds '.results[].properties | .durable, .consistent'
    powercut 0 show out --json
    holds '.traces[] | any(.events[]; .operation == "deallocate" and .write)' stdout
    # With no barrier, the file's blocks can be gone while the commit that frees them is not there.
    powercut 1 run reuse.sh --fs ext4-4kn.profile --mount-options discard,barrier=0 --budget 60 --no-explain --out out
    holds '[one.states[] | entry_if_any("/old").content] | unique | length > 1'
}

test_endless_writing_is_stopped() {
    printf 'workload() { while true; do dd if=/dev/zero of=file bs=16M count=4 oflag=direct conv=notrunc; done; }\n' >endless.sh
    refuses 2 'the guest wrote over 4 GiB' run endless.sh --jobs 1
}

test_endless_flood_of_the_console() {
    printf 'workload() { true; }\ncheck() { yes >/dev/console; }\n' >endless.sh
    powercut 1 run endless.sh --timeout 5 --no-explain --jobs 1 --out out
    holds 'one | found == ["check"]'
}

test_guest_that_never_boots() {
    printf '#!/bin/sh\nexec "%s" "$@" -S\n' "$TOP/build/lib/powercut/qemu/qemu-system-x86_64" >stopped-qemu
    chmod +x stopped-qemu
    POWERCUT_QEMU=$PWD/stopped-qemu refuses 3 'did not boot within 20 s' run thesis --timeout 1
}

# QEMU gets no processor for two seconds, once the first write is held.
test_a_stalled_host_changes_no_completion() {
    cat >stalled.sh <<'EOF'
now() { read -r up rest </proc/uptime; now=${up%.*}${up#*.}; }
workload() {
    now; before=$now at=96000
    while [ $((now - before)) -lt 150 ]; do
        at=$((at + 8)) before=$now
        xfs_io -c "pwrite -q -S 0x51 ${at}k 4k" -c "sync_range -w ${at}k 4k" /dev/nvme0n1
        now
    done
    xfs_io -c "pwrite -q 96000k 4k" -c "sync_range -w 96000k 4k" /dev/nvme0n1
}
EOF
    "$POWERCUT" trace stalled.sh --reorder --jobs 1 --out out >/dev/null &
    local tracer=$!
    await 'the first write' has_written $tracer
    kill -STOP "$QEMU" && sleep 2 && kill -CONT "$QEMU"
    wait $tracer
    powercut 0 show out --json
    holds '.traces[0].events | map(select(.write).event) | rindex("submit") < index("complete")' stdout
}

test_a_guest_that_never_idles_gets_its_completions() {
    cat >busy.sh <<'EOF'
workload() {
    while true; do true; done &
    xfs_io -d -c 'pwrite -q 96000k 4k' /dev/nvme0n1
    kill $!
}
EOF
    cat >resets.sh <<'EOF'
workload() {
    xfs_io -f -s -c 'pwrite -q 0 32k' a & first=$!
    xfs_io -f -s -c 'pwrite -q 0 32k' b & second=$!
    for round in 1 2 3 4; do sleep 0.05; echo 1 >/sys/class/nvme/nvme0/reset_controller; done
    wait $first && wait $second && sync
}
EOF
    powercut 0 run busy.sh resets.sh --reorder --budget 100 --jobs 1 --out out
    holds 'of("busy"; "ext4").trace.writes == 1, (of("resets"; "ext4") | after | entry("/b").size == 32768)'
}
