# ext4: after a fast commit of a new file that is open and has no name, the file system does not mount.
# types: ext4
# mkfs-options: -O fast_commit -b 4096

setup() {
    mkdir d
}

workload() {
    exec 3>file
    rm file
    fsync --fd 3
}
