# ext4: an overwrite of data that lies in the inode does not make fdatasync wait for its transaction.
# types: ext4
# mkfs-options: -O inline_data

setup() {
    echo old >foo
}

workload() {
    echo new 1<>foo
    fdatasync foo
}
