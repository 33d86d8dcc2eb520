/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resources/resources.h"

#include "common/file.h"
#include "common/setback.h"
#include "common/text.h"
#include "explainer/plugin.h"
#include "formats/flash-image.h"
#include "vm/gauge.h"
#include "vm/initramfs.h"
#include "waivers/waiver-file.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>

#define MAX_DEFAULT_JOBS 16
#define MAX_JOBS 256
#define EXAMINE_SECONDS 60
#define TRACE_SECONDS 600
#define DRAWN_SECONDS 40 /* a search draws short workloads, and must not wait long for a hang */
#define DRAWN_NATIVE_SECONDS 4
#define BOOT_SECONDS 120
#define MIN_BOOT_SECONDS 20

/* Something that is made once, by the first thread that asks for it. */
typedef struct {
    GMutex lock;
    void *value;
    GDestroyNotify destroy;
    Setback setback;
    int64_t started; /* the attempt to make it, or 0 if there is none */
    GError *error;   /* for the thread that has it open */
} Cached;

static void cached_free(gpointer data)
{
    Cached *cached = data;

    if (cached->value) {
        cached->destroy(cached->value);
    }
    setback_clear(&cached->setback);
    g_mutex_clear(&cached->lock);
    g_free(cached);
}

/* Takes @key. It is the caller's alone until cached_close(). */
static Cached *cached_open(Resources *resources, char *key, GDestroyNotify destroy)
{
    g_mutex_lock(&resources->lock);
    Cached *cached = g_hash_table_lookup(resources->cache, key);
    if (cached) {
        g_free(key);
    } else {
        cached = g_new0(Cached, 1);
        cached->destroy = destroy;
        g_hash_table_insert(resources->cache, key, cached);
    }
    g_mutex_unlock(&resources->lock);
    g_mutex_lock(&cached->lock);
    return cached;
}

static bool is_to_be_made(Cached *cached)
{
    int64_t now = g_get_monotonic_time();

    cached->started =
        cached->value || setback_holds(&cached->setback, now, &cached->error) ? 0 : now;
    return cached->started;
}

static void *cached_close(Cached *cached, GError **error)
{
    void *value = cached->value;

    if (cached->error && cached->started) {
        setback_note(&cached->setback, cached->error, cached->started, g_get_monotonic_time());
    }
    if (cached->error) {
        g_propagate_error(error, g_steal_pointer(&cached->error));
    }
    g_mutex_unlock(&cached->lock);
    return value;
}

/* Takes @key. Returns whether it had been noted before; with @now, it is from here on. */
static bool is_noted(Resources *resources, char *key, bool now)
{
    Cached *cached = cached_open(resources, key, g_free);
    bool noted = cached->value;

    cached->value = now && !noted ? g_strdup("") : cached->value;
    cached_close(cached, NULL);
    return noted;
}

static bool has_broken_twin(Resources *resources, const Job *job, bool now)
{
    return is_noted(resources, g_strconcat("broken twin ", job->kernel.spec, NULL), now);
}

static unsigned default_jobs(void)
{
    const char *text = g_getenv("POWERCUT_JOBS");
    uint64_t jobs;

    if (text && g_ascii_string_to_unsigned(text, 10, 1, MAX_JOBS, &jobs, NULL)) {
        return (unsigned)jobs;
    }
    if (text && *text) {
        g_message("POWERCUT_JOBS: '%s' is ignored; give a whole number from 1 to %d", text,
                  MAX_JOBS);
    }
    return MIN(g_get_num_processors(), MAX_DEFAULT_JOBS);
}

Resources *resources_new(const Options *options)
{
    unsigned jobs = options->jobs ? (unsigned)options->jobs : default_jobs(),
             timeout = (unsigned)options->timeout;
    Resources resources = {
        .jobs = jobs,
        .allowed_root = "/",
        .fresh = options->isolation == ISOLATION_FRESH,
        .accel = options->accel,
        .native = options->backend == BACKEND_AUTO && options->accel != ACCEL_KVM &&
                  !g_getenv("POWERCUT_QEMU"),
        .host_fsck = options->fsck == FSCK_AUTO && options->isolation != ISOLATION_FRESH,
        .timeout = timeout,
        .examine_seconds = timeout ? timeout : EXAMINE_SECONDS,
        .trace_seconds = timeout ? timeout : TRACE_SECONDS,
        .recovery_kernel = options->recovery_kernel,
        .gdb = options->gdb,
        .pool = pool_new(jobs, options->isolation != ISOLATION_FRESH),
        .cache = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, cached_free),
        .programs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
    };

    plugin_configure(options);
    return g_memdup2(&resources, sizeof resources);
}

bool resources_waive(Resources *resources, Arena *arena, Waivers more, GError **error)
{
    bool ok = waivers_load_shipped(arena, &resources->waivers, error);

    resources->shipped_waivers = resources->waivers.count;
    LIST_EXTEND(arena, resources->waivers, more);
    return ok;
}

bool resources_keep_bases(Resources *resources, const char *folder, GError **error)
{
    resources->bases =
        folder ? folder : (resources->scratch = temp_dir_new(g_get_tmp_dir(), error));
    return resources->bases != NULL;
}

void resources_free(Resources *resources)
{
    pool_free(resources->pool);
    g_hash_table_unref(resources->cache);
    g_hash_table_unref(resources->programs);
    g_hash_table_unref(resources->files);
    compiled_clear(&resources->compiled);
    g_clear_pointer(&resources->scratch, temp_dir_free);
    g_mutex_clear(&resources->lock);
    g_free(resources);
}

void resources_expect(Resources *resources, const char *const *programs)
{
    for (const char *const *program = programs; *program; program++) {
        g_autofree char *path = initramfs_find_program(NULL, *program, NULL);

        if (path) { /* one that is missing fails only the tests that ask for it */
            g_hash_table_add(resources->programs, g_strdup(*program));
        }
    }
}

/* A file may be gone once its test has been traced. */
void resources_expect_test(Resources *resources, const TestCase *test, const char *folder)
{
    compiled_add(&resources->compiled, test, folder);
    for (char **program = test->programs; *program; program++) {
        if (g_str_has_suffix(*program, ".c")) {
            g_hash_table_add(resources->programs, g_strdup(*program));
        }
    }
    if (!test->host_root) {
        resources_expect(resources, (const char *const *)test->programs);
    }
    for (char **file = test->brought; *file; file++) {
        if (g_path_is_absolute(*file) && g_file_test(*file, G_FILE_TEST_EXISTS)) {
            g_hash_table_add(resources->files, g_canonicalize_filename(*file, NULL));
        }
    }
}

int64_t resources_deadline(const Resources *resources)
{
    uint64_t unfinished = __atomic_load_n(&resources->unfinished, __ATOMIC_RELAXED);
    int64_t now = g_get_monotonic_time(),
            rounds = (int64_t)((MAX(unfinished, 1) - 1) / resources->jobs + 1);

    return resources->deadline ? now + MAX(resources->deadline - now, 0) / rounds : 0;
}

bool resources_require(Resources *resources, const char *const *programs, GError **error)
{
    resources_expect(resources, programs);
    for (; *programs; programs++) {
        if (!g_hash_table_contains(resources->programs, *programs)) {
            return fail_input(error,
                              "the program %s is not installed; install it, or put it on the PATH",
                              *programs);
        }
    }
    return true;
}

const Kernel *resources_kernel(Resources *resources, const char *spec, GError **error)
{
    Cached *cached =
        cached_open(resources, g_strconcat("kernel ", spec, NULL), (GDestroyNotify)kernel_free);

    if (is_to_be_made(cached)) {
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
                   !has_broken_twin(resources, job, false) && job->options.cpus <= 1 &&
                   !options_root(&job->options) &&
                   !strchr(or_empty(pairs_get(job->profile->settings, "modules")), '/')
               ? &native_backend
               : &qemu_backend;
}

bool resources_witness(Resources *resources, const Job *job, const Signature *signature, bool shown)
{
    Cached *cached = cached_open(
        resources, g_strjoin("\n", "witness", job->kernel.spec, job->profile->name, NULL),
        (GDestroyNotify)g_array_unref);
    GArray *all = cached->value = cached->value ?: g_array_new(FALSE, FALSE, sizeof(Signature));
    bool had = false;

    EACH_IN(const Signature, earlier, all) {
        had |= signature_covers(earlier, signature);
    }
    g_array_append_vals(all, signature, shown && !had);
    cached_close(cached, NULL);
    return had;
}

bool resources_check_programs(const Resources *resources, const Job *job, GError **error)
{
    const TestCase *test = job->test;

    for (char **program = test->programs; *program && !options_root(&job->options); program++) {
        if (!g_hash_table_contains(resources->programs, *program)) {
            return fail_tool(error,
                             "%s needs the program %s, which is not installed; install it, or put "
                             "it on the PATH",
                             test->path, *program);
        }
    }
    return compiled_check(&resources->compiled, test, error);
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
    if (is_to_be_made(cached)) {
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

const HostTools *resources_host_fsck(Resources *resources, const Profile *profile)
{
    Cached *cached = cached_open(
        resources,
        g_strjoin("\n", "fsck", profile->type, or_empty(pairs_get(profile->settings, "fsck")),
                  or_empty(pairs_get(profile->settings, "repair")),
                  or_empty(pairs_get(profile->settings, "programs")), NULL),
        (GDestroyNotify)host_tools_free);

    if (resources->host_fsck && is_to_be_made(cached)) {
        cached->value = host_tools_new(profile);
    }
    return cached_close(cached, NULL);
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
    if (base && problem && problem->code == EXIT_TOOL && !has_broken_twin(resources, job, true)) {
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
    if (is_to_be_made(cached)) {
        cached->value = make_base_anyhow(resources, job, given, fill, &cached->error);
    }
    return cached_close(cached, error);
}

Base *resources_stored_base(Resources *resources, const char *id, GError **error)
{
    Cached *cached =
        cached_open(resources, g_strconcat("stored base ", id, NULL), (GDestroyNotify)base_unref);

    if (is_to_be_made(cached)) {
        cached->value = base_open(resources->bases, id, &cached->error);
    }
    return cached_close(cached, error);
}
