/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernels and machines of jobs, and which back end runs them. */
#include "common/text.h"
#include "resources/cached.h"
#include "vm/gauge.h"
#include "vm/initramfs.h"

#include <inttypes.h>

#define DRAWN_SECONDS 40 /* a search draws short workloads, and must not wait long for a hang */
#define DRAWN_NATIVE_SECONDS 4
#define BOOT_SECONDS 120
#define MIN_BOOT_SECONDS 20

const Kernel *resources_kernel(Resources *resources, const char *spec, GError **error)
{
    Cached *cached =
        cached_open(resources, g_strconcat("kernel ", spec, NULL), (GDestroyNotify)kernel_free);

    if (cached_is_to_be_made(cached)) {
        cached->value = kernel_open(spec, &cached->error);
    }
    return cached_close(cached, error);
}

static void machine_free(gpointer data)
{
    gauge_free(((Machine *)data)->gauge);
    close(((Machine *)data)->initramfs);
    g_free(data);
}

static const Kernel *kernel_of(Resources *resources, const Job *job, Purpose purpose,
                               GError **error)
{
    if (purpose != FOR_WORKLOAD && resources->recovery_kernel) {
        return resources_kernel(resources, resources->recovery_kernel, error);
    }

    const Kernel *kernel = resources_kernel(resources, job->kernel.spec, error);

    if (kernel && !g_str_equal(kernel->release, job->kernel.release)) {
        fail_input(error,
                   "the trace is from kernel %s, which has since become %s; trace the test again",
                   job->kernel.release, kernel->release);
        return NULL;
    }
    return kernel;
}

/* See driver/zones.c for the version. */
static bool has_fit_twin(const Kernel *kernel, const Profile *profile)
{
    return kernel && kernel->native && kernel_has_options(kernel->native, profile->config) &&
           profile->medium != MEDIUM_PMEM &&
           (profile->medium != MEDIUM_ZONED || !kernel_offers(kernel, "6.8"));
}

/* A native kernel has one CPU, takes no module, and cannot see the host's files. */
const Backend *resources_backend(Resources *resources, const Job *job)
{
    return resources->native &&
                   has_fit_twin(kernel_of(resources, job, FOR_WORKLOAD, NULL), job->profile) &&
                   has_fit_twin(kernel_of(resources, job, FOR_IMAGES, NULL), job->profile) &&
                   !resources_has_broken_twin(resources, job, false) && job->options.cpus <= 1 &&
                   !options_root(&job->options) &&
                   !strchr(or_empty(pairs_get(job->profile->settings, "modules")), '/')
               ? &native_backend
               : &qemu_backend;
}

static bool check_root(const Machine *machine, const char *allowed, GError **error)
{
    static const char *const needed[] = {"CONFIG_VIRTIO_PCI", "CONFIG_NET_9P_VIRTIO",
                                         "CONFIG_9P_FS",      "CONFIG_OVERLAY_FS",
                                         "CONFIG_TMPFS",      NULL};

    if (machine->root && g_strcmp0(allowed, "/") != 0 && g_strcmp0(allowed, machine->root) != 0) {
        return fail_input(error,
                          "a stored test would let a guest read all in %s; if you trust it, "
                          "give --host-root",
                          machine->root);
    }
    return !machine->root ||
           ((g_file_test(machine->root, G_FILE_TEST_IS_DIR) ||
             fail_input(error, "%s: is no folder; give --root one that has a Linux system",
                        machine->root)) &&
            kernel_check_config(machine->kernel, (char *const *)needed, error));
}

/* Profiles that differ only in their options and promises share their guests. */
static char *machine_key(const Machine *machine, const Profile *profile)
{
    g_auto(GStrv) tools = initramfs_profile_programs(profile);
    g_autofree char *programs = g_strjoinv(" ", tools);

    return g_strdup_printf(
        "machine %u %" PRIu64 " %d %d %u %u %p %" PRIu64 " %" PRIu64 " %" PRIu64 "\n%s\n%s\n%s\n%s",
        machine->medium.kind, machine->medium.region, machine->maps_code, machine->stalls,
        machine->cpus, machine->drives, (const void *)machine->kernel, machine->disk_size,
        machine->sector_size, machine->memory, or_empty(machine->root), programs,
        or_empty(pairs_get(profile->settings, "modules")),
        or_empty(pairs_get(profile->settings, "files")));
}

const Machine *resources_machine(Resources *resources, const Job *job, const Backend *backend,
                                 uint64_t disk_size, Purpose purpose, GError **error)
{
    Machine machine = {
        .backend = backend,
        .cpus = purpose != FOR_IMAGES ? MAX((unsigned)job->options.cpus, 1) : 1,
        .stalls = purpose != FOR_IMAGES && job->test->holds && backend == &qemu_backend,
        .maps_code = resources->maps_code && backend == resources_backend(resources, job),
        .memory = job->options.memory,
        .root = options_root(&job->options) ? g_intern_string(options_root(&job->options)) : NULL,
        .kernel = kernel_of(resources, job, purpose, error),
        .gdb = resources->gdb,
        .disk_size = disk_size,
        .drives = job->profile->drives,
        .medium = profile_medium(job->profile),
        .sector_size =
            job->options.sector_size ? job->options.sector_size : job->profile->sector_size,
        .boot_seconds =
            resources->timeout ? MAX(resources->timeout, MIN_BOOT_SECONDS) : BOOT_SECONDS,
    };

    const char *fault =
        medium_fault(&machine.medium, disk_size / machine.drives, machine.sector_size);
    if (fault) {
        fail_input(error, "profile %s: %s; correct it, or the base image", job->profile->name,
                   fault);
        return NULL;
    }
    if (!machine.kernel || !kernel_check_config(machine.kernel, job->profile->config, error) ||
        !kernel_check_config(machine.kernel, (char *const *)machine_medium_config(&machine),
                             error) ||
        (machine.cpus > 1 &&
         !kernel_check_config(machine.kernel, (char *[]){(char[]){"CONFIG_SMP"}, NULL}, error)) ||
        !check_root(&machine, resources->allowed_root, error)) {
        return NULL;
    }

    bool is_native = backend == &native_backend;
    machine.kernel = is_native ? machine.kernel->native : machine.kernel;

    Cached *cached = cached_open(resources, machine_key(&machine, job->profile), machine_free);
    if (cached_is_to_be_made(cached)) {
        g_autofree char **programs =
            (char **)g_hash_table_get_keys_as_array(resources->programs, NULL);

        g_autofree char **files = (char **)g_hash_table_get_keys_as_array(resources->files, NULL);

        machine.initramfs = initramfs_build(
            &machine, job->profile, &(Luggage){programs, files, resources->compiled.programs},
            &cached->error);
        if (machine.initramfs >= 0) {
            Machine *made = cached->value = g_memdup2(&machine, sizeof machine);

            made->gauge =
                gauge_new(made, is_native || made->stalls || made->medium.kind == MEDIUM_PMEM
                                    ? ACCEL_TCG
                                    : resources->accel);
        }
        if (cached->value && machine.cpus == 1 && resources->accel != ACCEL_KVM) {
            pool_warm_up(resources->pool, cached->value);
        }
    }
    return cached_close(cached, error);
}

Tracer resources_tracer(Resources *resources, const Job *job, const Backend *backend,
                        uint64_t disk_size, Purpose purpose, GError **error)
{
    bool is_brief = purpose != FOR_IMAGES && job->options.guided && !resources->timeout;

    return (Tracer){resources->pool,
                    resources_machine(resources, job, backend, disk_size, purpose, error),
                    job->profile,
                    .seconds = !is_brief                    ? resources->trace_seconds
                               : backend == &native_backend ? DRAWN_NATIVE_SECONDS
                                                            : DRAWN_SECONDS};
}
