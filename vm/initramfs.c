/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/initramfs.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "vm/libraries.h"
#include "vm/modules.h"

#define BUNDLED_LIBRARIES "/usr/local/lib"
#define UNWINDER "libgcc_s.so.1"

static const char *const helpers[] = {"fsync",      "fdatasync", "sync",
                                      "checkpoint", "fs-dump",   "dir-dump"};

typedef struct {
    Cpio *cpio;
    const Profile *profile;
    GString *aliases;
} Contents;

GStrv initramfs_profile_programs(const Profile *profile)
{
    const GStrv commands[] = {profile->mkfs, profile->mount, profile->repair, profile->fsck};
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (commands[i][0] && !g_str_equal(commands[i][0], "sh")) {
            g_strv_builder_add(names, commands[i][0]);
        }
    }
    g_strv_builder_addv(names, (const char **)profile->programs);
    return g_strv_builder_end(names);
}

char *initramfs_find_program(const Profile *profile, const char *name, GError **error)
{
    /* Dynamic linking costs an emulated guest more than a small fsck does. */
    g_autofree char *static_name = g_strconcat(name, ".static", NULL);
    g_autofree char *suffix = g_strconcat("/", name + (g_str_has_prefix(name, "./") ? 2 : 0), NULL);
    char *path;

    for (char **program = profile ? profile->programs : NULL; program && *program; program++) {
        if (g_str_has_suffix(*program, suffix) && (path = path_of_program(*program))) {
            return path;
        }
    }
    if ((path = path_of_bundled(static_name)) || (path = path_of_bundled(name)) ||
        (path = path_of_program(static_name)) || (path = path_of_program(name))) {
        return path;
    }
    fail_tool(error, "the program %s is not installed; install it, or put it on the PATH", name);
    return NULL;
}

static bool add_library(Cpio *cpio, const char *library, GError **error)
{
    g_autofree char *path = g_canonicalize_filename(library, NULL);
    g_autofree char *name = g_path_get_basename(path);
    g_autofree char *standard = g_build_filename("/usr/lib", name, NULL);
    g_autofree char *folder = g_path_get_dirname(library);
    g_autofree char *unwinder = g_build_filename(folder, UNWINDER, NULL);

    if (!cpio_add_host(cpio, path, library, error)) {
        return false;
    }
    cpio_add_link(cpio, standard, path); /* the guest has no ld.so.cache */

    /* glibc loads that to cancel a thread, as a FUSE server does at its end, or else aborts. */
    return !g_str_equal(name, "libc.so.6") || !g_file_test(unwinder, G_FILE_TEST_EXISTS) ||
           add_library(cpio, unwinder, error);
}

/* A bundled program looks only there, its loader included, so those of the host can be beside it.
 */
static bool add_bundled_library(Cpio *cpio, const char *folder, const char *library, GError **error)
{
    g_autofree char *name = g_path_get_basename(library);
    g_autofree char *inside = g_build_filename(BUNDLED_LIBRARIES, name, NULL);
    g_autofree char *path = g_build_filename(folder, "lib", name, NULL);

    return cpio_add_host(cpio, inside, path, error) &&
           (!g_str_equal(name, "libc.so.6") || add_bundled_library(cpio, folder, UNWINDER, error));
}

static bool add_libraries(Cpio *cpio, const char *program, GError **error)
{
    g_auto(GStrv) libraries = libraries_of(program, error);
    g_autofree char *bundle = path_of_part("tools");
    bool bundled = g_str_has_prefix(program, bundle);

    for (char **library = libraries; libraries && *library; library++) {
        if (!(bundled ? add_bundled_library(cpio, bundle, *library, error)
                      : add_library(cpio, *library, error))) {
            return false;
        }
    }
    return libraries != NULL;
}

static void add_alias(const Contents *contents, const char *name)
{
    if (g_regex_match_simple("^[\\w.+-]+$", name, 0, 0)) {
        g_string_append_printf(contents->aliases, "alias %s=" GUEST_PROGRAMS "/%s\n", name, name);
    }
}

static bool add_program(const Contents *contents, const char *name, GError **error)
{
    g_autofree char *base = g_path_get_basename(name);
    g_autofree char *inside = g_build_filename(GUEST_PROGRAMS, base, NULL);

    if (cpio_has(contents->cpio, inside)) {
        return true;
    }
    g_autofree char *path = initramfs_find_program(contents->profile, name, error);
    if (!path || !cpio_add_host(contents->cpio, inside, path, error)) {
        return false;
    }
    if (g_path_is_absolute(name)) {
        cpio_add_link(contents->cpio, name, inside);
    }
    add_alias(contents, base);
    return add_libraries(contents->cpio, path, error);
}

static bool add_programs(const Contents *contents, char *const *names, GError **error)
{
    for (; *names; names++) {
        if (!add_program(contents, *names, error)) {
            return false;
        }
    }
    return true;
}

static bool add_busybox(const Contents *contents, GError **error)
{
    g_autofree char *path = initramfs_find_program(NULL, "busybox", error);
    g_autofree char *list =
        path ? process_output((const char *[]){path, "--list", NULL}, NULL, error) : NULL;

    if (!list || !cpio_add_host(contents->cpio, "/bin/busybox", path, error)) {
        return false;
    }
    g_auto(GStrv) applets = g_strsplit(g_strchomp(list), "\n", -1);
    for (char **applet = applets; *applet; applet++) {
        g_autofree char *link = g_build_filename("/bin", *applet, NULL);

        cpio_add_link(contents->cpio, link, "busybox");
    }
    cpio_add_link(contents->cpio, "/usr/bin/env", "/bin/busybox");
    return add_libraries(contents->cpio, path, error);
}

static bool add_own_parts(const Contents *contents, GError **error)
{
    static const char *const folders[] = {"/proc", "/sys",  "/mnt", "/live",
                                          "/tmp",  "/root", "/run"};
    static const char users[] = "root:x:0:0:root:/root:/bin/sh\n", groups[] = "root:x:0:\n";
    g_autofree char *agent = path_of_part("agent");
    g_autofree char *driver = path_of_part("driver.sh");
    Cpio *cpio = contents->cpio;

    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++) {
        cpio_add_folder(cpio, folders[i]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(helpers); i++) {
        g_autofree char *link = g_build_filename(GUEST_PROGRAMS, helpers[i], NULL);

        cpio_add_link(cpio, link, "/init");
        add_alias(contents, helpers[i]);
    }
    /* With no alias, so that a test's own function or program of that name wins. */
    cpio_add_link(cpio, "/usr/bin/exchange", "/init");
    cpio_add_link(cpio, "/usr/bin/writeback", "/init");
    cpio_add_device(cpio, "/dev/console", 5, 1);
    cpio_add_link(cpio, "/etc/mtab", "/proc/mounts");
    cpio_add_bytes(cpio, "/etc/passwd", users, strlen(users));
    cpio_add_bytes(cpio, "/etc/group", groups, strlen(groups));
    return cpio_add_host(cpio, "/init", agent, error) &&
           cpio_add_host(cpio, GUEST_DRIVER, driver, error);
}

int initramfs_build(const Kernel *kernel, const Profile *profile, char *const *programs,
                    GError **error)
{
    g_auto(Fd) fd = file_anonymous(0, error);

    if (fd < 0) {
        return -1;
    }
    g_autoptr(Cpio) cpio = cpio_new(fd);
    g_autoptr(GString) aliases = g_string_new(NULL);
    g_auto(GStrv) tools = initramfs_profile_programs(profile);
    Contents contents = {cpio, profile, aliases};
    bool ok = add_own_parts(&contents, error) && add_programs(&contents, tools, error) &&
              add_programs(&contents, programs, error) && add_busybox(&contents, error) &&
              modules_add(cpio, kernel, profile->modules, error);

    for (char **file = profile->files; ok && *file; file++) {
        g_autofree char *bundled = path_of_bundled(*file);

        ok = g_path_is_absolute(*file)
                 ? cpio_add_host(cpio, *file, bundled ? bundled : *file, error)
                 : fail_input(error, "profile %s: write the file %s as ./%s", profile->name, *file,
                              *file);
    }
    cpio_add_bytes(cpio, "/etc/aliases", aliases->str, aliases->len);
    return ok && cpio_finish(cpio, error) ? fd_steal(&fd) : -1;
}
