/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resources/consent.h"

#include "common/paths.h"
#include "formats/folders.h"
#include "vm/initramfs.h"

#include <sys/stat.h>

#define WARNING "; what it reads can end up in the folder. If you trust that, give"

/* Returns the rest of @path, from its slash, if it is below @folder; or NULL. */
static const char *below(const char *path, const char *folder)
{
    g_autofree char *real = realpath(folder, NULL);

    return real && g_str_has_prefix(path, real) && path[strlen(real)] == '/' ? path + strlen(real)
                                                                             : NULL;
}

static bool is_in_plain_sight(const char *path, const char *folder)
{
    const char *rest = below(path, folder);

    return rest && !strstr(rest, "/.");
}

static bool is_open_to_all(const char *path, mode_t needed)
{
    g_autofree char *parent = g_path_get_dirname(path);
    struct stat info;

    return stat(path, &info) == 0 && info.st_mode & needed &&
           (g_str_equal(path, "/") || is_open_to_all(parent, S_IXOTH));
}

/* These are where the programs and the inputs of the user's own tests are. */
static bool is_harmless(const char *path, const char *folder)
{
    g_autofree char *real = realpath(path, NULL), *shipped = path_of_data("testcases"),
                    *parts = path_of_part(""), *around = g_build_filename(folder, "..", NULL);

    return !real || is_in_plain_sight(real, ".") || is_in_plain_sight(real, around) ||
           below(real, shipped) || below(real, parts) ||
           (g_file_test(real, G_FILE_TEST_IS_REGULAR) && !below(real, g_get_home_dir()) &&
            !below(real, "/proc") && is_open_to_all(real, S_IROTH));
}

/* A name without a slash is of a program in the PATH, or of a module of the kernel. */
static bool check_paths(char *const *paths, const char *folder, GError **error)
{
    for (; paths && *paths; paths++) {
        if (strchr(*paths, '/') && !is_harmless(*paths, folder)) {
            return fail_input(error, "%s: would give a guest %s" WARNING " --host-root", folder,
                              *paths);
        }
    }
    return true;
}

static bool check_root(const char *root, const char *folder, const Options *given, GError **error)
{
    g_autofree char *wanted = root ? realpath(root, NULL) : NULL,
                    *allowed = given->root ? realpath(given->root, NULL) : NULL;

    if (!wanted || g_strcmp0(wanted, allowed) == 0) {
        return true;
    }
    return g_str_equal(wanted, "/")
               ? fail_input(error,
                            "%s: would let a guest read all your files" WARNING " --host-root",
                            folder)
               : fail_input(error, "%s: would let a guest read all in %s" WARNING " that as --root",
                            folder, wanted);
}

bool consent_check(const char *folder, const Options *stored, const Profile *profile,
                   const TestCase *test, const Options *given, GError **error)
{
    const char *root = options_root(stored);
    g_auto(GStrv) tools = initramfs_profile_programs(profile);
    const GStrv lists[] = {profile->files, profile->modules, tools, test ? test->programs : NULL,
                           test ? test->brought : NULL};
    bool ok = given->host_root ||
              check_root(!root && test && test->host_root ? "/" : root, folder, given, error);

    if (ok && !given->host_root && test && *test->sources && !folder_holds_run(folder)) {
        return fail_input(error, "%s: would have the host compile %s" WARNING " --host-root",
                          folder, *test->sources);
    }
    for (size_t i = 0; ok && !given->host_root && i < G_N_ELEMENTS(lists); i++) {
        ok = check_paths(lists[i], folder, error);
    }
    return ok;
}

bool consent_check_file(const char *folder, const char *path, const Options *given, GError **error)
{
    g_autofree char *absolute = path && *path ? g_canonicalize_filename(path, NULL) : NULL;

    return given->host_root || check_paths((char *[]){absolute, NULL}, folder, error);
}
