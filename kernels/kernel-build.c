/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/kernel-build.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "kernels/debian.h"
#include "kernels/native.h"

#include <fcntl.h>

static char *default_output(const char *source, bool debug)
{
    g_autofree char *name =
        g_strdup_printf("builds/%.12s%s", hash_text(XXH3_128bits(source, strlen(source))).text,
                        debug ? "-debug" : "");

    return path_in_cache(name);
}

/* Runs one of kernel-config/. Each list of arguments ends in NULL. */
static bool run_script(const char *name, const char *const *first, char **fragments, GError **error)
{
    g_autofree char *folder = path_of_data("kernel-config"),
                    *script = g_build_filename(folder, name, NULL);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_add_many(builder, "sh", script, NULL);
    g_strv_builder_addv(builder, (const char **)first);
    g_strv_builder_addv(builder, (const char **)fragments);
    g_auto(GStrv) argv = g_strv_builder_end(builder);
    /* GLib closes what it redirects from. */
    g_auto(Fd) progress = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3);
    pid_t pid = process_start(
        &(Launch){(const char *const *)argv, NULL, progress, progress, NULL, 0, 0}, error);

    return pid >= 0 && (process_finish(pid, false) == 0 ||
                        fail_tool(error, "the kernel did not build; the reason is above"));
}

static bool build_twin(const char *source, const char *output, char **fragments, GError **error)
{
    g_autofree char *folder = g_build_filename(output, NATIVE_FOLDER, NULL),
                    *config = g_build_filename(output, ".config", NULL);
    g_autoptr(Kernel) kernel = kernel_open(output, error);

    return kernel &&
           run_script("native.sh", (const char *[]){source, folder, config, NULL}, fragments,
                      error) &&
           native_stamp(kernel, error);
}

static GStrv list_fragments(const KernelBuild *build, GError **error)
{
    g_autofree char *debug = path_of_data("kernel-config/debug.config");
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_add_many(builder, build->debug ? debug : NULL, NULL);
    for (const char *const *fragment = build->fragments; fragment && *fragment; fragment++) {
        if (access(*fragment, R_OK) != 0) {
            fail_input(error, "%s: %s", *fragment, g_strerror(errno));
            return NULL;
        }
        g_strv_builder_add(builder, *fragment);
    }
    return g_strv_builder_end(builder);
}

static char *build_tree(const KernelBuild *build, GError **error)
{
    g_autofree char *source = g_canonicalize_filename(build->source, NULL);
    g_autofree char *kconfig = g_build_filename(source, "arch/x86/Kconfig", NULL);
    g_autofree char *output = build->output ? g_canonicalize_filename(build->output, NULL)
                                            : default_output(source, build->debug);
    g_autoptr(GError) problem = NULL;

    if (!g_file_test(kconfig, G_FILE_TEST_EXISTS)) {
        fail_input(error, "%s: is no Linux source tree; unpack one, and give its top folder",
                   build->source);
        return NULL;
    }
    g_auto(GStrv) fragments = list_fragments(build, error);
    if (!fragments) {
        return NULL;
    }
    native_unstamp(output);
    if (!run_script("build.sh", (const char *[]){source, output, NULL}, fragments, error)) {
        return NULL;
    }
    if (build->native && !build->debug && !build_twin(source, output, fragments, &problem)) {
        g_message("QEMU will do everything for this kernel, since it has no native twin: %s",
                  problem->message);
    }
    return g_steal_pointer(&output);
}

static bool move_part(const char *from, const char *to, const char *name, GError **error)
{
    g_autofree char *old = g_build_filename(from, name, NULL),
                    *new = g_build_filename(to, name, NULL);

    return rename(old, new) == 0 || fail_errno(error, "cannot write %s", new);
}

/* Its source and its objects take 2 GiB, and are not kept. */
static bool build_debian_twin(const Kernel *kernel, GError **error)
{
    g_autofree char *parent = g_path_get_dirname(kernel->folder);
    g_autoptr(TempDir) work = temp_dir_new(parent, error);
    g_autofree char *source = work ? debian_source(kernel->version, work, error) : NULL;

    if (!source) {
        return false;
    }
    g_autofree char *config = g_build_filename(work, "config", NULL),
                    *output = g_build_filename(work, "objects", NULL),
                    *folder = g_build_filename(kernel->folder, NATIVE_FOLDER, NULL);
    return g_file_set_contents(config, kernel->config, -1, error) &&
           run_script("native.sh", (const char *[]){source, output, config, NULL}, (char *[]){NULL},
                      error) &&
           folder_make(folder, error) && move_part(output, folder, "vmlinux", error) &&
           move_part(output, folder, ".config", error) && native_stamp(kernel, error);
}

char *kernel_build(const KernelBuild *build, GError **error)
{
    if (!g_str_has_prefix(build->source, DEBIAN_PREFIX)) {
        return build_tree(build, error);
    }
    if (build->output || build->debug || (build->fragments && *build->fragments)) {
        fail_input(error,
                   "%s has Debian's configuration, and stays in the cache; leave out --output, "
                   "--debug and --config, or give a source tree",
                   build->source);
        return NULL;
    }

    g_autoptr(Kernel) kernel = kernel_open(build->source, error);
    return kernel && (kernel->native || build_debian_twin(kernel, error)) ? g_strdup(kernel->folder)
                                                                          : NULL;
}
