# F2FS: a new file that was synced comes back under its directory's old name. It is bug 10 of
# CrashMonkey's table 5. POSIX allows that, so the test claims the path itself.
# There is no fix for the default mode: fsync_mode=strict (the profile f2fs-strict) prevents it.
# types: f2fs

workload() {
    mkdir A
    sync
    mv A B
    touch B/foo
    fsync B/foo
    checkpoint B/foo
}
