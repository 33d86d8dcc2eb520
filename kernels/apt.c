/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/apt.h"

#include "common/durable.h"
#include "common/file.h"
#include "common/paths.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#define KEYRING "/usr/share/keyrings/debian-archive-keyring.gpg"
#define LISTS_LAST_SECONDS (24L * 60 * 60)

struct Apt {
    char *folder;
    int lock;
};

char *apt_run(const Apt *apt, const char *program, const char *const *arguments,
              const char *directory, GError **error)
{
    static const char *const places[][2] = {
        {"Dir::Etc::SourceList", "sources.list"}, {"Dir::Etc::SourceParts", "none"},
        {"Dir::Etc::PreferencesParts", "none"},   {"Dir::State::Lists", "lists"},
        {"Dir::State::status", "lock"},           {"Dir::Cache", "."},
        {"Dir::Etc::Preferences", "no-pins"},
    };
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_add_many(
        builder, program, "-q", "-oAcquire::Languages=none", "-oAPT::Update::Error-Mode=any",
        "-oAPT::Architectures=amd64", "-oAPT::Get::AllowUnauthenticated=false",
        "-oAcquire::AllowInsecureRepositories=false", "-oAPT::Default-Release=", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        g_autofree char *option =
            g_strdup_printf("-o%s=%s/%s", places[i][0], apt->folder, places[i][1]);

        g_strv_builder_add(builder, option);
    }
    g_strv_builder_addv(builder, (const char **)arguments);
    g_auto(GStrv) argv = g_strv_builder_end(builder);
    return process_output((const char *const *)argv, directory, error);
}

/* Returns the mirror in @variable, or else the one that the system has for a Debian suite. */
static char *find_mirror(const char *variable, const char *suffix)
{
    const char *argv[] = {"apt-get",  "indextargets",           "--no-release-info",
                          "--format", "$(RELEASE) $(REPO_URI)", NULL};

    if (g_getenv(variable)) {
        return g_strdup(g_getenv(variable));
    }
    g_autofree char *targets = process_output(argv, NULL, NULL);
    g_autofree char *pattern =
        g_strdup_printf("^(?:bookworm|trixie|(?:old)*stable)%s (\\S*debian\\S*)$", suffix);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return targets && g_regex_match(regex, targets, 0, &match) ? g_match_info_fetch(match, 1)
                                                               : NULL;
}

static char *sources(AptSuites suites, GError **error)
{
    static const char line[] = "deb [signed-by=" KEYRING "] %s %s main\n";
    g_autofree char *mirror = find_mirror("POWERCUT_MIRROR", "");
    g_autofree char *security = find_mirror("POWERCUT_SECURITY_MIRROR", "-security");

    if (!mirror) {
        fail_tool(error,
                  "apt knows no Debian mirror here; set POWERCUT_MIRROR, or give --kernel a file");
        return NULL;
    }
    GString *text = g_string_new(NULL);
    g_string_append_printf(text, line, mirror, "bookworm");
    if (security) {
        g_string_append_printf(text, line, security, "bookworm-security");
    }
    if (suites == APT_WITH_BACKPORTS) {
        g_string_append_printf(text, line, mirror, "trixie-backports");
    }
    return g_string_free(text, FALSE);
}

static bool update(const Apt *apt, AptSuites suites, GError **error)
{
    g_autofree char *list = g_build_filename(apt->folder, "sources.list", NULL);
    g_autofree char *stamp = g_build_filename(apt->folder, "updated", NULL);
    struct stat info;

    if (stat(stamp, &info) == 0 && time(NULL) - info.st_mtime < LISTS_LAST_SECONDS) {
        return true;
    }
    g_autofree char *text = sources(suites, error);
    if (!text || !g_file_set_contents(list, text, -1, error)) {
        return false;
    }
    g_autofree char *output =
        apt_run(apt, "apt-get", (const char *[]){"update", NULL}, NULL, error);
    /* The stamp vouches for the lists. */
    return output && durable_sync_all(apt->folder, error) &&
           g_file_set_contents(stamp, "", 0, error);
}

Apt *apt_open(AptSuites suites, GError **error)
{
    g_autoptr(Apt) apt = g_new(Apt, 1);

    apt->folder = path_in_cache(suites == APT_STABLE ? "apt/stable" : "apt/backports");
    g_autofree char *partial = g_build_filename(apt->folder, "lists/partial", NULL);
    g_autofree char *none = g_build_filename(apt->folder, "none", NULL);
    g_autofree char *lock = g_build_filename(apt->folder, "lock", NULL);
    g_mkdir_with_parents(partial, 0755);
    g_mkdir_with_parents(none, 0755);
    apt->lock = open(lock, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    if (apt->lock < 0 || flock(apt->lock, LOCK_EX) != 0) {
        fail_errno(error, "cannot write in the cache %s (POWERCUT_CACHE moves it)", apt->folder);
        return NULL;
    }
    return update(apt, suites, error) ? g_steal_pointer(&apt) : NULL;
}

GStrv apt_download(const Apt *apt, char *const *packages, TempDir **folder, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_add(builder, "download");
    g_strv_builder_addv(builder, (const char **)packages);
    g_auto(GStrv) arguments = g_strv_builder_end(builder);
    *folder = temp_dir_new(apt->folder, error);
    g_autofree char *output =
        *folder ? apt_run(apt, "apt-get", (const char *const *)arguments, *folder, error) : NULL;
    if (!output) {
        return NULL;
    }
    g_auto(GStrv) names = file_list(*folder);
    for (char **name = names; *name; name++) {
        g_autofree char *path = g_build_filename(*folder, *name, NULL);

        if (g_str_has_suffix(path, ".deb")) {
            g_strv_builder_add(builder, path);
        }
    }
    return g_strv_builder_end(builder);
}

void apt_free(Apt *apt)
{
    if (apt->lock >= 0) {
        close(apt->lock);
    }
    g_free(apt->folder);
    g_free(apt);
}
