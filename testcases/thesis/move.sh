# Move a file to another directory, under another name.

setup() {
    echo hello >myfile
    mkdir dir
}

workload() {
    mv myfile dir/myfile2
    sync
}
