# PerSeVerE, figure 4: an append to a block that is partly filled may leave the new size with zeroes,
# shown as 0, in place of the data.
# guarantee: a partly filled block grows by its data or by zeroes
# outcomes: foo, foo000, foobar

setup() {
    printf foo >file
}

workload() {
    printf bar >>file
    writeback --metadata
    fsync file
}

outcome() {
    tr '\0' 0 <file
}
