# sed -i writes a new file and renames it over the old one, with no fsync. ext4 writes the data first
# (auto_da_alloc), so this passes there, and fails with --mount-options noauto_da_alloc.
# programs: sed

setup() {
    echo old >file
}

workload() {
    sed -i s/old/new/ file
    fsync .
}

check() {
    grep -qx -e old -e new file
}
