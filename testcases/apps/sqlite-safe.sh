# SQLite with a rollback journal and synchronous=EXTRA: a commit is atomic and durable.
# programs: sqlite3

setup() {
    sqlite3 bank.db 'CREATE TABLE account (name, balance); CREATE TABLE history (amount);
                     INSERT INTO account VALUES (1, 100), (2, 0);'
}

workload() {
    sqlite3 bank.db 'PRAGMA synchronous = EXTRA; PRAGMA journal_mode = DELETE; BEGIN;
                     UPDATE account SET balance = balance - 30 WHERE name = 1;
                     UPDATE account SET balance = balance + 30 WHERE name = 2;
                     INSERT INTO history VALUES (30); COMMIT;'
    checkpoint committed # claims nothing of the database, and lets check know of the commit
}

# The transfer is whole or absent, and once it is committed it is there.
check() {
    [ "$(sqlite3 bank.db 'PRAGMA integrity_check')" = ok ]
    found=$(sqlite3 bank.db 'SELECT group_concat(balance), (SELECT count(*) FROM history) FROM account')
    echo "balances and transfers: $found"
    [ "$found" = '70,30|1' ] || [ "$found $CHECKPOINT" = '100,0|0 0' ]
}
