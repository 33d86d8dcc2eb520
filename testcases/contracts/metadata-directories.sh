# RapidFSCQ: if an operation survives a crash, so do all before it. Here they are in different
# directories, and only the last file is synced.
# guarantee: metadata_prefix
# expect: metadata_prefix

setup() {
    mkdir A B
    touch A/old
}

workload() {
    touch A/new
    rm A/old
    touch B/new
    fsync B/new
}
