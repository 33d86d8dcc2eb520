/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/initramfs.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/text.h"
#include "formats/testcase-file.h"
#include "vm/libraries.h"
#include "vm/modules.h"

#define BUNDLED_LIBRARIES "/usr/local/lib"
#define HELPERS "/helpers"
#define UNWINDER "libgcc_s.so.1"

/* The agent's other names. One of the second kind has no alias, so that a test's own function or
 * program of that name wins. */
static const char *const aliased_helpers[] = {"fsync",   "fdatasync", "sync", "checkpoint",
                                              "fs-dump", "dir-dump",  NULL};
static const char *const plain_helpers[] = {"ack",  "exchange", "writeback", "tmpfile", "perform",
                                            "hold", "release",  "ubi",       NULL};

typedef struct {
    Cpio *cpio;
    const Profile *profile;
    const char *root;
    GString *aliases, *host_aliases;
} Contents;

GStrv initramfs_profile_programs(const Profile *profile)
{
    const GStrv commands[] = {profile->mkfs,   profile->attach,      profile->detach,
                              profile->mount,  profile->after_setup, profile->before_errors,
                              profile->repair, profile->fsck,        profile->version};
    static const char *const own[] = {"sh", "ubi", NULL};
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (commands[i][0] && !g_strv_contains(own, commands[i][0])) {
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
        if (!g_str_has_suffix(*names, ".c") && !add_program(contents, *names, error)) {
            return false;
        }
    }
    return true;
}

/* Only one that a header has named goes before busybox's of its name, and the host's. */
static bool add_compiled(const Contents *contents, const Luggage *luggage, GError **error)
{
    EACH(one, luggage->compiled) {
        g_autofree char *name = testcase_program_name(one->key),
                        *inside = testcase_compiled_path(one->key);
        g_autofree char *link = g_build_filename(GUEST_PROGRAMS, name, NULL),
                        *helper = g_build_filename(HELPERS, name, NULL),
                        *back = g_strconcat("..", inside, NULL);

        if (!cpio_add_host(contents->cpio, inside, one->value, error) ||
            !add_libraries(contents->cpio, one->value, error)) {
            return false;
        }
        cpio_add_link(contents->cpio, link, inside);
        if (g_strv_contains((const char *const *)luggage->programs, one->key)) {
            cpio_add_link(contents->cpio, helper, back);
            add_alias(contents, name);
        }
    }
    return true;
}

static bool add_files(const Contents *contents, char *const *files, GError **error)
{
    for (; *files; files++) {
        g_autofree char *inside = g_build_filename(GUEST_FILES, *files, NULL);

        if (!cpio_add_host(contents->cpio, inside, *files, error) ||
            (g_file_test(*files, G_FILE_TEST_IS_EXECUTABLE) &&
             !add_libraries(contents->cpio, *files, error))) {
            return false;
        }
    }
    return true;
}

/* In the host's root, its program goes before busybox's. Looking there would be slow for a guest.
 */
static void prefer_host(const Contents *contents, const char *applet)
{
    static const char *const folders[] = {"/usr/sbin", "/usr/bin", "/sbin", "/bin"};
    static const char *const kept[] = {"[",   "[[",   "echo", "false", "kill",  "printf",
                                       "pwd", "test", "true", "sync",  "fsync", NULL};

    for (size_t i = 0;
         contents->root && i < G_N_ELEMENTS(folders) && !g_strv_contains(kept, applet); i++) {
        g_autofree char *path = g_build_filename(contents->root, folders[i], applet, NULL);

        if (g_file_test(path, G_FILE_TEST_EXISTS) || g_file_test(path, G_FILE_TEST_IS_SYMLINK)) {
            g_string_append_printf(contents->host_aliases, "alias %s=%s/%s\n", applet, folders[i],
                                   applet);
            return;
        }
    }
}

/* Returns how the shell begins in the host's root. */
static GString *host_start(const char *root)
{
    g_autofree char *own =
        g_shell_quote(g_strcmp0(root, "/") == 0 && *or_empty(g_getenv("PATH")) ? g_getenv("PATH")
                                                                               : "/usr/local/bin");
    g_autofree char *folder = path_of_part(UNPACKED_PART "/bin"), *unpacked = g_shell_quote(folder);
    GString *text = g_string_new(NULL);

    g_string_printf(text,
                    "export POWERCUT_UNPACKED=%s\n"
                    "PATH=" GUEST_OWN HELPERS
                    ":%s:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin"
                    ":/sbin:/bin:$POWERCUT_UNPACKED:" GUEST_OWN "/bin\n",
                    unpacked, own);
    g_string_append(text,
                    "alias sync=" GUEST_OWN HELPERS "/sync fsync=" GUEST_OWN HELPERS "/fsync\n");
    return text;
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
        prefer_host(contents, *applet);
    }
    cpio_add_link(contents->cpio, "/usr/bin/env", "/bin/busybox");
    return add_libraries(contents->cpio, path, error);
}

static void add_links(Cpio *cpio, const char *folder, const char *const *names, const char *target)
{
    for (; *names; names++) {
        g_autofree char *link = g_build_filename(folder, *names, NULL);

        cpio_add_link(cpio, link, target);
    }
}

static bool add_own_parts(const Contents *contents, GError **error)
{
    static const char *const folders[] = {"/proc", "/sys",  "/mnt", "/live",
                                          "/tmp",  "/root", "/run"};
    static const char users[] = "root:x:0:0:root:/root:/bin/sh\nuser:x:1000:1000::/tmp:/bin/sh\n"
                                "nobody:x:65534:65534::/tmp:/bin/sh\n",
                      groups[] = "root:x:0:\nuser:x:1000:\nnogroup:x:65534:\n",
                      hosts[] = "127.0.0.1 localhost\n";
    g_autofree char *agent = path_of_part("agent");
    g_autofree char *driver = path_of_part("driver.sh");
    Cpio *cpio = contents->cpio;

    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++) {
        cpio_add_folder(cpio, folders[i]);
    }
    add_links(cpio, GUEST_PROGRAMS, aliased_helpers, "/init");
    add_links(cpio, "/usr/bin", plain_helpers, "/init");
    for (size_t i = 0; aliased_helpers[i]; i++) {
        add_alias(contents, aliased_helpers[i]);
    }
    cpio_add_device(cpio, "/dev/console", 5, 1);
    cpio_add_link(cpio, "/etc/mtab", "/proc/mounts");
    cpio_add_bytes(cpio, "/etc/passwd", users, strlen(users));
    cpio_add_bytes(cpio, "/etc/hosts", hosts, strlen(hosts));
    cpio_add_link(cpio, GUEST_OWN, "/");
    cpio_add_bytes(cpio, "/etc/group", groups, strlen(groups));
    return cpio_add_host(cpio, "/init", agent, error) &&
           cpio_add_host(cpio, GUEST_DRIVER, driver, error);
}

/* These are reached through GUEST_OWN, so no link among them is absolute. */
static bool add_parts_for_root(Cpio *cpio, GError **error)
{
    static const char *const scripts[] = {"/xfstest.sh", "/xfstest-hook.sh"};
    bool ok = true;

    add_links(cpio, HELPERS, aliased_helpers, "../init");
    add_links(cpio, HELPERS, plain_helpers, "../init");
    cpio_add_link(cpio, HELPERS "/power", "../init");
    for (size_t i = 0; ok && i < G_N_ELEMENTS(scripts); i++) {
        g_autofree char *path = path_of_part(scripts[i]);

        ok = cpio_add_host(cpio, scripts[i], path, error);
    }
    return ok;
}

int initramfs_build(const Machine *machine, const Profile *profile, const Luggage *luggage,
                    GError **error)
{
    g_auto(Fd) fd = file_anonymous(0, error);

    if (fd < 0) {
        return -1;
    }
    g_autoptr(Cpio) cpio = cpio_new(fd);
    g_autoptr(GString) aliases = g_string_new(NULL);
    g_auto(GStrv) tools = initramfs_profile_programs(profile);
    g_autoptr(GString) host_aliases = host_start(machine->root);
    Contents contents = {cpio, profile, machine->root, aliases, host_aliases};
    bool ok = add_own_parts(&contents, error) && add_programs(&contents, tools, error) &&
              add_programs(&contents, luggage->programs, error) &&
              add_compiled(&contents, luggage, error) && add_busybox(&contents, error) &&
              add_files(&contents, luggage->files, error) &&
              (!machine->root || add_parts_for_root(cpio, error)) &&
              modules_add(cpio, machine, profile->modules, error);

    for (char **file = profile->files; ok && *file; file++) {
        g_autofree char *bundled = path_of_bundled(*file), *unpacked = path_of_unpacked(*file);

        ok = g_path_is_absolute(*file) ? cpio_add_host(cpio, *file,
                                                       bundled    ? bundled
                                                       : unpacked ? unpacked
                                                                  : *file,
                                                       error)
                                       : fail_input(error, "profile %s: write the file %s as ./%s",
                                                    profile->name, *file, *file);
    }
    cpio_add_bytes(cpio, "/etc/host-aliases", host_aliases->str, host_aliases->len);
    cpio_add_bytes(cpio, "/etc/aliases", aliases->str, aliases->len);
    return ok && cpio_finish(cpio, error) ? fd_steal(&fd) : -1;
}
