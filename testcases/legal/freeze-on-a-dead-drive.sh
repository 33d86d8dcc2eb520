# XFS repeats a failed write of metadata for ever unless it is told otherwise
# (Documentation/admin-guide/xfs.rst). That a freeze then waits is no hang of the kernel.
# needs: freeze
# fail: writes

workload() {
    fsfreeze --freeze /mnt
    fsfreeze --unfreeze /mnt
}
