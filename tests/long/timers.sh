# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# The model of the timers, held to the kernel's own: with real timers and real sleeps.

CALLS=('exec 3>draft' 'echo one >&3' 'mv draft letter' 'echo two >&3')

# write_real PATTERN: has a letter for the pause after each call. With c only the file system's timer
# fires, with w the flusher's too, and with b first the one and then both.
write_real() {
    local i
    cat <<'END'
knob() { for file in $1; do [ ! -e "$file" ] || echo "$2" >"$file"; done; }
flusher() { knob /proc/sys/vm/dirty_expire_centisecs "$1"; knob /proc/sys/vm/dirty_writeback_centisecs "$1"; }
setup() { knob /proc/sys/fs/xfs/xfssyncd_centisecs 100; mount -o remount,ro /mnt; mount -o remount,rw /mnt; }
pause_n() { :; }
pause_c() { knob '/sys/fs/f2fs/*/cp_interval' 0; knob '/sys/fs/f2fs/*/gc_urgent' 1; sleep 2.5; knob '/sys/fs/f2fs/*/gc_urgent' 0; }
pause_w() { flusher 20; sleep 1.5; flusher 8640000; }
pause_b() { pause_c; pause_w; }
END
    echo "workload() {"
    for i in "${!CALLS[@]}"; do
        echo "    ${CALLS[i]}; pause_${1:i:1}"
    done
    echo '}'
}

# Each state's files, without their time stamps.
trees_in() {
    jq -c '.results[].states[] | [.tree[] | select(.type == "file" and (.path | test("FSCK|lost.found"; "i") | not)) | [.path, .size, .text]]' "$@" | sort -u
}

# same_as_real_timers PROFILE [SETTING]: its timer becomes a short one. F2FS has that in its garbage collector.
same_as_real_timers() {
    local fs=$1 pattern round run=(--torn none --no-explain --json)
    mkdir "$fs"
    printf '%s\n' "extends = $fs" "${@:2}" >"$fs/real.profile"
    sed -n 's/commit=3600/commit=1/p; s/background_gc=off/background_gc=on/p' "$TOP/profiles/$fs.profile" >>"$fs/real.profile"
    for pattern in cccc bbbb cccw ccwc cwcc; do
        write_real $pattern >"$fs/$pattern.sh"
    done
    write_real nnnn | grep -v '^setup' >"$fs.sh"
    "$POWERCUT" run "$fs.sh" --fs "$fs" --timers all "${run[@]}" --budget 1200 >"$fs.model" || [ $? = 1 ]
    # A real timer may fire early on a busy host, and then leaves other states than were meant.
    for round in 1 2 3 4 5; do
        "$POWERCUT" run "$fs" --fs "$fs/real.profile" --timers off "${run[@]}" --budget 300 --jobs 5 >"$fs.real$round" || [ $? = 1 ]
        [ -n "$(comm -13 <(trees_in "$fs".real*) <(trees_in "$fs.model"))" ] || break
    done
    [ "$(trees_in "$fs".real* | wc -l)" -gt 3 ] || fail "on $fs the real timers did not fire"
    diff <(trees_in "$fs".real*) <(trees_in "$fs.model") || fail "on $fs the real timers (<) and the model (>) differ"
}

test_ext4() {
    local fs
    for fs in ext4{,-dj,-writeback,-async-commit,-external-journal}; do
        same_as_real_timers "$fs"
    done
    for fs in ext4-4k ext4-fast-commit overlay; do
        same_as_real_timers $fs 'mount_options = noinit_itable,commit=1'
    done
}

test_xfs_btrfs_and_f2fs() {
    local fs
    for fs in xfs{,-external-log} btrfs{,-raid1} f2fs{,-strict}; do
        same_as_real_timers "$fs"
    done
}

test_without_a_journal() {
    local fs
    for fs in vfat fat32 exfat; do
        same_as_real_timers $fs
    done
}
