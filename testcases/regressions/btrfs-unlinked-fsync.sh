# btrfs: fsync of a file that has lost its last name does not persist the deletion. It is xfstests
# generic/764.
# Fixed by "btrfs: fix fsync of files with no hard links not persisting deletion".

workload() {
    mkdir d
    exec 3>d/foo
    sync
    rm d/foo
    fsync --fd 3
}
