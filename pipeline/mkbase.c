/*
 * The profile's own mkfs runs in one of our guests, as for any base. libguestfs then puts a GPT
 * around that file system, and fills it. It is driven through guestfish, so that only those who
 * make base images need it installed.
 */
#include "pipeline/mkbase.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/staged.h"
#include "formats/testcase-file.h"
#include "kernels/unpack.h"
#include "pipeline/targets.h"
#include "vm/appliance.h"

#include <fcntl.h>
#include <inttypes.h>

/* Before the partition and after it: room for the two tables, and the usual alignment. */
#define MARGIN (1U << 20)

static Base *make_file_system(Lab *lab, json_t *options, const char *scratch, uint64_t *sector_size,
                              GError **error)
{
    g_autoptr(GPtrArray) targets = targets_load(lab, options, NULL, error);
    g_autoptr(TestCase) test = testcase_parse("mkbase", "mkbase", "workload() { true; }\n", NULL);

    if (!targets || (targets->len > 1 && !fail_input(error, "give one profile, and one kernel"))) {
        return NULL;
    }
    const Target *target = targets->pdata[0];
    if (json_int(options, "size")) {
        json_object_set_new(
            target->profile->settings, "size",
            json_sprintf("%" PRId64, json_int(options, "size") / 4096 * 4096 - 2L * MARGIN));
    }
    g_autoptr(Profile) profile = profile_from_settings(target->profile->settings, error);
    g_autoptr(Job) job = profile ? job_new(test, profile, target->kernel, options, error) : NULL;
    lab->bases = scratch;
    Base *base = job ? lab_base(lab, job, error) : NULL;
    *sector_size = target->profile->sector_size;
    return base ? base_ref(base) : NULL;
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

static bool partition_and_fill(const Staged *image, const Base *base, uint64_t sector_size,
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

json_t *mkbase(json_t *options, GError **error)
{
    const char *from = json_string_value(json_object_get(options, "from")),
               *output = json_text(options, "output");
    g_autoptr(Lab) lab = lab_new(options);
    g_auto(Staged) image = {NULL};
    uint64_t sector_size;

    if (!staged_open(&image, output, json_flag(options, "force"), error) ||
        !appliance_is_installed(error)) {
        return NULL;
    }
    g_autofree char *tar = from ? g_build_filename(image.folder, "contents.tar", NULL) : NULL;
    g_autoptr(Base) base = !from || pack_contents(from, tar, error)
                               ? make_file_system(lab, options, image.folder, &sector_size, error)
                               : NULL;
    if (!base ||
        !partition_and_fill(&image, base, sector_size, tar,
                            machine_wants_kvm(&(Machine){.accel = lab->options.accel}), error) ||
        !staged_finish(&image, error)) {
        return NULL;
    }
    return json_pack("{ss sI sI sI}", "output", output, "size",
                     (json_int_t)base->size + 2L * MARGIN, "partition_offset", (json_int_t)MARGIN,
                     "partition_size", (json_int_t)base->size);
}
