# btrfs: it takes the dirsync mount option and attribute, and never looks at either.
# mount-options: dirsync

workload() {
    mkdir d
}
