# LevelDB, through python3-plyvel, with writes that are not synced, which is unsafe: this test is meant to fail.
# root: host
# budget: 64

store() {
    /usr/bin/python3 -c "
import os, plyvel
db = plyvel.DB('db', create_if_missing=True)
$1"
}

setup() {
    store pass
}

workload() {
    store "
acks = os.open(os.environ['ACKS'], os.O_WRONLY | os.O_APPEND)
for key in b'a', b'b', b'c':
    db.put(key, b'value', sync=False)
    os.write(acks, key + b'\\n')"
}

check() {
    store "for key, value in db: print(key.decode())" >/tmp/found
    while read -r key; do
        grep -q -x "$key" /tmp/found || { echo "$key was acknowledged, and is gone" && false; }
    done <"$ACKS"
}
