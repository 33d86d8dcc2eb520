#include "campaign/recipe.h"

#include "common/file.h"
#include "pipeline/plan.h"
#include "workloads/bounds.h"

#include <fcntl.h>
#include <math.h>

#define MAX_SHARDS 100000

static json_t *deciding_options(const json_t *options)
{
    g_autoptr(json_t) defaults =
        json_pack("{ss ss}", "crash-points", "checkpoints", "tearing", TEARING_DEFAULT);
    json_t *deciding = plan_new(defaults, options);

    json_copy_members(deciding, options, bounds_options);
    json_copy_members(deciding, options, plan_trace_options);
    if (json_object_get(deciding, "base")) {
        g_autofree char *base = g_canonicalize_filename(json_text(deciding, "base"), NULL);

        json_object_set_new(deciding, "base", json_valid_string(base));
    }
    return deciding;
}

bool recipe_is_given(char *const *tests, const json_t *options)
{
    g_autoptr(json_t) deciding = deciding_options(options);
    bool given = *tests || json_object_get(options, "fs") || json_object_get(options, "kernel") ||
                 json_object_get(options, "shard");
    const char *name;
    json_t *value;

    json_object_foreach(deciding, name, value) {
        given |= json_object_get(options, name) != NULL;
    }
    return given;
}

static json_t *parse_shard(const char *text, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text ? text : "1/1", "/", 2);
    uint64_t shard, shards;

    if (g_strv_length(parts) != 2 ||
        !g_ascii_string_to_unsigned(parts[1], 10, 1, MAX_SHARDS, &shards, NULL) ||
        !g_ascii_string_to_unsigned(parts[0], 10, 1, shards, &shard, NULL)) {
        fail_input(error, "--shard: '%s' will not do; give I/N, with I from 1 to N and N up to %d",
                   text, MAX_SHARDS);
        return NULL;
    }
    return json_pack("{sI sI}", "shard", (json_int_t)shard, "shards", (json_int_t)shards);
}

static json_t *digest_of(int fd)
{
    Hash hash = {0, 0};

    if (fd >= 0) {
        file_hash(fd, 0, file_size(fd), &hash);
    }
    return json_string(hash_text(hash).text);
}

/* A kernel that is built again keeps its release, so its image is hashed. */
static json_t *describe_targets(Lab *lab, const GPtrArray *targets, GError **error)
{
    g_autoptr(json_t) list = json_array();

    for (unsigned i = 0; i < targets->len; i++) {
        const Target *target = targets->pdata[i];
        const Kernel *kernel = lab_kernel(lab, json_text(target->kernel, "spec"), error);

        if (!kernel) {
            return NULL;
        }
        json_array_append_new(list, json_pack("{sO sO so}", "profile", target->profile->settings,
                                              "kernel", target->kernel, "digest",
                                              digest_of(kernel->image)));
    }
    return g_steal_pointer(&list);
}

static json_t *describe(const Work *work, Lab *lab, char *const *tests, GError **error)
{
    g_auto(Fd) base = open(json_text(work->options, "base"), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    json_t *targets = describe_targets(lab, work->targets, error), *names = json_array();

    for (; *tests; tests++) {
        g_autofree char *absolute = g_canonicalize_filename(*tests, NULL);

        json_array_append_new(
            names, json_valid_string(g_file_test(*tests, G_FILE_TEST_EXISTS) ? absolute : *tests));
    }
    return json_pack("{sO so ss so so}", "options", work->options, "tests", names, "tests_digest",
                     source_digest(work->source).text, "base_digest", digest_of(base), "targets",
                     targets);
}

static const char *differing_option(json_t *a, json_t *b)
{
    const char *name;
    json_t *value;

    json_object_foreach(a, name, value) {
        bool is_implied = g_str_equal(name, "torn") && json_int(a, name) == json_int(b, name);

        if (!json_equal(value, json_object_get(b, name)) && !is_implied &&
            !g_str_equal(name, "base")) {
            return g_str_equal(name, "tearing") ? "torn" : name;
        }
    }
    return NULL;
}

static bool same_member(const json_t *a, const json_t *b, const char *key)
{
    return json_equal(json_object_get(a, key), json_object_get(b, key));
}

bool recipe_check_same(const json_t *recipe, const json_t *other, GError **error)
{
    const json_t *targets = json_object_get(recipe, "targets"),
                 *others = json_object_get(other, "targets");
    json_t *ours = json_object_get(recipe, "options"), *theirs = json_object_get(other, "options");
    const char *option = differing_option(ours, theirs) ? differing_option(ours, theirs)
                                                        : differing_option(theirs, ours);

    if (option || !same_member(recipe, other, "base_digest")) {
        return fail_input(error, "holds a campaign with another --%s", option ? option : "base");
    }
    if (!same_member(recipe, other, "tests_digest")) {
        return fail_input(error, "holds a campaign of other tests, or they have changed since");
    }
    for (size_t i = 0; i < MAX(json_array_size(targets), json_array_size(others)); i++) {
        if (!same_member(json_array_get(targets, i), json_array_get(others, i), "profile") ||
            !same_member(json_array_get(targets, i), json_array_get(others, i), "digest")) {
            return fail_input(
                error,
                "holds a campaign with other profiles or kernels, or they have changed since");
        }
    }
    if ((json_object_get(recipe, "left_out") || json_object_get(other, "left_out")) &&
        !same_member(recipe, other, "left_out")) {
        return fail_input(error, "holds a campaign that another version of powercut began, which "
                                 "draws other workloads for these profiles");
    }
    return true;
}

static GPtrArray *stored_targets(const json_t *stored, GError **error)
{
    g_autoptr(GPtrArray) targets = targets_new();
    const json_t *target;
    size_t index;

    json_array_foreach(json_object_get(stored, "targets"), index, target) {
        if (!targets_add(targets, json_object_get(target, "profile"),
                         json_object_get(target, "kernel"), error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&targets);
}

/* So that debian:latest stays the kernel that it was when the campaign began. */
static GPtrArray *pinned_targets(Lab *lab, const json_t *options, const json_t *stored,
                                 GError **error)
{
    g_autoptr(json_t) pinned = json_object();
    const json_t *target;
    size_t index;

    json_array_foreach(json_object_get(stored, "targets"), index, target) {
        const json_t *kernel = json_object_get(target, "kernel");

        if (g_str_has_prefix(json_text(kernel, "spec"), "debian:")) {
            json_object_set(pinned, json_text(kernel, "name"), json_object_get(kernel, "spec"));
        }
    }
    return targets_load(lab, options, pinned, error);
}

static GStrv stored_tests(const json_t *stored)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    const json_t *name;
    size_t index;

    json_array_foreach(json_object_get(stored, "tests"), index, name) {
        g_strv_builder_add(names, json_is_string(name) ? json_string_value(name) : "");
    }
    return g_strv_builder_end(names);
}

/* Whether @ours differs from a stored profile only as this version's profiles do from an older's.
 */
static bool is_newer_edition(const json_t *ours, json_t *stored)
{
    bool is_same = true;
    const char *key;
    json_t *value;

    json_object_foreach(stored, key, value) {
        is_same &= json_equal(value, json_object_get(ours, key));
    }
    return is_same || (same_member(ours, stored, "name") && !json_object_get(ours, "file") &&
                       !json_object_get(stored, "file"));
}

/*
 * A campaign from before writes were torn by default goes on as it began, also if it is given its
 * first command again: with whole writes, and with the profiles that it stored.
 */
static void keep_old_tearing(json_t *options, const json_t *stored, bool as_stored)
{
    const json_t *old = json_object_get(stored, "options");

    if (stored && !json_object_get(old, "tearing") &&
        (as_stored || json_int(options, "torn") == json_int(old, "torn"))) {
        json_object_del(options, "tearing");
    }
}

static GPtrArray *given_targets(Lab *lab, const json_t *options, const json_t *stored,
                                GError **error)
{
    g_autoptr(GPtrArray) given = pinned_targets(lab, options, stored, error);
    g_autoptr(GPtrArray) targets = targets_new();

    if (!given || !stored || json_object_get(json_object_get(stored, "options"), "tearing")) {
        return g_steal_pointer(&given);
    }
    for (unsigned i = 0; i < given->len; i++) {
        const Target *target = given->pdata[i];
        json_t *old = json_object_get(json_array_get(json_object_get(stored, "targets"), i),
                                      "profile"),
               *ours = target->profile->settings;

        if (!targets_add(targets, old && is_newer_edition(ours, old) ? old : ours, target->kernel,
                         error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&targets);
}

bool recipe_open(Work *work, Lab *lab, char *const *tests, const json_t *options, json_t *stored,
                 GError **error)
{
    bool as_stored = stored && !recipe_is_given(tests, options), exact;
    g_auto(GStrv) names = as_stored ? stored_tests(stored) : g_strdupv((char **)tests);
    g_autoptr(json_t) shard =
        parse_shard(json_string_value(json_object_get(options, "shard")), error);

    work->options = deciding_options(as_stored ? json_object_get(stored, "options") : options);
    keep_old_tearing(work->options, stored, as_stored);
    if (!shard || !(work->source = source_new(names, work->options, error)) ||
        !(work->targets = as_stored ? stored_targets(stored, error)
                                    : given_targets(lab, options, stored, error)) ||
        !(work->recipe = describe(work, lab, names, error))) {
        return false;
    }
    if (!stored) {
        double count = source_count(work->source, &exact);

        json_object_update(work->recipe, shard);
        json_object_update_new(work->recipe, json_pack("{so sb}", "workloads",
                                                       json_count(floor(count)), "exact", exact));
        return count ||
               fail_input(error,
                          "no workload is within these bounds; widen --files or --operations");
    }
    /* A campaign goes on drawing as it began. */
    json_object_set(work->recipe, "left_out", json_object_get(stored, "left_out"));
    if (recipe_check_same(work->recipe, stored, error) &&
        (as_stored ||
         (same_member(shard, stored, "shard") && same_member(shard, stored, "shards")) ||
         fail_input(error, "holds shard %d/%d", (int)json_int(stored, "shard"),
                    (int)json_int(stored, "shards")))) {
        return json_object_update(work->recipe, stored) == 0;
    }
    g_autoptr(GError) difference = g_steal_pointer(error);
    return fail_input(error, "%s: %s; %schoose another --out", json_text(options, "out"),
                      difference->message, as_stored ? "" : "give --out alone to resume it, or ");
}

void work_clear(Work *work)
{
    json_decref(work->recipe);
    json_decref(work->options);
    g_clear_pointer(&work->source, source_free);
    g_clear_pointer(&work->targets, g_ptr_array_unref);
}

char *recipe_command_options(const json_t *recipe, size_t target)
{
    const json_t *wanted = json_array_get(json_object_get(recipe, "targets"), target);
    g_autoptr(json_t) options = plan_new(json_object_get(recipe, "options"), NULL);

    json_object_update_missing(options, json_object_get(recipe, "options"));
    /* An older campaign of test files left tearing to their headers, which --torn would overrule.
     */
    if (!json_object_get(options, "tearing") && !json_int(options, "torn") &&
        json_array_size(json_object_get(recipe, "tests"))) {
        json_object_set_new(options, "tearing", json_string(TEARING_DEFAULT));
    }
    return plan_command_options(json_object_get(wanted, "profile"),
                                json_object_get(wanted, "kernel"), options);
}

double recipe_trials(const json_t *recipe)
{
    double shards = MAX(json_number(recipe, "shards"), 1), trials = 0;

    for (size_t i = 0; i < json_array_size(json_object_get(recipe, "targets")); i++) {
        const json_t *fewer = json_array_get(json_object_get(recipe, "left_out"), i);
        double workloads = json_number(json_is_object(fewer) ? fewer : recipe, "workloads");

        trials += floor((workloads + shards - json_number(recipe, "shard")) / shards);
    }
    return trials;
}
