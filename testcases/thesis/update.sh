# Overwrite the middle of a file.

setup() {
    echo hello old world >myfile
}

workload() {
    printf new | dd of=myfile bs=3 seek=2 conv=notrunc status=none
    sync
}
