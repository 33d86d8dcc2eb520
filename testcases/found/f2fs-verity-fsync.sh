# f2fs: a file that gets fs-verity and is synced comes back with its tree counted into its size,
# and cannot be opened.
# types: f2fs
# needs: verity

workload() {
    touch foo
    perform verity foo
    fsync foo
}
