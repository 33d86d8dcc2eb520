# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Guests that misbehave, file systems that are corrupt, and the drive as a guest sees it.

test_a_guest_reaches_nothing_of_the_host() {
    cat >look.sh <<'EOF'
workload() {
    ls /sys/class/net >network
    ls /sys/block | grep -v '^loop' >disks
    cut -d ' ' -f 3 /proc/mounts | sort -u | xargs >mounts
    cat /sys/bus/pci/devices/*/class | cut -c 3-6 | sort -u | xargs >devices
    sync
}
EOF
    powercut 0 run look.sh --crash-points checkpoints --jobs 1 --out out
    holds 'one | after | entry("/network").text == "lo\n", entry("/disks").text == "nvme0n1\n",
        entry("/mounts").text == "devtmpfs ext4 proc rootfs sysfs\n"'
    # IDE with no drive, NVMe, the shared window, and three bridges.
    holds 'one | after | entry("/devices").text == "0101 0108 0500 0600 0601 0680\n"'
}

# Before any power cut there is no image to blame.
# waits
test_trouble_while_tracing_is_an_error() {
    printf 'workload() { echo c >/proc/sysrq-trigger; }\n' >panic.sh
    printf 'workload() { fsfreeze --freeze .; touch a; }\n' >hang.sh
    printf 'workload() { dd if=/dev/zero of=/dev/null bs=340M count=1; }\n' >memory.sh
    powercut 3 run panic.sh hang.sh memory.sh thesis/chmod --timeout 8 --out out
    holds '[.results[].status] == ["error", "error", "error", "pass"]'
    holds '.results | (.[0].reason | contains("Kernel panic")), (.[1].reason | contains("hangs")), (.[2].reason | contains("oom-killer"))'
}

test_floods_are_cut_short() {
    cat >flood.sh <<'EOF'
flood() {
    yes | head -c 2000000
    yes | head -c 40000 >/dev/console
    echo on >/proc/sys/kernel/printk_devkmsg
    for round in $(seq 200); do printf '<7>%0900d\n' "$round" >/dev/kmsg; done
}
workload() { flood; }
check() { flood; }
EOF
    powercut 0 run flood.sh --jobs 1 --out out
    holds 'one.states[0].logs | (.check, .kernel | contains("[...]")), (.[] | length < 100000)'
}

test_forged_signals_earn_no_pass() {
    export POWERCUT_BACKEND=qemu
    printf 'workload() { true; }\ncheck() { printf ! >/dev/ttyS1; sleep 5; }\n' >bell.sh
    printf 'workload() { printf c >/dev/ttyS1; sleep 1; }\n' >mark.sh
    powercut 3 run bell.sh mark.sh --out out
    holds '.results[] | .status == "error", (.reason | contains("the second serial port"))'
}

# The profile's repair does the damage.
test_corrupt_trees_are_findings() {
    printf 'setup() { mkdir -p a/b; echo text >file; }\nworkload() { true; }\n' >tree.sh
    damage() {
        printf "extends = ext4-nojournal\npromises = consistent, durable\nrepair = debugfs -w -R '%s' {device}\n" "$2" >"$1.profile"
    }
    damage loop 'link /a /a/b/loop'
    damage vast 'set_inode_field file size 0x10000000000'
    powercut 1 run tree.sh --fs loop.profile,vast.profile --no-explain --out out
    holds '.results[].properties.kernel_clean'
    holds 'of("tree"; "loop") | any(.findings[]; .property == "consistent" and .path == "/a/b/loop")'
    holds 'of("tree"; "vast") | any(.findings[]; .found == "size 1099511627776")'
}

# long
test_holes_that_cannot_be_found_are_not_read_for_ever() {
    printf 'setup() { truncate -s 1024G file; }\nworkload() { true; }\n' >sparse.sh
    refuses 2 '/file is beyond a limit: it has over 512 MiB of holes' run sparse.sh --fs fuse2fs --jobs 1
}

test_the_drive_keeps_to_its_model() {
    cat >commands.sh <<'EOF'
# programs: nvme
refused() { ! nvme "$@" >/tmp/said 2>&1 && grep -q "$why" /tmp/said; }
workload() {
    disk=/dev/nvme0n1
    yes | head -c 512 >/tmp/data
    nvme write $disk -s 204790 -z 512 -d /tmp/data --force
    nvme read $disk -s 204790 -z 512 -d /tmp/back --force-unit-access
    cmp /tmp/data /tmp/back
    nvme write-zeroes $disk -s 204790 -c 1 --force-unit-access
    nvme dsm $disk --ad -s 204780,204784 -b 2,1
    why='Out of Range' refused write $disk -s 204800 -z 512 -d /tmp/data --force
    why='Invalid Command Opcode' refused compare $disk -s 0 -z 512 -d /tmp/data
    why='Invalid Command Opcode' refused io-passthru $disk -n 1 --opcode=0x19
    why='Invalid Command Opcode' refused admin-passthru $disk -n 1 --opcode=0x80
    why='Not Changeable' refused set-feature /dev/nvme0 -f 6 -v 0
}
EOF
    # Otherwise ext4 reads its bitmaps at a random moment after mounting, among the commands.
    powercut 0 trace commands.sh --mount-options no_prefetch_block_bitmaps --jobs 1 --out out
    powercut 0 show out --json
    holds '.traces[0].events | map(select(.event == "submit" and .issued_in_line) | [.operation, .fua, .length]) ==
        [["write", false, 512], ["read", true, 512], ["write-zeroes", true, 1024],
         ["deallocate", false, 1024], ["deallocate", false, 512]]' stdout
    holds '.traces[0].events | .[(map(.operation == "read" and .fua) | index(true)) + 1].operation == "flush"' stdout
}

test_held_commands_are_neither_hurried_nor_dropped() {
    cat >steady.sh <<'EOF'
now() { read -r up rest </proc/uptime; now=${up%.*}${up#*.}; }
workload() {
    now; end=$((now + 150)) at=96000
    while [ $now -lt $end ]; do
        at=$((at + 8))
        xfs_io -c "pwrite -q ${at}k 4k" -c "sync_range -w ${at}k 4k" /dev/nvme0n1
        now
    done
}
EOF
    cat >reset.sh <<'EOF'
setup() { yes old | head -c 262144 >file; }
workload() {
    for at in $(seq 0 8 248); do set -- "$@" -c "pwrite -q -S 1 ${at}k 4k"; done
    xfs_io "$@" -c 'sync_range -w 0 0' file
    echo 1 >/sys/class/nvme/nvme0/reset_controller
    xfs_io -c 'pwrite -q -S 2 -b 256k 0 256k' file
    fsync file
}
EOF
    # ext4 prefetches its bitmaps at a random time after the mount, and the guest may then go idle.
    powercut 0 trace steady.sh reset.sh --mount-options no_prefetch_block_bitmaps --reorder --jobs 1 --out out
    powercut 0 show out --json
    holds '.traces[0].events | map(select(.write).event) | rindex("submit") < index("complete")' stdout
    holds '.traces[1].events | [to_entries[] | select(.value.event == "submit").key] == ([.[].submitted | values] | sort)' stdout
    holds '.traces[1].events | map(select(.write and .issued_in_line == 4)) | length == 32' stdout
}

test_a_frozen_file_system_does_not_outlive_its_test() {
    echo 'workload() { touch a; fsfreeze --freeze /mnt; }' >frozen.sh
    powercut 0 run frozen.sh thesis/chmod --jobs 1 --torn none --out out
    holds '.results[] | .status == "pass", (.states | length) == 2'
}

# The root of an XFS that has shut down cannot be opened, and so not be thawed.
test_nor_does_one_that_has_shut_down_while_frozen() {
    echo 'workload() { touch a; xfs_io -x -c freeze -c shutdown /mnt; }' >frozen.sh
    powercut 0 run frozen.sh thesis/chmod --fs xfs --jobs 1 --torn none --out out
    holds '.results[] | .status == "pass", (.states | length) == 2'
}
