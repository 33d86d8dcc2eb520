# btrfs: the log has a file's verity flag, and not its descriptor. So the file cannot be opened
# after its fsync, however old its data are.
# types: btrfs
# needs: verity

setup() {
    echo precious >foo
}

workload() {
    perform verity foo
    fsync foo
}
