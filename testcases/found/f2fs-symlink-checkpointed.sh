# F2FS: a checkpoint takes in a new symbolic link without its target. f2fs_symlink() adds the name under the
# lock that keeps checkpoints out, and writes the target after it.
# types: f2fs
# needs: symlinks

workload() {
    hold before page_symlink -- ln -s target link
    sync
    release
}
