# F2FS: a directory that is moved with RENAME_WHITEOUT keeps its old parent's number in its inode, and
# fsck.f2fs takes that for a wrong "..". It takes no power cut.
# types: f2fs
# needs: whiteouts

setup() { mkdir A A/C B; }

workload() {
    perform whiteout A/C B
    sync
}
