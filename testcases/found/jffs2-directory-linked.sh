# A rename on JFFS2 is a link and then an unlink (jffs2_rename()). A power cut between them leaves a
# directory with two names, which the mount reports and does not mend.
# types: jffs2

setup() {
    mkdir A
}

workload() {
    mv A B
}
