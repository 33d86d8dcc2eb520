# Once ext4 has recorded an I/O error, a mount leaves removed files that were open to fsck
# (ext4_orphan_cleanup() in fs/ext4/orphan.c). So fsck may find them.
# fail: writes
# crash-points: checkpoints

workload() {
    exec 3>file
    rm file
    fsync --fd 3
}
