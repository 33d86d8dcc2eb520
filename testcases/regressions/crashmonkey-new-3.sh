# CrashMonkey, table 5, bug 3: on btrfs, fsync of a directory did not persist a directory in it.
# The paper gives only the consequence; the workload is a short one that can show it.
# needs: hardlinks

workload() {
    mkdir A B A/C
    touch B/foo
    fsync B/foo
    ln B/foo A/C/foo
    fsync A
}
