# dpkg installs a package with --force-unsafe-io, which is unsafe: on btrfs this test is meant to fail.
# root: host
# programs: dpkg, dpkg-deb
# needs: permissions, hardlinks
# budget: 64

setup() {
    mkdir -p /tmp/package/DEBIAN /tmp/package/opt var/lib/dpkg/updates var/lib/dpkg/info
    printf 'Package: hello\nVersion: 1\nArchitecture: all\nMaintainer: powercut\nDescription: a file\n' >/tmp/package/DEBIAN/control
    echo hello >/tmp/package/opt/greeting
    dpkg-deb -Znone --build /tmp/package /tmp/hello.deb >/dev/null
    touch var/lib/dpkg/status
    rm -rf /etc/dpkg/dpkg.cfg.d # a container's has force-unsafe-io
}

workload() {
    dpkg --root=. --log=/dev/null --force-unsafe-io --install /tmp/hello.deb
    ack hello
}

# Its database can be read, and a package that it calls installed is whole.
check() {
    dpkg-query --admindir=var/lib/dpkg --show --showformat '${Package} ${db:Status-Status}\n' >/tmp/states
    sed -n 's/ installed$//p' /tmp/states >/tmp/found
    [ ! -s /tmp/found ] || grep -q hello opt/greeting || { echo 'hello is installed, but its file is not whole' && false; }
    while read -r key; do
        grep -q -x "$key" /tmp/found || { echo "$key was acknowledged, and is gone" && false; }
    done <"$ACKS"
}
