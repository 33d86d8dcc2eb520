/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The images that jobs start from. */
#include "common/file.h"
#include "common/text.h"
#include "formats/flash-image.h"
#include "resources/cached.h"

#include <fcntl.h>
#include <sys/stat.h>

static Base *copy_base(const Resources *resources, const Profile *profile, const char *path,
                       GError **error)
{
    g_auto(Fd) fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat info;

    if (fd < 0 || fstat(fd, &info) != 0) {
        fail_input(error, "%s: %s; give --base a raw disk image", path, g_strerror(errno));
    } else if (S_ISREG(info.st_mode) && medium_is_flash(profile->medium)) {
        g_auto(Fd) flash = flash_image_lay_out(fd, path, profile, error);

        return flash < 0 ? NULL : base_store(flash, resources->bases, error);
    } else if (!S_ISREG(info.st_mode) || info.st_size == 0 || info.st_size % 4096) {
        fail_input(error,
                   "%s: is no raw disk image; that is a file whose size is a multiple of 4096",
                   path);
    } else {
        return base_store(fd, resources->bases, error);
    }
    return NULL;
}

static Base *make_base(Resources *resources, const Job *job, const Backend *backend,
                       const char *path, bool fill, GError **error)
{
    /* An image does not tell where the write pointers of zones are. */
    bool takes_base = job->profile->drives == 1 && !medium_is_nvme(job->profile->medium);

    if (*path && !takes_base && !profile_check_one_drive(job->profile, "--base", error)) {
        return NULL;
    }
    g_autoptr(Base) given = *path ? copy_base(resources, job->profile, path, error) : NULL;

    if (*path && (!given || !fill)) {
        return g_steal_pointer(&given);
    }
    Tracer tracer =
        resources_tracer(resources, job, backend,
                         given ? given->size : profile_disk_size(job->profile), FOR_IMAGES, error);
    return !tracer.machine ? NULL
           : fill          ? tracer_fill_base(&tracer, given, resources->bases, error)
                           : tracer_make_base(&tracer, resources->bases, error);
}

/* This is the first work of a run, so here it shows if the native kernel cannot run on this host.
 */
static Base *make_base_anyhow(Resources *resources, const Job *job, const char *path, bool fill,
                              GError **error)
{
    g_autoptr(GError) problem = NULL;
    Base *base = resources_backend(resources, job) == &native_backend
                     ? make_base(resources, job, &native_backend, path, fill, &problem)
                     : NULL;

    base = base ? base : make_base(resources, job, &qemu_backend, path, fill, error);
    if (base && problem && problem->code == EXIT_TOOL &&
        !resources_has_broken_twin(resources, job, true)) {
        g_message("QEMU does everything, since the native kernel does not work here: %.*s",
                  (int)strcspn(problem->message, "\n"), problem->message);
    }
    return base;
}

Base *resources_base(Resources *resources, const Job *job, GError **error)
{
    const char *given = or_empty(job->options.base);
    bool fill = job->options.fill;

    Cached *cached = cached_open(
        resources,
        g_strjoin("\n", fill ? "filled base" : "base", given,
                  *given && !fill && !medium_is_flash(job->profile->medium) ? NULL
                                                                            : job->kernel.spec,
                  job->profile->name, job->profile->mkfs_options,
                  or_empty(pairs_get(job->profile->settings, "size")), NULL),
        (GDestroyNotify)base_unref);
    if (cached_is_to_be_made(cached)) {
        cached->value = make_base_anyhow(resources, job, given, fill, &cached->error);
    }
    return cached_close(cached, error);
}

Base *resources_stored_base(Resources *resources, const char *id, GError **error)
{
    Cached *cached =
        cached_open(resources, g_strconcat("stored base ", id, NULL), (GDestroyNotify)base_unref);

    if (cached_is_to_be_made(cached)) {
        cached->value = base_open(resources->bases, id, &cached->error);
    }
    return cached_close(cached, error);
}
