/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "formats/log-window.h"
#include "formats/records.h"
#include "formats/testcase-file.h"
#include "report/summary.h"
#include "workloads/discover.h"

#include <fcntl.h>

#define ALIGNMENT 4096

/* Returns the disk as it is when the window begins. */
static int disk_before(const Log *log, unsigned first, const Options *options, GError **error)
{
    const char *path = options->base;
    g_auto(Fd) given = path ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    uint64_t size = path ? file_size(given) : options->size ? options->size : log->extent;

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

static GPtrArray *test_for(const char *path, const Options *options, GError **error)
{
    g_autofree char *file = g_path_get_basename(path);
    g_autofree char *name = text_from_bytes(file, strlen(file));

    if (options->test) {
        return discover_tests((char *[]){(char *)options->test, NULL}, error);
    }
    GPtrArray *tests = g_ptr_array_new_with_free_func((GDestroyNotify)testcase_free);
    g_ptr_array_add(tests, testcase_parse(name, path, "workload() { true; }\n", NULL));
    return tests;
}

/* A wrong profile or size would make a finding of every image. */
static bool record_job(JobRun *job, const Log *log, int disk, const Window *window, GError **error)
{
    Recording *recording = &job->records.recording;
    g_autofree char *path = job_path(job->job, TRACE_FILE);

    if (!(recording->base = base_store(disk, job->resources->bases, error))) {
        return false;
    }
    Tracer tracer = resources_tracer(job->resources, job->job, &qemu_backend, recording->base->size,
                                     FOR_IMAGES, error);
    if (!tracer.machine ||
        !(recording->trace = log_write_trace(log, window->first, window->end, recording->base->size,
                                             path, error))) {
        return false;
    }
    if (!tracer_check_base(&tracer, recording->base, error)) {
        g_prefix_error(error,
                       "the disk before the first crash is not right; see to --fs, --from, "
                       "--size and --base%s%s: ",
                       window->caveat->len ? "; also, " : "", window->caveat->str);
        return false;
    }
    recording->has_caveat = window->caveat->len;
    recording->caveat = recording->has_caveat ? window->caveat->str : NULL;
    recording->partial = window->partial;
    return pipeline_adopt(job, error);
}

static void print_standing(Standing standing, const Options *options)
{
    Standings standings = {&standing, 1};
    Page page = output_page();

    if (options->json) {
        DOCUMENT_PRINT("results", standings);
    } else {
        summary_write_stage(&page, standings);
        if (standing.records.recording.caveat) {
            page_line(&page, STYLE_NOTE, "Note: %s.", standing.records.recording.caveat);
        }
        page_line(&page, STYLE_PLAIN,
                  "Go on with 'powercut test' and 'powercut classify', or with 'powercut compare', "
                  "on %s.",
                  options->out);
    }
    output_print(&page);
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    if (g_strv_length(arguments) != 1 || !*or_empty(options->out)) {
        fail_input(error, "give one log, and --out DIR for the run that it becomes");
        return EXIT_INPUT;
    }
    g_autoptr(Log) log = log_open(*arguments, error);
    g_autoptr(GString) caveat = g_string_new(NULL);
    Window window = {.caveat = caveat};
    g_auto(Fd) disk = log && log_find_window(log, *arguments, options, &window, error)
                          ? disk_before(log, window.first, options, error)
                          : -1;
    GPtrArray *tests = disk < 0 ? NULL : test_for(*arguments, options, error);
    if (!tests) {
        return EXIT_INPUT;
    }
    OPTION_SET(options, imported, true);
    OPTION_SET(options, sector_size, log->sector_size);
    g_autoptr(Run) made = run_create_for(tests, options, true, error);
    if (!made ||
        !profile_check_one_drive((*made->jobs.at)->profile, "a dm-log-writes log", error)) {
        return EXIT_INPUT;
    }
    stages_tell_of_earlier(made);
    g_auto(JobRun) job = {made->arena, made->resources, .job = *made->jobs.at};
    if (record_job(&job, log, disk, &window, error)) {
        print_standing(job_run_standing(&job, STAGE_TRACE), options);
    }
    return EXIT_PASS;
}

const Subcommand command_import = {
    .name = "import",
    .arguments = "LOG --out DIR",
    .summary = "Stage 1 from a dm-log-writes log, in place of a workload",
    .groups = OPTIONS_TARGET | OPTIONS_IMPORT | OPTIONS_MOUNT | OPTIONS_IMAGES | OPTIONS_GUESTS |
              OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
