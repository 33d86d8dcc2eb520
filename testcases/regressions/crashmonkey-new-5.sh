# CrashMonkey, table 5, bug 5: on btrfs, fsync of both names of a file persisted only one. The
# paper gives only the consequence; the workload is a short one that can show it.
# needs: hardlinks

workload() {
    mkdir A B
    touch A/foo
    ln A/foo B/foo
    fsync A/foo
    fsync B/foo
}
