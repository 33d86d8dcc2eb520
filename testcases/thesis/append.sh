# Append text to a file.

setup() {
    echo hello >myfile
}

workload() {
    echo world >>myfile
    sync
}
