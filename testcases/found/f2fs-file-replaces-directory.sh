# F2FS: recovery gives a synced file the name of a directory that was emptied and removed since the
# last checkpoint. It frees that directory, and not what the checkpoint still has in it.

setup() {
    mkdir name
    touch name/file
}

workload() {
    rm -r name
    touch name
    fsync name
}
