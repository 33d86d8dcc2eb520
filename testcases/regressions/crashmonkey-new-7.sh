# CrashMonkey, table 5, bug 7: on btrfs, fsync of a file did not persist its name in another
# directory. The paper gives only the consequence; the workload is a short one that can show it.
# needs: hardlinks

workload() {
    touch foo
    mkdir A
    ln foo A/bar
    fsync foo
}
