# crash_safe_update without its fsync of the directory: it returns with the rename still in memory.
# guarantee: safe update without the fsync of the directory

setup() {
    echo old >file
}

workload() {
    echo new >file.tmp
    fdatasync file.tmp
    mv file.tmp file
    checkpoint --nothing
}

# The last checkpoint is the return to the caller.
check() {
    rm -f file.tmp
    grep -qx new file || { [ "$CHECKPOINT" -lt 2 ] && grep -qx old file; }
}
