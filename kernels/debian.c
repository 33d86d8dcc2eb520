/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/debian.h"

#include "common/file.h"
#include "common/process.h"
#include "kernels/apt.h"
#include "kernels/kernel-cache.h"
#include "kernels/unpack.h"

#define CACHE_PREFIX "debian-"

typedef struct {
    char *version; /* upstream's */
    char *full_version;
    GStrv packages; /* NAME=VERSION */
} Offer;

static void offer_free(gpointer data)
{
    Offer *offer = data;

    g_free(offer->version);
    g_free(offer->full_version);
    g_strfreev(offer->packages);
    g_free(offer);
}

static char *first_group(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    return g_regex_match(regex, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

/* Newer kernels come in parts, which the image package depends on. */
static Offer *parse_offer(const char *record)
{
    static const char *const parts[] = {"image", "base", "binary", "modules"};
    g_autofree char *release =
        first_group("^Package: linux-image-(\\d+\\.\\d+[.+][^ ]*-amd64)$", record);
    g_autofree char *full = first_group("^Version: (.+)$", record);
    g_autoptr(GStrvBuilder) packages = g_strv_builder_new();

    if (!release || !full || strstr(release, "-cloud-") || strstr(release, "-rt-")) {
        return NULL;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        g_autofree char *name = g_strdup_printf("linux-%s-%s", parts[i], release);
        g_autofree char *pinned = g_strconcat(name, "=", full, NULL);

        if (strstr(record, name)) {
            g_strv_builder_add(packages, pinned);
        }
    }
    Offer offer = {g_strndup(full, strcspn(full, "-")), g_strdup(full),
                   g_strv_builder_end(packages)};
    return g_memdup2(&offer, sizeof offer);
}

static int compare_offers(gconstpointer a, gconstpointer b)
{
    return strverscmp((*(Offer *const *)a)->full_version, (*(Offer *const *)b)->full_version);
}

static GPtrArray *read_offers(const Apt *apt, GError **error)
{
    const char *search[] = {"search", "--full", "--names-only", "^linux-image-[0-9].*-amd64$",
                            NULL};
    g_autofree char *output = apt_run(apt, "apt-cache", search, NULL, error);
    g_auto(GStrv) records = g_strsplit(output ? output : "", "\n\n", -1);
    GPtrArray *offers = output ? g_ptr_array_new_with_free_func(offer_free) : NULL;

    for (char **record = records; *record; record++) {
        Offer *offer = parse_offer(*record);

        if (offer) {
            g_ptr_array_add(offers, offer);
        }
    }
    if (offers) {
        g_ptr_array_sort(offers, compare_offers);
    }
    return offers;
}

static GStrv versions_of(const GPtrArray *offers)
{
    g_autoptr(GStrvBuilder) versions = g_strv_builder_new();
    const char *last = "";

    for (unsigned i = 0; i < offers->len; i++) {
        const Offer *offer = offers->pdata[i];

        if (!g_str_equal(last, offer->version)) {
            g_strv_builder_add(versions, last = offer->version);
        }
    }
    return g_strv_builder_end(versions);
}

GStrv debian_offered_versions(GError **error)
{
    g_autoptr(Apt) apt = apt_open(APT_WITH_BACKPORTS, error);
    g_autoptr(GPtrArray) offers = apt ? read_offers(apt, error) : NULL;

    return offers ? versions_of(offers) : NULL;
}

GStrv debian_cached_versions(void)
{
    g_autofree char *folder = kernel_cache_path(NULL);
    g_auto(GStrv) names = file_list(folder);
    g_autoptr(GStrvBuilder) versions = g_strv_builder_new();

    for (char **name = names; *name; name++) {
        if (g_str_has_prefix(*name, CACHE_PREFIX)) {
            g_strv_builder_add(versions, *name + strlen(CACHE_PREFIX));
        }
    }
    return g_strv_builder_end(versions);
}

static bool matches(const char *wanted, const char *version)
{
    size_t size = strlen(wanted);

    return g_str_equal(wanted, "latest") ||
           (strncmp(wanted, version, size) == 0 && (!version[size] || version[size] == '.'));
}

static char *newest_cached(const char *wanted)
{
    g_auto(GStrv) versions = debian_cached_versions();

    for (unsigned i = g_strv_length(versions); i--;) {
        if (matches(wanted, versions[i])) {
            g_autofree char *name = g_strconcat(CACHE_PREFIX, versions[i], NULL);

            return kernel_cache_path(name);
        }
    }
    return NULL;
}

static char *download(const Apt *apt, const Offer *offer, const char *own_name, GError **error)
{
    g_autofree char *name =
        own_name ? g_strdup(own_name) : g_strconcat(CACHE_PREFIX, offer->version, NULL);
    g_autofree char *path = kernel_cache_path(name);

    if (kernel_cache_is_whole(path)) {
        return g_steal_pointer(&path);
    }
    g_message("fetching Debian's kernel %s", offer->version);
    g_autoptr(TempDir) folder = NULL;
    g_auto(GStrv) debs = apt_download(apt, offer->packages, &folder, error);
    return debs ? kernel_cache_add(name, (const char *const *)debs, error) : NULL;
}

static char *fetch_from(AptSuites suites, const char *wanted, const char *own_name, GError **error)
{
    g_autoptr(Apt) apt = apt_open(suites, error);
    g_autoptr(GPtrArray) offers = apt ? read_offers(apt, error) : NULL;

    if (!offers) {
        return NULL;
    }
    for (unsigned i = offers->len; i--;) {
        if (matches(wanted, ((Offer *)offers->pdata[i])->version)) {
            return download(apt, offers->pdata[i], own_name, error);
        }
    }
    g_auto(GStrv) versions = versions_of(offers);
    g_autofree char *list = g_strjoinv(", ", versions);
    fail_input(error, "Debian does not offer kernel %s; choose from %s", wanted, list);
    return NULL;
}

char *debian_appliance_kernel(GError **error)
{
    g_autofree char *path = kernel_cache_path(KERNEL_OF_APPLIANCE);

    return g_file_test(path, G_FILE_TEST_IS_DIR)
               ? g_steal_pointer(&path)
               : fetch_from(APT_STABLE, "6.1", KERNEL_OF_APPLIANCE, error);
}

char *debian_kernel(const char *version, GError **error)
{
    g_autoptr(GError) problem = NULL;
    g_autofree char *cached = newest_cached(version);
    char *path = NULL;

    if (!g_regex_match_simple("^(latest|\\d+(\\.\\d+){1,2})$", version, 0, 0)) {
        fail_input(error, DEBIAN_PREFIX "%s: write debian:6.1.190, debian:6.12 or debian:latest",
                   version);
        return NULL;
    }
    if (cached && kernel_cache_is_whole(cached) && strchr(version, '.') != strrchr(version, '.')) {
        return g_steal_pointer(&cached);
    }
    if (!g_str_equal(version, "latest")) {
        path = fetch_from(APT_STABLE, version, NULL, &problem);
    }
    if (!path && (!problem || problem->code == EXIT_INPUT)) {
        g_clear_error(&problem);
        path = fetch_from(APT_WITH_BACKPORTS, version, NULL, &problem);
    }
    if (!path && cached) {
        g_message("using the newest cached kernel for " DEBIAN_PREFIX "%s, since: %s", version,
                  problem->message);
        return g_steal_pointer(&cached);
    }
    if (!path) {
        g_propagate_error(error, g_steal_pointer(&problem));
    }
    return path;
}

/* Returns no files, and no error, if these suites do not have it. */
static GStrv download_source(AptSuites suites, const char *name, const char *version,
                             TempDir **folder, GError **error)
{
    g_autoptr(Apt) apt = apt_open(suites, error);
    g_autofree char *offered =
        apt ? apt_run(apt, "apt-cache", (const char *[]){"madison", name, NULL}, NULL, error)
            : NULL;
    g_autofree char *quoted = g_regex_escape_string(version, -1),
                    *pattern = g_strdup_printf("\\| +(%s-\\S+) \\|", quoted);
    g_autofree char *full = offered ? first_group(pattern, offered) : NULL;
    g_autofree char *package = g_strconcat(name, "=", full, NULL);

    return full      ? apt_download(apt, (char *[]){package, NULL}, folder, error)
           : offered ? g_new0(char *, 1)
                     : NULL;
}

static bool is_source_archive(const char *path)
{
    return g_str_has_prefix(path, "usr/src/linux-source-");
}

char *debian_source(const char *version, const char *folder, GError **error)
{
    g_autofree char *series = first_group("^(\\d+\\.\\d+)", version),
                    *name = g_strconcat("linux-source-", series, NULL),
                    *archive = g_strdup_printf("usr/src/%s.tar.xz", name);
    g_autoptr(TempDir) downloads = NULL;
    g_auto(GStrv) debs = download_source(APT_STABLE, name, version, &downloads, error);

    if (debs && !*debs) {
        g_strfreev(debs);
        debs = download_source(APT_WITH_BACKPORTS, name, version, &downloads, error);
    }
    if (!debs || (!*debs && !fail_input(error,
                                        "Debian does not offer the source of kernel %s, so QEMU "
                                        "does everything for it; choose a newer one",
                                        version))) {
        return NULL;
    }

    g_autofree char *said =
        unpack_deb(*debs, folder, is_source_archive, error)
            ? process_output((const char *[]){"tar", "-x", "-I", "xz -T0", "-f", archive, NULL},
                             folder, error)
            : NULL;
    return said ? g_build_filename(folder, name, NULL) : NULL;
}
