#include "pipeline/import.h"

#include "common/file.h"
#include "common/text.h"
#include "pipeline/stages.h"
#include "tracer/log-writes.h"
#include "workloads/discover.h"

#include <fcntl.h>

#define ALIGNMENT 4096

/* Returns the index of the first mark from @first on that is called @name, or any if that is NULL.
 */
static unsigned find_mark(const Log *log, unsigned first, const char *name)
{
    for (; first < log->entries->len; first++) {
        const char *mark = g_array_index(log->entries, LogEntry, first).mark;

        if (mark && (name ? g_str_equal(mark, name) : !g_str_equal(mark, "dm-log-writes-end"))) {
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

/* Crashes fall among the entries from @first up to @end. */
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
    *end = MIN(find_mark(log, *first, to ? to : "dm-log-writes-end"),
               !to && mark == ours ? find_mark(log, *first, "end") : count);
    return !to || *end < count || fail_mark(log, *first, to, error);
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
static json_t *trace_job(Run *run, const Log *log, int disk, unsigned first, unsigned end,
                         GError **error)
{
    const Job *job = run->jobs->pdata[0];
    g_autoptr(Base) base = base_store(disk, run->workspace->bases, error);
    g_autofree char *path = job_path(job, TRACE_FILE);
    Tracer tracer = {run->lab->pool, base ? lab_machine(run->lab, job, base->size, 1, error) : NULL,
                     job->profile,   lab_trace_seconds(run->lab),
                     false,          0};

    if (!tracer.machine || !log_write_trace(log, first, end, base->size, path, error)) {
        return NULL;
    }
    if (!tracer_check_base(&tracer, base, error)) {
        g_prefix_error(error, "the disk before the first crash is not right; see to --fs, --from, "
                              "--size and --base: ");
        return NULL;
    }
    return job_trace_record(job, base, error);
}

json_t *import_log(const char *path, json_t *options, GError **error)
{
    g_autoptr(Log) log = log_open(path, error);
    unsigned first = 0, end = 0;

    if (log && !find_window(log, options, &first, &end, error)) {
        g_prefix_error(error, "%s: ", path);
        return NULL;
    }
    g_auto(Fd) disk = log ? disk_before(log, first, options, error) : -1;
    g_autoptr(GPtrArray) tests = disk < 0 ? NULL : test_for(path, options, error);
    json_object_update_new(
        options, json_pack("{sb si}", "imported", true, "sector-size", log ? log->sector_size : 0));
    g_autoptr(Run) run = tests ? run_create_for(tests, options, true, error) : NULL;
    g_autoptr(json_t) record = run ? trace_job(run, log, disk, first, end, error) : NULL;
    if (!record || !job_save_record(run->jobs->pdata[0], STAGE_TRACE, record, error)) {
        return NULL;
    }
    const Job *job = run->jobs->pdata[0];
    json_object_update_new(record,
                           json_pack("{ss ss}", "test", job->test->name, "fs", job->profile->name));
    return g_steal_pointer(&record);
}
