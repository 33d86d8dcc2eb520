# Under dirsync a rename stays in the write buffer: do_rename() asks whether the directories are
# synchronous only if the file itself is.
# types: ubifs
# mount-options: dirsync

setup() {
    touch foo
}

workload() {
    mv foo bar
}
