/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/kernel-build.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"

#include <fcntl.h>

static char *default_output(const char *source, bool debug)
{
    g_autofree char *name =
        g_strdup_printf("builds/%.12s%s", hash_text(XXH3_128bits(source, strlen(source))).text,
                        debug ? "-debug" : "");

    return path_in_cache(name);
}

char *kernel_build(const KernelBuild *build, GError **error)
{
    g_autofree char *source = g_canonicalize_filename(build->source, NULL);
    g_autofree char *kconfig = g_build_filename(source, "arch/x86/Kconfig", NULL);
    g_autofree char *output = build->output ? g_canonicalize_filename(build->output, NULL)
                                            : default_output(source, build->debug);
    g_autofree char *script = path_of_data("kernel-config/build.sh");
    g_autofree char *debug = path_of_data("kernel-config/debug.config");
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    if (!g_file_test(kconfig, G_FILE_TEST_EXISTS)) {
        fail_input(error, "%s: is no Linux source tree; unpack one, and give its top folder",
                   build->source);
        return NULL;
    }
    g_strv_builder_add_many(builder, "sh", script, source, output, build->debug ? debug : NULL,
                            NULL);
    for (const char *const *fragment = build->fragments; fragment && *fragment; fragment++) {
        if (access(*fragment, R_OK) != 0) {
            fail_input(error, "%s: %s", *fragment, g_strerror(errno));
            return NULL;
        }
        g_strv_builder_add(builder, *fragment);
    }
    g_auto(GStrv) argv = g_strv_builder_end(builder);
    g_auto(Fd) progress =
        fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3); /* GLib closes what it redirects from */
    pid_t pid = process_start(
        &(Launch){(const char *const *)argv, NULL, progress, progress, NULL, 0, 0}, error);
    if (pid < 0 || (process_finish(pid, false) != 0 &&
                    !fail_tool(error, "the kernel did not build; the reason is above"))) {
        return NULL;
    }
    return g_steal_pointer(&output);
}
