# An overwrite needs no commit, so its own write and one flush are all that fdatasync waits for. If
# either fails, fdatasync has to say so.
# fail: all

setup() {
    echo old >file
}

workload() {
    echo new 1<>file
    fdatasync file
}
