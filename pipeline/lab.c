#include "pipeline/lab.h"

#include "common/file.h"
#include "common/setback.h"
#include "pipeline/plugin.h"
#include "vm/initramfs.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>

#define MAX_DEFAULT_JOBS 16
#define MAX_JOBS 256
#define EXAMINE_SECONDS 60
#define TRACE_SECONDS 600
#define BOOT_SECONDS 120
#define MIN_BOOT_SECONDS 20

/* Something that is made once, by the first thread that asks for it. */
typedef struct {
    GMutex lock;
    void *value;
    GDestroyNotify destroy;
    Setback setback;
    int64_t started; /* the attempt to make it, or 0 if there is none */
    GError *error;   /* for the thread that has the shelf */
} Shelf;

static void shelf_free(gpointer data)
{
    Shelf *shelf = data;

    if (shelf->value) {
        shelf->destroy(shelf->value);
    }
    setback_clear(&shelf->setback);
    g_mutex_clear(&shelf->lock);
    g_free(shelf);
}

/* Takes @key. The shelf is the caller's alone until shelf_close(). */
static Shelf *shelf_open(Lab *lab, char *key, GDestroyNotify destroy)
{
    g_mutex_lock(&lab->lock);
    Shelf *shelf = g_hash_table_lookup(lab->shelves, key);
    if (shelf) {
        g_free(key);
    } else {
        shelf = g_new0(Shelf, 1);
        shelf->destroy = destroy;
        g_hash_table_insert(lab->shelves, key, shelf);
    }
    g_mutex_unlock(&lab->lock);
    g_mutex_lock(&shelf->lock);
    return shelf;
}

static bool is_to_be_made(Shelf *shelf)
{
    int64_t now = g_get_monotonic_time();

    shelf->started = shelf->value || setback_holds(&shelf->setback, now, &shelf->error) ? 0 : now;
    return shelf->started;
}

static void *shelf_close(Shelf *shelf, GError **error)
{
    void *value = shelf->value;

    if (shelf->error && shelf->started) {
        setback_note(&shelf->setback, shelf->error, shelf->started, g_get_monotonic_time());
    }
    if (shelf->error) {
        g_propagate_error(error, g_steal_pointer(&shelf->error));
    }
    g_mutex_unlock(&shelf->lock);
    return value;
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

Lab *lab_new(const json_t *options)
{
    Lab *lab = g_new0(Lab, 1);
    const char *accel = json_text(options, "accel");
    int64_t jobs = json_int(options, "jobs");

    lab->options = (LabOptions){
        .jobs = jobs ? (unsigned)jobs : default_jobs(),
        .fresh = g_str_equal(json_text(options, "isolation"), "fresh"),
        .accel = g_str_equal(accel, "tcg")   ? ACCEL_TCG
                 : g_str_equal(accel, "kvm") ? ACCEL_KVM
                                             : ACCEL_AUTO,
        .no_explain = json_flag(options, "no-explain"),
        .timeout = (unsigned)json_int(options, "timeout"),
    };
    plugin_configure(options);
    lab->pool = pool_new(lab->options.jobs, !lab->options.fresh);
    lab->shelves = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, shelf_free);
    lab->programs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return lab;
}

void lab_free(Lab *lab)
{
    pool_free(lab->pool);
    g_hash_table_unref(lab->shelves);
    g_hash_table_unref(lab->programs);
    g_mutex_clear(&lab->lock);
    g_free(lab);
}

void lab_expect(Lab *lab, const char *const *programs)
{
    for (const char *const *program = programs; *program; program++) {
        g_autofree char *path = initramfs_find_program(NULL, *program, NULL);

        if (path) { /* one that is missing fails only the tests that ask for it */
            g_hash_table_add(lab->programs, g_strdup(*program));
        }
    }
}

bool lab_require(Lab *lab, const char *const *programs, GError **error)
{
    lab_expect(lab, programs);
    for (; *programs; programs++) {
        if (!g_hash_table_contains(lab->programs, *programs)) {
            return fail_input(error,
                              "the program %s is not installed; install it, or put it on the PATH",
                              *programs);
        }
    }
    return true;
}

const Kernel *lab_kernel(Lab *lab, const char *spec, GError **error)
{
    Shelf *shelf = shelf_open(lab, g_strconcat("kernel ", spec, NULL), (GDestroyNotify)kernel_free);

    if (is_to_be_made(shelf)) {
        shelf->value = kernel_open(spec, &shelf->error);
    }
    return shelf_close(shelf, error);
}

static void machine_free(gpointer data)
{
    close(((Machine *)data)->initramfs);
    g_free(data);
}

static const Kernel *kernel_of(Lab *lab, const Job *job, GError **error)
{
    const json_t *wanted = json_object_get(job->description, "kernel");
    const Kernel *kernel = lab_kernel(lab, json_text(wanted, "spec"), error);

    if (kernel && !g_str_equal(kernel->release, json_text(wanted, "release"))) {
        fail_input(error,
                   "the trace is from kernel %s, which has since become %s; trace the test again",
                   json_text(wanted, "release"), kernel->release);
        return NULL;
    }
    return kernel;
}

static bool has_programs(const Lab *lab, const TestCase *test, GError **error)
{
    for (char **program = test->programs; *program; program++) {
        if (!g_hash_table_contains(lab->programs, *program)) {
            return fail_tool(error,
                             "%s needs the program %s, which is not installed; install it, or put "
                             "it on the PATH",
                             test->path, *program);
        }
    }
    return true;
}

/* Profiles that differ only in their options and promises share their guests. */
static char *machine_key(const Machine *machine, const Profile *profile)
{
    g_auto(GStrv) tools = initramfs_profile_programs(profile);
    g_autofree char *programs = g_strjoinv(" ", tools);

    return g_strdup_printf("machine %u %p %" PRIu64 " %" PRIu64 "\n%s\n%s\n%s", machine->cpus,
                           (const void *)machine->kernel, machine->disk_size, machine->sector_size,
                           programs, json_text(profile->settings, "modules"),
                           json_text(profile->settings, "files"));
}

const Machine *lab_machine(Lab *lab, const Job *job, uint64_t disk_size, unsigned cpus,
                           GError **error)
{
    Machine machine = {
        .cpus = MAX(cpus, 1),
        .kernel = kernel_of(lab, job, error),
        .disk_size = disk_size,
        .sector_size = json_int(job_options(job), "sector-size")
                           ? (uint64_t)json_int(job_options(job), "sector-size")
                           : job->profile->sector_size,
        .accel = lab->options.accel,
        .boot_seconds =
            lab->options.timeout ? MAX(lab->options.timeout, MIN_BOOT_SECONDS) : BOOT_SECONDS,

    };

    if (!machine.kernel || !kernel_check_config(machine.kernel, job->profile->config, error) ||
        (cpus > 1 &&
         !kernel_check_config(machine.kernel, (char *[]){(char[]){"CONFIG_SMP"}, NULL}, error)) ||
        !has_programs(lab, job->test, error)) {
        return NULL;
    }
    Shelf *shelf = shelf_open(lab, machine_key(&machine, job->profile), machine_free);
    if (is_to_be_made(shelf)) {
        g_autofree char **programs = (char **)g_hash_table_get_keys_as_array(lab->programs, NULL);

        machine.initramfs = initramfs_build(machine.kernel, job->profile, programs, &shelf->error);
        shelf->value = machine.initramfs < 0 ? NULL : g_memdup2(&machine, sizeof machine);
        if (shelf->value && machine.cpus == 1) {
            pool_warm_up(lab->pool, shelf->value);
        }
    }
    return shelf_close(shelf, error);
}

static Base *copy_base(const Lab *lab, const char *path, GError **error)
{
    g_auto(Fd) fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat info;

    if (fd < 0 || fstat(fd, &info) != 0) {
        fail_input(error, "%s: %s; give --base a raw disk image", path, g_strerror(errno));
    } else if (!S_ISREG(info.st_mode) || info.st_size == 0 || info.st_size % 4096) {
        fail_input(error,
                   "%s: is no raw disk image; that is a file whose size is a multiple of 4096",
                   path);
    } else {
        return base_store(fd, lab->bases, error);
    }
    return NULL;
}

static Base *make_base(Lab *lab, const Job *job, const char *path, bool fill, GError **error)
{
    g_autoptr(Base) given = *path ? copy_base(lab, path, error) : NULL;

    if (*path && (!given || !fill)) {
        return g_steal_pointer(&given);
    }
    Tracer tracer = {
        lab->pool,    lab_machine(lab, job, given ? given->size : job->profile->size, 1, error),
        job->profile, lab_trace_seconds(lab),
        false,        0};
    return !tracer.machine ? NULL
           : fill          ? tracer_fill_base(&tracer, given, lab->bases, error)
                           : tracer_make_base(&tracer, lab->bases, error);
}

Base *lab_base(Lab *lab, const Job *job, GError **error)
{
    const char *given = json_text(job_options(job), "base");
    bool fill = json_flag(job_options(job), "fill");

    if (!has_programs(lab, job->test, error)) {
        return NULL;
    }
    Shelf *shelf = shelf_open(
        lab,
        g_strjoin("\n", fill ? "filled base" : "base", given,
                  *given && !fill ? NULL
                                  : json_text(json_object_get(job->description, "kernel"), "spec"),
                  job->profile->name, job->profile->mkfs_options, NULL),
        (GDestroyNotify)base_unref);
    if (is_to_be_made(shelf)) {
        shelf->value = make_base(lab, job, given, fill, &shelf->error);
    }
    return shelf_close(shelf, error);
}

unsigned lab_examine_seconds(const Lab *lab)
{
    return lab->options.timeout ? lab->options.timeout : EXAMINE_SECONDS;
}

unsigned lab_trace_seconds(const Lab *lab)
{
    return lab->options.timeout ? lab->options.timeout : TRACE_SECONDS;
}
