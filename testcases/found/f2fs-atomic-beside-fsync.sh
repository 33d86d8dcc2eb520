# F2FS: nothing keeps another task's fsync out of an atomic update, and it makes a part of that durable.
# types: f2fs
# needs: atomic_files
# crash-points: all

workload() {
    touch foo
    sync
    hold before f2fs_write_end -- perform atomic_update foo 81920 65536
    fsync foo
    release
}
