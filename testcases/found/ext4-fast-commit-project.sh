# ext4: a change of a file's project puts a quota file into the fast commit, whose replay then reports an error.
# types: ext4
# needs: projects
# mkfs-options: -O fast_commit -b 4096

workload() {
    touch foo
    sync
    perform project foo 1010
    fsync foo
}
