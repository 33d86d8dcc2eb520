/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "explainer/plugin.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"

#include <inttypes.h>

#define DEFAULT_SECONDS 20

static struct {
    GMutex lock;
    Arena *arena;
    const char *stand_in;
    unsigned seconds;
    Texts allowed;
    Pairs troubles; /* why each is not asked any more */
} plugins = {.seconds = DEFAULT_SECONDS};

static GMutexLocker *lock(void)
{
    GMutexLocker *locker = g_mutex_locker_new(&plugins.lock);

    plugins.arena = plugins.arena ? plugins.arena : arena_new();
    return locker;
}

void plugin_configure(const Options *options)
{
    g_autoptr(GMutexLocker) locker = lock();

    plugins.stand_in =
        options->plugin && *options->plugin ? arena_text(plugins.arena, options->plugin) : NULL;
    plugins.seconds = options->timeout ? (unsigned)options->timeout : DEFAULT_SECONDS;
}

void plugin_allow(const Profile *profile)
{
    g_autoptr(GMutexLocker) locker = lock();

    if (*profile->plugin) {
        LIST_ADD(plugins.arena, plugins.allowed, arena_text(plugins.arena, *profile->plugin));
    }
}

const char *plugin_trouble(const Profile *profile)
{
    g_autoptr(GMutexLocker) locker = lock();

    return *profile->plugin ? pairs_get(plugins.troubles, *profile->plugin) : NULL;
}

/* Takes @reason. */
static void give_up(const Profile *profile, char *reason)
{
    g_autoptr(GMutexLocker) locker = lock();
    g_autofree char *owned = reason;
    g_autofree char *message = g_strconcat("writes are shown by their offsets: ", owned, NULL);

    if (!pairs_get(plugins.troubles, *profile->plugin)) {
        pairs_set(plugins.arena, &plugins.troubles, *profile->plugin, message);
        g_message("%s", message);
    }
}

static char *installed_path(const char *name)
{
    g_autofree char *folder = path_of_part("plugins");
    g_auto(GStrv) names = file_list(folder);

    return g_strv_contains((const char *const *)names, name) ? g_build_filename(folder, name, NULL)
                                                             : NULL;
}

/* Returns the program that runs for the plug-in @name, or NULL. */
static char *program_for(const char *name)
{
    g_autoptr(GMutexLocker) locker = lock();
    char *path = installed_path(name);

    if (!path && strchr(name, '/') && texts_have(plugins.allowed, name)) {
        return g_strdup(name);
    }
    if (!path && plugins.stand_in) {
        path = installed_path(plugins.stand_in);
        return path ? path : g_canonicalize_filename(plugins.stand_in, NULL);
    }
    return path;
}

bool plugin_is_usable(const Profile *profile)
{
    g_autofree char *program = *profile->plugin ? program_for(*profile->plugin) : NULL;

    if (*profile->plugin && !program) {
        give_up(profile, g_strdup_printf("the plug-in %s was not run, since it is not installed "
                                         "with powercut; name one that you trust with --plugin",
                                         *profile->plugin));
    }
    return program && !plugin_trouble(profile);
}

static unsigned time_limit(void)
{
    g_autoptr(GMutexLocker) locker = lock();

    return plugins.seconds;
}

char *plugin_ask(const Profile *profile, int image, uint64_t start, const char *questions)
{
    g_autofree char *program = plugin_is_usable(profile) ? program_for(*profile->plugin) : NULL;
    g_autofree char *offset = g_strdup_printf("%" PRIu64, start);
    g_auto(Fd) input = file_anonymous(0, NULL);
    g_auto(Fd) output = file_anonymous(0, NULL);
    g_auto(Fd) errors = file_anonymous(0, NULL);
    g_autoptr(GError) error = NULL;

    if (!program || output < 0 || errors < 0 ||
        !file_write_at(input, questions, strlen(questions), 0)) {
        return NULL;
    }
    pid_t pid = process_start(&(Launch){(const char *[]){program, "/proc/self/fd/3", offset, NULL},
                                        NULL, output, errors, &image, 1, input},
                              &error);
    if (pid < 0) {
        if (!g_file_test(program, G_FILE_TEST_IS_EXECUTABLE)) {
            give_up(profile, g_strdup_printf("the plug-in %s was not run, since it is no program; "
                                             "correct its path",
                                             program));
        }
        return NULL;
    }
    if (!process_await(pid, time_limit())) {
        give_up(profile, g_strdup_printf("the plug-in %s did not end within %u s; --timeout gives "
                                         "it longer",
                                         program, time_limit()));
    }
    return process_finish(pid, true) == 0 ? file_read_text(output) : NULL;
}
