# btrfs: an exchange takes a name out of the log, and does not log the file that gets it. So a name
# that was synced, and has always stood for one file or the other, is gone.
# It also shows when an old directory is exchanged with a new one, which is then synced. The patch does not mend
# that.
# needs: exchange

setup() {
    mkdir A
    touch bar
}

workload() {
    touch foo
    fsync .
    fsync bar
    touch A/foo
    exchange bar A/foo
    fsync A/foo
}
