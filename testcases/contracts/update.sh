# RapidFSCQ's crash_safe_update: the file has its old content or the new, and the new once the
# procedure has returned.
# guarantee: safe update: write, fdatasync, rename, fsync the directory

setup() {
    echo old >file
}

workload() {
    echo new >file.tmp
    fdatasync file.tmp
    mv file.tmp file
    fsync .
}

# The last checkpoint is the return to the caller.
check() {
    rm -f file.tmp
    grep -qx new file || { [ "$CHECKPOINT" -lt 2 ] && grep -qx old file; }
}
