# The save of vim with 'set nofsync': the backup is removed while the new file is in memory only.
# guarantee: vim: a backup by renaming keeps a version, with nofsync
# outcomes: file old, file new, backup only

setup() {
    echo old >f.txt
}

workload() {
    mv f.txt f.txt~
    exec 3>f.txt
    writeback --metadata . f.txt
    echo new >&3
    exec 3>&-
    rm f.txt~
    writeback --metadata
}

# "both lost" is what the backup is there to prevent.
outcome() {
    if grep -qx -e old -e new f.txt 2>/dev/null; then
        echo "file $(cat f.txt)"
    elif grep -qx old f.txt~ 2>/dev/null; then
        echo backup only
    else
        echo both lost
    fi
}
