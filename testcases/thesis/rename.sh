# Rename a file over another.

setup() {
    echo hello >myfile
    echo goodbye >myfile2
}

workload() {
    mv myfile2 myfile
    sync
}
