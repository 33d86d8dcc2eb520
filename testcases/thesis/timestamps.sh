# Make a file, and set its access and modification times to a day in 2020. Looking at a crash image
# must not change them.

workload() {
    echo hello >myfile
    touch -d '2020-01-02 03:04:06' myfile
    sync
}
