#include "pipeline/import.h"

#include "common/file.h"
#include "common/text.h"
#include "formats/log-order.h"
#include "formats/testcase-file.h"
#include "pipeline/stages.h"
#include "workloads/discover.h"

#include <fcntl.h>

#define ALIGNMENT 4096

/* Crashes fall among the entries from @first up to @end. */
typedef struct {
    unsigned first, end;
    bool partial;    /* that is less than was asked for */
    GString *caveat; /* what is not covered, and what is assumed */
} Window;

/* Returns the index of the first mark from @first on that is called @name, or any if that is NULL.
 */
static unsigned find_mark(const Log *log, unsigned first, const char *name)
{
    for (; first < log->entries->len; first++) {
        const char *mark = g_array_index(log->entries, LogEntry, first).mark;

        if (mark && (name ? g_str_equal(mark, name) : !g_str_equal(mark, LOG_END_MARK))) {
            break;
        }
    }
    return first;
}

static bool fail_mark(const Log *log, unsigned first, const char *name, GError **error)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_new_null_terminated(1, NULL, TRUE);

    for (unsigned i = first; (i = find_mark(log, i, NULL)) < log->entries->len && marks->len < 50;
         i++) {
        g_ptr_array_add(marks, g_array_index(log->entries, LogEntry, i).mark);
    }
    g_autofree char *suggestion = marks->len ? text_suggest(name, (const char *const *)marks->pdata)
                                             : g_strdup("it has none at all");
    return fail_input(error, "has no mark '%s'%s; %s", name, first ? " after the first crash" : "",
                      suggestion);
}

static bool find_window(const Log *log, const json_t *options, unsigned *first, unsigned *end,
                        GError **error)
{
    const char *from = json_string_value(json_object_get(options, "from")),
               *to = json_string_value(json_object_get(options, "to"));
    unsigned count = log->entries->len, ours = find_mark(log, 0, "start");
    unsigned mark = from                               ? find_mark(log, 0, from)
                    : ours < count                     ? ours
                    : json_object_get(options, "base") ? count
                                                       : find_mark(log, 0, NULL);

    if (mark == count && (from || !json_object_get(options, "base"))) {
        return from ? fail_mark(log, 0, from, error)
                    : fail_input(error, "has no mark after which its file system exists; give "
                                        "--base, the disk as it was before the log");
    }
    *first = mark == count ? 0 : mark + 1;
    *end = MIN(find_mark(log, *first, to ? to : LOG_END_MARK),
               !to && mark == ours ? find_mark(log, *first, "end") : count);
    return !to || *end < count || fail_mark(log, *first, to, error);
}

/* Begins a clause of the caveat. */
static GString *next_clause(const Window *window)
{
    return g_string_append(window->caveat, window->caveat->len ? "; " : "");
}

static char *describe_place(const Log *log, unsigned entry)
{
    unsigned mark = entry;

    while (mark && !g_array_index(log->entries, LogEntry, mark - 1).mark) {
        mark--;
    }
    return mark ? g_strdup_printf("entry %u, after the mark '%s'", entry,
                                  g_array_index(log->entries, LogEntry, mark - 1).mark)
                : g_strdup_printf("entry %u", entry);
}

static void note_doubt(const Log *log, const LogDoubt *doubt, const Window *window)
{
    g_string_append_printf(next_clause(window),
                           "the log does not say whether the FUA write of entry %u or the plain "
                           "write of entry %u was the last to write sector %" G_GUINT64_FORMAT,
                           doubt->fua, doubt->plain, doubt->extent.offset / log->sector_size);
}

/*
 * Unless --fua-write settles it, the window ends where a disk would be a guess. If the disk at its
 * start is one already, nothing is certain, and there the FUA write is taken to be the newer.
 */
static bool settle_order(Log *log, const char *choice, Window *window, GError **error)
{
    g_autoptr(GArray) doubts = log_find_doubts(log, window->first, window->end, error);
    const LogDoubt *assumed = NULL;
    bool fua_wins = !g_str_equal(choice, "older");
    unsigned index = 0, count = 0;

    if (!doubts) {
        return false;
    }
    for (; index < doubts->len &&
           (*choice || g_array_index(doubts, LogDoubt, index).plain < window->first);
         index++) {
        const LogDoubt *doubt = &g_array_index(doubts, LogDoubt, index);

        if (fua_wins) {
            log_let_fua_win(log, doubt);
        }
        if (doubt->lasts || doubt->plain >= window->first) {
            assumed = count++ ? assumed : doubt;
        }
    }
    if (assumed) {
        note_doubt(log, assumed, window);
        g_string_append_printf(window->caveat,
                               ", and the FUA write is assumed to be the %s (places in doubt: %u), "
                               "so trust a finding only if '--fua-write %s' shows it too",
                               fua_wins ? "newer" : "older", count, fua_wins ? "older" : "newer");
    }
    if (index < doubts->len) {
        window->end = log_stop_at_doubt(log, doubts, index, window->end);
        window->partial = true;
        g_autofree char *place = describe_place(log, window->end);
        note_doubt(log, &g_array_index(doubts, LogDoubt, index), window);
        g_string_append_printf(window->caveat,
                               ", so that plain write is not covered, nor any crash from %s; "
                               "'--fua-write newer' or 'older' goes on",
                               place);
    }
    return true;
}

/* The window's last mark is missing if it reaches the end of the log. */
static void note_missing_end(const Log *log, Window *window)
{
    if (window->end == log->entries->len) {
        g_autofree char *place = describe_place(log, window->end);

        window->partial = true;
        g_string_append_printf(next_clause(window),
                               "the log has no end mark, as when its device was full or it was "
                               "copied before the target was removed, so the run is not covered "
                               "from %s",
                               place);
    }
}

/* Returns the disk as it is when the window begins. */
static int disk_before(const Log *log, unsigned first, const json_t *options, GError **error)
{
    const char *path = json_string_value(json_object_get(options, "base"));
    g_auto(Fd) given = path ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    uint64_t size = path                        ? file_size(given)
                    : json_int(options, "size") ? (uint64_t)json_int(options, "size")
                                                : log->extent;

    if (path && given < 0) {
        fail_input(error, "%s: %s; give --base a raw disk image", path, g_strerror(errno));
        return -1;
    }
    if (size < log->extent || !size) {
        fail_input(error,
                   "the log writes up to byte %" G_GUINT64_FORMAT
                   ", which does not fit the disk; give the right --base or --size",
                   log->extent);
        return -1;
    }
    g_auto(Fd) fd = file_anonymous(size, error);
    bool ok =
        fd >= 0 && ((ftruncate(fd, (off_t)((size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT)) == 0 &&
                     (!path || file_copy(given, 0, fd, 0, size))) ||
                    fail_errno(error, "cannot make a disk of that size"));
    return ok && log_apply(log, first, fd, error) ? fd_steal(&fd) : -1;
}

static GPtrArray *test_for(const char *path, const json_t *options, GError **error)
{
    g_autofree char *file = g_path_get_basename(path);
    g_autofree char *name = text_from_bytes(file, strlen(file));

    if (json_object_get(options, "test")) {
        return discover_tests((char *[]){(char *)json_text(options, "test"), NULL}, error);
    }
    GPtrArray *tests = g_ptr_array_new_with_free_func((GDestroyNotify)testcase_free);
    g_ptr_array_add(tests, testcase_parse(name, path, "workload() { true; }\n", NULL));
    return tests;
}

/* A wrong profile or size would make a finding of every image. */
static json_t *trace_job(Run *run, const Log *log, int disk, const Window *window, GError **error)
{
    const Job *job = run->jobs->pdata[0];
    g_autoptr(Base) base = base_store(disk, run->workspace->bases, error);
    g_autofree char *path = job_path(job, TRACE_FILE);
    Tracer tracer = {run->lab->pool, base ? lab_machine(run->lab, job, base->size, 1, error) : NULL,
                     job->profile,   lab_trace_seconds(run->lab),
                     false,          0};

    if (!tracer.machine ||
        !log_write_trace(log, window->first, window->end, base->size, path, error)) {
        return NULL;
    }
    if (!tracer_check_base(&tracer, base, error)) {
        g_prefix_error(error,
                       "the disk before the first crash is not right; see to --fs, --from, "
                       "--size and --base%s%s: ",
                       window->caveat->len ? "; also, " : "", window->caveat->str);
        return NULL;
    }
    json_t *record = job_trace_record(job, base, error);
    if (record && window->caveat->len) {
        json_object_update_new(record, json_pack("{ss sb}", "caveat", window->caveat->str,
                                                 "partial", window->partial));
    }
    return record;
}

json_t *import_log(const char *path, json_t *options, GError **error)
{
    g_autoptr(Log) log = log_open(path, error);
    g_autoptr(GString) caveat = g_string_new(NULL);
    Window window = {.caveat = caveat};

    if (!log) {
        return NULL;
    }
    if (!find_window(log, options, &window.first, &window.end, error)) {
        g_prefix_error(error, "%s: ", path);
        return NULL;
    }
    note_missing_end(log, &window);
    g_auto(Fd) disk = settle_order(log, json_text(options, "fua-write"), &window, error)
                          ? disk_before(log, window.first, options, error)
                          : -1;
    g_autoptr(GPtrArray) tests = disk < 0 ? NULL : test_for(path, options, error);
    json_object_update_new(options,
                           json_pack("{sb si}", "imported", true, "sector-size", log->sector_size));
    g_autoptr(Run) run = tests ? run_create_for(tests, options, true, error) : NULL;
    g_autoptr(json_t) record = run ? trace_job(run, log, disk, &window, error) : NULL;
    if (!record || !job_save_record(run->jobs->pdata[0], STAGE_TRACE, record, error)) {
        return NULL;
    }
    const Job *job = run->jobs->pdata[0];
    json_object_update_new(record,
                           json_pack("{ss ss}", "test", job->test->name, "fs", job->profile->name));
    return g_steal_pointer(&record);
}
