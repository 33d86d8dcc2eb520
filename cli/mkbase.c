/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The profile's own mkfs runs in one of our guests, as for any base. libguestfs then puts a GPT
 * around that file system, and fills it. It is driven through guestfish, so that only those who
 * make base images need it installed.
 */
#include "cli/command.h"
#include "cli/output.h"
#include "common/inputs.h"
#include "formats/output-file.h"
#include "formats/testcase-file.h"
#include "kernels/unpack.h"
#include "resources/targets.h"
#include "vm/appliance.h"

#include <inttypes.h>

/* Before the partition and after it: room for the two tables, and the usual alignment. */
#define MARGIN (1U << 20)

/* Returns the job whose base is the partition. */
static const Job *job_for(Arena *arena, Resources *resources, const Options *options,
                          GError **error)
{
    const TestCase *test = ARENA_KEEP(
        arena, testcase_parse("mkbase", "mkbase", "workload() { true; }\n", NULL), testcase_free);
    Targets targets = {0};
    Pairs settings = {0};

    if (!targets_load(arena, resources, options, (Pairs){0}, &targets, error) ||
        (targets.count > 1 && !fail_input(error, "give one profile, and one kernel")) ||
        !profile_check_one_drive(targets.at->profile, "mkbase", error)) {
        return NULL;
    }
    LIST_EXTEND(arena, settings, targets.at->profile->settings);
    if (options->size) {
        pairs_set(arena, &settings, "size",
                  arena_printf(arena, "%" PRIu64, options->size / 4096 * 4096 - 2UL * MARGIN));
    }
    targets.at->profile = ARENA_KEEP(arena, profile_from_settings(settings, error), profile_free);
    return targets.at->profile ? job_new(arena, test, targets.at, options, error) : NULL;
}

/* Whatever it is given, libguestfs gets a plain tar file. */
static bool pack_contents(const char *from, const char *tar, GError **error)
{
    if (!g_file_test(from, G_FILE_TEST_IS_DIR)) {
        return unpack_to_tar(from, tar, error);
    }
    g_autofree char *said =
        process_output((const char *[]){"tar", "--create", "--xattrs", "--numeric-owner",
                                        "--sort=name", "--force-local", "--file", tar, ".", NULL},
                       from, error);
    return said != NULL;
}

static bool partition_and_fill(const OutputFile *image, const Base *base, uint64_t sector_size,
                               const char *tar, bool kvm, GError **error)
{
    g_autoptr(GStrvBuilder) command = appliance_command(image->folder, kvm, error);
    g_autofree char *block_size = g_strdup_printf("--blocksize=%" PRIu64, sector_size);
    g_autofree char *first = g_strdup_printf("%" PRIu64, MARGIN / sector_size);
    g_autofree char *last = g_strdup_printf("%" PRIu64, (MARGIN + base->size) / sector_size - 1);

    if (!command) {
        return false;
    }
    if (ftruncate(image->fd, (off_t)(base->size + 2UL * MARGIN)) != 0 ||
        !file_copy(base->fd, 0, image->fd, MARGIN, base->size)) {
        return fail_errno(error, "cannot write %s", image->path);
    }
    g_strv_builder_add_many(command, "--format=raw", block_size, "--add", image->partial, "run",
                            ":", "part-init", "/dev/sda", "gpt", ":", "part-add", "/dev/sda",
                            "primary", first, last, NULL);
    if (tar) {
        g_strv_builder_add_many(command, ":", "mount", "/dev/sda1", "/", ":", "tar-in", tar, "/",
                                "xattrs:true", ":", "umount-all", NULL);
    }
    g_auto(GStrv) argv = g_strv_builder_end(command);
    g_autofree char *said = process_output((const char *const *)argv, NULL, error);
    if (!said && strstr((*error)->message, "tar_in")) {
        (*error)->code = EXIT_INPUT;
        g_prefix_error(
            error,
            "the files do not fit; raise --size, or leave out what this file system cannot hold: ");
    }
    return said != NULL;
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    const char *output = options->output ? options->output : *arguments;
    g_autoptr(Arena) arena = arena_new();
    g_auto(OutputFile) image = {NULL};

    if (g_strv_length(arguments) + (options->output != NULL) != 1) {
        fail_input(error, "give --output FILE, where the image goes");
        return EXIT_INPUT;
    }
    options->jobs = 1;
    inputs_note(options->from);
    g_autoptr(Resources) resources = resources_new(options);
    if (!output_file_open(&image, output, options->force ? OUTPUT_REPLACES : OUTPUT_IS_NEW,
                          error) ||
        !appliance_is_installed(error)) {
        return EXIT_INPUT;
    }
    resources_keep_bases(resources, image.folder, NULL);
    g_autofree char *tar =
        options->from ? g_build_filename(image.folder, "contents.tar", NULL) : NULL;
    const Job *job = !tar || pack_contents(options->from, tar, error)
                         ? job_for(arena, resources, options, error)
                         : NULL;
    const Base *base = job ? resources_base(resources, job, error) : NULL;
    if (!base ||
        !partition_and_fill(&image, base, job->profile->sector_size, tar,
                            options->accel == ACCEL_KVM, error) ||
        !output_file_finish(&image, error)) {
        return EXIT_INPUT;
    }
    MadeBase made = {output, base->size + 2UL * MARGIN, MARGIN, base->size};
    if (image.is_stdout) {
        return EXIT_PASS;
    }
    if (options->json) {
        DOCUMENT_PRINT("base", made);
    } else {
        output_path(output, options);
    }
    return EXIT_PASS;
}

const Subcommand command_mkbase = {
    .name = "mkbase",
    .arguments = "--output FILE",
    .summary = "Make a base image with a GPT and one partition, for --base",
    .groups = OPTIONS_TARGET | OPTIONS_MKFS | OPTIONS_MKBASE | OPTIONS_MACHINE | OPTIONS_OUTPUT,
    .run = run,
};
