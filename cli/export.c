/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/crash.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "common/file.h"
#include "formats/log-writes.h"
#include "formats/output-file.h"

static void print_exported(const Exported *exported)
{
    Page page = output_page();

    page_add(&page, STYLE_PLAIN, "%s", exported->output);
    for (size_t i = 1; i < exported->drives.count; i++) {
        page_add(&page, STYLE_PLAIN, ", %s", exported->drives.at[i]);
    }
    page_add(&page, STYLE_PLAIN, "%s%s: ", exported->zones ? ", " : "", or_empty(exported->zones));
    if (exported->state) {
        page_add(&page, STYLE_PLAIN, "state %s", exported->state);
    } else {
        page_add(&page, STYLE_PLAIN, exported->writes ? "those writes" : "the trace");
    }
    page_add(&page, STYLE_PLAIN, " of %s on %s, ", exported->test, exported->fs);
    if (exported->writes) {
        page_line(&page, STYLE_PLAIN, "before recovery");
    } else {
        page_line(&page, STYLE_PLAIN, "for a disk of %.0f bytes of zeroes",
                  (double)exported->disk_size);
    }
    output_print(&page);
}

static bool export_zones(const OpenCrash *crash, int all, Exported *exported, GError **error)
{
    const Profile *profile = crash->job.job->profile;
    g_autofree char *text = zones_take_out(
        all, (Extent){(profile->drives - 1) * exported->disk_size, exported->disk_size},
        profile->zone_size);
    g_auto(OutputFile) file = {NULL};

    exported->zones = arena_printf(crash->job.arena, "%s.zones", exported->output);
    return (text || fail_errno(error, "cannot read the image")) &&
           output_file_open(&file, exported->zones, OUTPUT_REPLACES, error) &&
           (file_write_at(file.fd, text, strlen(text), 0) ||
            fail_errno(error, "cannot write %s", exported->zones)) &&
           output_file_finish(&file, error);
}

/* The first drive goes to @output, and each other to that name with its number: "x.img.2". */
static bool export_drives(const OpenCrash *crash, Exported *exported, GError **error)
{
    const Base *base = crash->job.records.recording.base;
    unsigned count = crash->job.job->profile->drives;
    g_auto(Fd) all = file_anonymous(base->size, error);
    bool ok = all >= 0 && image_export(crash->image, base->fd, all, error);

    exported->disk_size = base->size / count;
    ok = ok && (crash->job.job->profile->medium != MEDIUM_ZONED ||
                export_zones(crash, all, exported, error));
    for (unsigned i = 0; ok && i < count; i++) {
        const char *path =
            arena_printf(crash->job.arena, i ? "%s.%u" : "%s", exported->output, i + 1);
        g_auto(OutputFile) file = {NULL};

        LIST_ADD(crash->job.arena, exported->drives, path);
        ok = output_file_open(&file, path, OUTPUT_REPLACES, error) &&
             (file.target ||
              fail_input(error, "%s: is a stream, and each of %u drives needs a file; name one",
                         path, count)) &&
             ((ftruncate(file.fd, (off_t)exported->disk_size) == 0 &&
               file_copy(all, i * exported->disk_size, file.fd, 0, exported->disk_size)) ||
              fail_errno(error, "cannot write %s", path)) &&
             output_file_finish(&file, error);
    }
    return ok;
}

static bool export_disk(const OpenCrash *crash, OutputFile *file, const char *path, bool as_log,
                        GError **error)
{
    const Recording *recording = &crash->job.records.recording;
    const Profile *profile = crash->job.job->profile;

    return (!as_log || (profile->drives == 1 && profile->medium == MEDIUM_NVME) ||
            profile_check_one_drive(profile, "a dm-log-writes log", error)) &&
           output_file_open(file, path, OUTPUT_REPLACES, error) &&
           (as_log ? log_export(recording->trace, recording->base, file->fd, error)
                   : image_export(crash->image, recording->base->fd, file->fd, error)) &&
           output_file_finish(file, error);
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{

    const char *folder = stages_folder(arguments, options, error),
               *output = or_empty(options->output);
    bool as_log = options->export_format == EXPORT_LOG;

    if (!folder ||
        ((!*output ||
          (*or_empty(options->state) != '\0') + (options->writes != NULL) + as_log != 1) &&
         !fail_input(error, "give --state ID and --output FILE; or, in place of the "
                            "first, --writes LIST or --format dm-log-writes"))) {
        return EXIT_INPUT;
    }
    g_autoptr(Run) finished = run_open(folder, options, false, error);
    g_auto(OpenCrash) crash = {0};
    if (!finished || !crash_open(&crash, finished, options, error)) {
        return EXIT_INPUT;
    }
    const Job *job = crash.job.job;
    g_auto(OutputFile) file = {NULL};
    Exported exported = {job->test->name, job->profile->name,
                         crash.state,     as_log ? NULL : crash.writes,
                         output,          .disk_size = crash.job.records.recording.base->size};
    if (!((job->profile->drives > 1 || job->profile->medium == MEDIUM_ZONED) && !as_log
              ? export_drives(&crash, &exported, error)
              : export_disk(&crash, &file, output, as_log, error))) {
        return EXIT_INPUT;
    }
    if (file.is_stdout) {
        return EXIT_PASS;
    }
    if (options->json) {
        DOCUMENT_PRINT("exported", exported);
    } else {
        print_exported(&exported);
    }
    return EXIT_PASS;
}

const Subcommand command_export = {
    .name = "export",
    .arguments = "DIR --state ID --output FILE",
    .summary = "Write a raw sparse image of one crash, or a trace as a dm-log-writes log",
    .groups = OPTIONS_CRASH | OPTIONS_EXPORT | OPTIONS_FOLDER | OPTIONS_OUTPUT,
    .run = run,
};
