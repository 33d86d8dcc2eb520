# Only the second name of this file is ever synced. Once that is gone, so may the file be: btrfs logs
# B/foo without A/foo.
# needs: hardlinks

workload() {
    mkdir A B
    true >A/foo
    ln A/foo B/foo
    fsync B
    true >foo
    mv foo B/foo
    fsync B/foo
}
