# F2FS: punching a hole that ends beyond the end of a file makes the file longer after a crash.
# It has a twin: an fsync during a write, a reservation or an insertion keeps a size that is rounded up.
# needs: punch_hole

workload() {
    xfs_io -f -c 'pwrite -q 0 7096' foo
    fsync foo
    xfs_io -c 'fpunch 1000 8192' foo
    fsync foo
}
