# LMDB, through python3-lmdb, with MDB_NOSYNC, which is unsafe: this test is meant to fail.
# root: host
# budget: 64

store() {
    /usr/bin/python3 -c "
import os, lmdb
db = lmdb.open('db', sync=False)
$1"
}

setup() {
    store pass
}

workload() {
    store "
acks = os.open(os.environ['ACKS'], os.O_WRONLY | os.O_APPEND)
for key in b'a', b'b', b'c':
    with db.begin(write=True) as change: change.put(key, b'value')
    os.write(acks, key + b'\\n')"
}

check() {
    store "for key, value in db.begin().cursor(): print(key.decode())" >/tmp/found
    while read -r key; do
        grep -q -x "$key" /tmp/found || { echo "$key was acknowledged, and is gone" && false; }
    done <"$ACKS"
}
