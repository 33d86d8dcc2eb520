#include "campaign/batch.h"

/* After a commit comes a pause, so many times as long. */
#define PAUSE_FACTOR 50
#define LONGEST_PAUSE (5 * G_TIME_SPAN_SECOND)
#define RETRY_PAUSE (50 * G_TIME_SPAN_MILLISECOND)

struct Batch {
    sqlite3 *db;
    GMutex *mutex;
    GCond changed;
    GThread *thread;
    bool stopping, complained;
    int64_t due, blocked_since;
    GError *failure;
};

static bool is_open(const Batch *batch)
{
    return !sqlite3_get_autocommit(batch->db);
}

static void note_reader(Batch *batch, int64_t now)
{
    batch->blocked_since = batch->blocked_since ? batch->blocked_since : now;
    batch->due = now + RETRY_PAUSE;
    if (!batch->complained && now - batch->blocked_since > SQL_BUSY_MILLISECONDS * 1000L) {
        batch->complained = true;
        g_message("%s: another program is reading it; no result is stored until that has finished",
                  sqlite3_db_filename(batch->db, "main"));
    }
}

static void try_commit(Batch *batch)
{
    int64_t start = g_get_monotonic_time();
    g_autoptr(GError) error = NULL;

    sqlite3_busy_timeout(batch->db, 0);
    if (sql_script(batch->db, "COMMIT", &error)) {
        int64_t now = g_get_monotonic_time();

        batch->blocked_since = 0;
        batch->due = now + MIN(PAUSE_FACTOR * (now - start), LONGEST_PAUSE);
    } else if (sqlite3_errcode(batch->db) == SQLITE_BUSY && is_open(batch)) {
        note_reader(batch, start);
    } else {
        batch->failure = g_steal_pointer(&error);
        sql_end(batch->db, false, NULL);
    }
    sqlite3_busy_timeout(batch->db, SQL_BUSY_MILLISECONDS);
}

static gpointer keep_committing(gpointer data)
{
    Batch *batch = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(batch->mutex);

    while (!batch->stopping) {
        if (!is_open(batch)) {
            g_cond_wait(&batch->changed, batch->mutex);
        } else if (g_get_monotonic_time() < batch->due) {
            g_cond_wait_until(&batch->changed, batch->mutex, batch->due);
        } else {
            try_commit(batch);
        }
    }
    return NULL;
}

Batch *batch_new(sqlite3 *db, GMutex *mutex)
{
    Batch *batch = g_new0(Batch, 1);

    batch->db = db;
    batch->mutex = mutex;
    batch->thread = g_thread_new("commit", keep_committing, batch);
    return batch;
}

void batch_free(Batch *batch)
{
    g_mutex_lock(batch->mutex);
    batch->stopping = true;
    g_cond_signal(&batch->changed);
    g_mutex_unlock(batch->mutex);
    g_thread_join(batch->thread);
    sql_end(batch->db, is_open(batch), NULL);
    g_cond_clear(&batch->changed);
    g_clear_error(&batch->failure);
    g_free(batch);
}

static bool is_sound(const Batch *batch, GError **error)
{
    if (batch->failure) {
        g_propagate_error(error, g_error_copy(batch->failure));
    }
    return !batch->failure;
}

bool batch_run(Batch *batch, const char *const *statements, const json_t *parameters,
               GError **error)
{
    bool ok = !batch->failure &&
              (is_open(batch) || sql_script(batch->db, "BEGIN IMMEDIATE", &batch->failure));

    sqlite3_busy_timeout(batch->db, 0); /* from here on only a reader can be in the way */
    for (; ok && *statements; statements++) {
        ok = sql_run(batch->db, *statements, parameters, &batch->failure);
    }
    sqlite3_busy_timeout(batch->db, SQL_BUSY_MILLISECONDS);
    if (!ok) {
        sql_end(batch->db, false, NULL);
    }
    g_cond_signal(&batch->changed);
    return is_sound(batch, error);
}

bool batch_finish(Batch *batch, GError **error)
{
    while (is_open(batch)) {
        try_commit(batch);
        g_usleep(is_open(batch) ? RETRY_PAUSE : 0);
    }
    return is_sound(batch, error);
}
