# PerSeVerE: two processes that write the same bytes do so one after the other, so no crash mixes them.
# guarantee: parallel writes do not mix
# outcomes: foo, bar, qux
# cpus: 2

setup() {
    printf foo >file
}

workload() {
    printf bar >/tmp/bar
    printf qux >/tmp/qux
    taskset 1 xfs_io -c 'pwrite -q -i /tmp/bar 0 3' -c fdatasync file &
    taskset 2 xfs_io -c 'pwrite -q -i /tmp/qux 0 3' -c fdatasync file
    wait $!
}

outcome() {
    tr '\0' 0 <file
}
