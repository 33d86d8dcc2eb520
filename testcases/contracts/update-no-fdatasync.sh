# crash_safe_update without its fdatasync: nothing orders the data before the rename.
# guarantee: safe update without the fdatasync

setup() {
    echo old >file
}

workload() {
    echo new >file.tmp
    mv file.tmp file
    fsync .
}

# The last checkpoint is the return to the caller.
check() {
    rm -f file.tmp
    grep -qx new file || { [ "$CHECKPOINT" -lt 1 ] && grep -qx old file; }
}
