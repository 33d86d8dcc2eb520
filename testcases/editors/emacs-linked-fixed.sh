# emacs on a file that has other links, with the copy synced before the save begins.
# guarantee: nano, emacs: a backup by copying keeps a version, with fsync
# outcomes: file old, file new, backup only
# needs: hardlinks

setup() {
    echo old >f.txt
    ln f.txt link
    echo older >f.txt~
}

workload() {
    cat f.txt >f.txt~
    fsync f.txt~
    exec 3>f.txt
    writeback --metadata . f.txt
    echo new >&3
    fsync --fd 3
    exec 3>&-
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
