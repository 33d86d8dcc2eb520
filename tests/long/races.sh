# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The program's threads under ThreadSanitizer, with real guests.

# sanitized STATUS PROGRAM ARGUMENT...: GLib's slices would pass between threads unseen by malloc, and
# ThreadSanitizer cannot cope with all of a new kernel's random addresses.
sanitized() {
    local wanted=$1 program=$2 status=0
    shift 2
    G_SLICE=always-malloc TSAN_OPTIONS=exitcode=66 setarch -R "$TOP/build/threads/$program" "$@" >stdout 2>stderr || status=$?
    [ "$status" = "$wanted" ] || fail "$program $* exited with $status, not $wanted: $(head -n 60 stderr)"
}

test_a_race_is_seen_and_a_lock_is_too() {
    sanitized 66 canary
    says stderr 'data race'
    sanitized 0 canary locked
}

# The ladder, regions, torn writes, confirmations and explanations, with several jobs at once.
test_run() {
    cat >data.sh <<'EOF'
# expect: atomic
setup() { xfs_io -f -c 'pwrite -q -S 0x61 0 16k' file; }
workload() { xfs_io -c 'pwrite -q -S 0x62 0 16k' file; fsync file; }
EOF
    sanitized 0 powercut run thesis/mkdir --prune reads --budget 60 --jobs 3
    sanitized 1 powercut run data.sh thesis/cm4 --fs btrfs,ext4 --jobs 3
}

test_campaign() {
    sanitized 1 powercut campaign --operations creat,link --sample 8 --mount-options barrier=0 --budget 8 --jobs 3 --out hunt
}
