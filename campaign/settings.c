/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/settings.h"

#include "common/text.h"
#include "pipeline/plan.h"
#include "resources/consent.h"

#include <fcntl.h>
#include <math.h>

#define MAX_SHARDS 100000
#define OPTIONS_DECIDING (OPTIONS_IMAGES | OPTIONS_BOUNDS | OPTIONS_SEARCH | OPTIONS_TRACE)
#define GUIDED_BUDGET 48

/* A given test is run as `run` would. A campaign that is resumed keeps what it began with. */
static Options deciding_options(Arena *arena, const Options *options, bool has_tests,
                                const CampaignSettings *stored)
{
    Options deciding = default_options;

    deciding.plan.crash_points = has_tests ? CRASH_ANYWHERE : CRASH_SAMPLED;
    deciding.plan.budget = options->guided ? GUIDED_BUDGET : deciding.plan.budget;
    deciding.timers = options->guided ? TIMERS_OFF : has_tests ? TIMERS_ON : TIMERS_COMMIT;
    OPTION_GIVEN(&deciding, timers) = !has_tests; /* else their headers have a say */
    if (stored && !stored->has_timers) {
        OPTION_SET(&deciding, timers, TIMERS_OFF);
    }

    Plan plan = plan_new(stored ? &stored->options.plan : &deciding.plan, options);
    options_set_plan(&deciding, &plan);
    options_copy(&deciding, options, OPTIONS_BOUNDS | OPTIONS_SEARCH | OPTIONS_TRACE);
    deciding.base =
        deciding.base ? arena_take(arena, g_canonicalize_filename(deciding.base, NULL)) : NULL;
    return deciding;
}

static bool parse_shard(const char *text, CampaignSettings *settings, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text ? text : "1/1", "/", 2);
    uint64_t shard, shards;

    if (g_strv_length(parts) != 2 ||
        !g_ascii_string_to_unsigned(parts[1], 10, 1, MAX_SHARDS, &shards, NULL) ||
        !g_ascii_string_to_unsigned(parts[0], 10, 1, shards, &shard, NULL)) {
        return fail_input(error,
                          "--shard: '%s' will not do; give I/N, with I from 1 to N and N up to %d",
                          text, MAX_SHARDS);
    }
    settings->shard = (uint32_t)shard;
    settings->shards = (uint32_t)shards;
    return true;
}

static const char *digest_of(Arena *arena, int fd)
{
    Hash hash = {0, 0};

    if (fd >= 0) {
        file_hash(fd, 0, file_size(fd), &hash);
    }
    return arena_text(arena, hash_text(hash).text);
}

/* A kernel that is built again keeps its release, so its image is hashed. */
static bool describe(Arena *arena, Work *work, Resources *resources, char *const *tests,
                     GError **error)
{
    CampaignSettings *settings = &work->settings;
    g_auto(Fd) base = open(or_empty(settings->options.base), O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    for (; *tests; tests++) {
        LIST_ADD(arena, settings->tests,
                 g_file_test(*tests, G_FILE_TEST_EXISTS)
                     ? arena_take(arena, g_canonicalize_filename(*tests, NULL))
                     : *tests);
    }
    settings->tests_digest = arena_text(arena, source_digest(work->source).text);
    settings->base_digest = digest_of(arena, base);
    EACH(target, work->targets) {
        const Kernel *kernel = resources_kernel(resources, target->kernel.spec, error);

        if (!kernel) {
            return false;
        }
        LIST_ADD(arena, settings->targets,
                 {target->profile->settings, target->kernel, digest_of(arena, kernel->image)});
    }
    return true;
}

static bool leave_out_the_same(const CampaignSettings *ours, const CampaignSettings *theirs)
{
    bool same = ours->left_out.count == theirs->left_out.count;

    for (size_t i = 0; same && i < ours->left_out.count; i++) {
        const LeftOut *a = ours->left_out.at[i], *b = theirs->left_out.at[i];

        same = a && b ? a->workloads == b->workloads && a->features.count == b->features.count
                      : a == b;
    }
    return same;
}

bool settings_check_same(const CampaignSettings *ours, const CampaignSettings *theirs,
                         GError **error)
{
    Options options = ours->options;
    bool same = ours->targets.count == theirs->targets.count;

    options.base = theirs->options.base; /* its content counts, and not its path */
    const char *option = options_difference(&options, &theirs->options, OPTIONS_DECIDING);
    if (option || !g_str_equal(ours->base_digest, theirs->base_digest)) {
        return fail_input(error, "holds a campaign with another --%s", option ? option : "base");
    }
    if (!g_str_equal(ours->tests_digest, theirs->tests_digest)) {
        return fail_input(error, "holds a campaign of other tests, or they have changed since");
    }
    for (size_t i = 0; same && i < ours->targets.count; i++) {
        same = pairs_equal(ours->targets.at[i].profile, theirs->targets.at[i].profile) &&
               g_str_equal(ours->targets.at[i].digest, theirs->targets.at[i].digest);
    }
    if (!same) {
        return fail_input(
            error, "holds a campaign with other profiles or kernels, or they have changed since");
    }
    return leave_out_the_same(ours, theirs) ||
           fail_input(error, "holds a campaign that another version of powercut began, which "
                             "draws other workloads for these profiles");
}

static bool take_profile(Arena *arena, Target *target, Pairs settings, GError **error)
{
    return (target->profile =
                ARENA_KEEP(arena, profile_from_settings(settings, error), profile_free));
}

bool settings_stored_targets(Arena *arena, const CampaignSettings *stored, Targets *targets,
                             GError **error)
{
    EACH(target, stored->targets) {
        if (!take_profile(arena, LIST_ADD(arena, *targets, {NULL, target->kernel}), target->profile,
                          error)) {
            return false;
        }
    }
    return true;
}

/* Whether both are a shipped profile of one name, perhaps of different versions. */
static bool is_same_shipped(Pairs ours, Pairs stored)
{
    return g_strcmp0(pairs_get(ours, "name"), pairs_get(stored, "name")) == 0 &&
           !pairs_get(ours, "file") && !pairs_get(stored, "file");
}

/* debian:latest, and a shipped profile, stay what they were when the campaign began. */
static bool given_targets(Arena *arena, Resources *resources, const Options *options,
                          const CampaignSettings *stored, Targets *targets, GError **error)
{
    size_t count = stored ? stored->targets.count : 0;
    Pairs pinned = {0};

    for (size_t i = 0; i < count; i++) {
        if (g_str_has_prefix(stored->targets.at[i].kernel.spec, "debian:")) {
            pairs_set(arena, &pinned, stored->targets.at[i].kernel.name,
                      stored->targets.at[i].kernel.spec);
        }
    }
    bool ok = targets_load(arena, resources, options, pinned, targets, error);
    for (size_t i = 0; ok && i < MIN(count, targets->count); i++) {
        Pairs old = stored->targets.at[i].profile;

        ok = !is_same_shipped(targets->at[i].profile->settings, old) ||
             take_profile(arena, &targets->at[i], old, error);
    }
    return ok;
}

static bool resume(Work *work, const Options *options, const CampaignSettings *stored,
                   bool as_stored, GError **error)
{
    CampaignSettings *settings = &work->settings;
    g_autoptr(GError) difference = NULL;

    if (settings_check_same(settings, stored, &difference) &&
        (as_stored || (settings->shard == stored->shard && settings->shards == stored->shards) ||
         fail_input(&difference, "holds shard %u/%u", stored->shard, stored->shards))) {
        settings->shard = stored->shard;
        settings->shards = stored->shards;
        return true;
    }
    return fail_input(error, "%s: %s; %schoose another --out", options->out, difference->message,
                      as_stored ? "" : "give --out alone to resume it, or ");
}

static bool check_search(const Options *deciding, const Options *given, GError **error)
{
    const char *idle = deciding->focus                 ? "focus"
                       : given->corpus                 ? "corpus"
                       : deciding->races == RACES_ONLY ? "races"
                                                       : NULL;

    if (!deciding->guided) {
        return !idle || fail_input(error, "--%s is for a guided search; add --guided", idle);
    }
    return given->time || deciding->sample ||
           fail_input(
               error,
               "a guided search has no end of its own; give --time DURATION or --sample COUNT");
}

/* Beside --out alone, --host-root and --root only allow what the folder asks for. */
static bool describes_none(char *const *tests, Options options)
{
    OPTION_GIVEN(&options, host_root) = OPTION_GIVEN(&options, root) = false;
    return !*tests && !options.shard &&
           !options_first_given(&options, OPTIONS_TARGET | OPTIONS_DECIDING);
}

/* The scripts in a database get no more of the host than the campaign's own tests. */
static bool settle_consent(Arena *arena, const Work *work, Resources *resources,
                           const Options *given, bool as_stored, GError **error)
{
    const Options *options = &work->settings.options;
    const GPtrArray *tests = source_tests(work->source);
    const char *root = given->host_root ? "/" : options_root(options);

    for (unsigned i = 0; i < (tests ? tests->len : 1); i++) {
        const TestCase *test = tests ? tests->pdata[i] : NULL;

        root = !root && test && test->host_root ? "/" : root;
        EACH(target, work->targets) {
            if (as_stored &&
                !consent_check(given->out, options, target->profile, test, given, error)) {
                return false;
            }
        }
    }
    resources->allowed_root = root ? arena_take(arena, g_canonicalize_filename(root, NULL)) : NULL;
    return !as_stored || consent_check_file(given->out, options->base, given, error);
}

bool settings_open(Arena *arena, Work *work, Resources *resources, char *const *tests,
                   const Options *options, const CampaignSettings *stored, GError **error)
{
    bool as_stored = stored && describes_none(tests, *options);
    CampaignSettings *settings = &work->settings;
    Texts names = {0};

    if (as_stored) {
        LIST_EXTEND(arena, names, stored->tests);
        LIST_ADD(arena, names, NULL);
        tests = (char *const *)names.at;
    }
    settings->options =
        deciding_options(arena, as_stored ? &stored->options : options, *tests, stored);
    settings->has_timers = true;
    if (!check_search(&settings->options, options, error) ||
        !parse_shard(options->shard, settings, error) ||
        !(work->source =
              ARENA_KEEP(arena, source_new(tests, &settings->options, error), source_free)) ||
        !(as_stored ? settings_stored_targets(arena, stored, &work->targets, error)
                    : given_targets(arena, resources, options, stored, &work->targets, error)) ||
        !settle_consent(arena, work, resources, options, as_stored, error) ||
        !describe(arena, work, resources, tests, error)) {
        return false;
    }
    settings->workloads = floor(source_count(work->source, &settings->exact));
    source_fit(arena, work->source, work->targets, settings);
    if (stored) {
        return resume(work, options, stored, as_stored, error);
    }
    return settings->workloads || settings->options.guided ||
           fail_input(error, "no workload is within these bounds; widen --files or --operations");
}

char *settings_command_options(const CampaignSettings *settings, size_t target)
{
    return plan_command_options(settings->targets.at[target].profile,
                                &settings->targets.at[target].kernel, &settings->options);
}
