# CrashMonkey, figure 1: btrfs did not mount, since replay unlinked a name twice. Fixed by "btrfs:
# fix log replay failure after unlink and link combination".
# needs: hardlinks

workload() {
    touch foo
    ln foo bar
    sync
    rm bar
    touch bar
    fsync bar
}
