/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/source.h"

#include "campaign/variants.h"
#include "common/text.h"
#include "workloads/discover.h"
#include "workloads/generator.h"
#include "workloads/scripts.h"

#include <math.h>

#define ONE_VARIED_IN 5

typedef struct {
    Generator *generator;
    const Profile *profile;
    uint64_t count;
} Stream;

struct Source {
    const Options *options;
    Generator *generator; /* of all that is within the bounds */
    GPtrArray *tests;     /* if there is none */
    Stream *streams;
    unsigned stream_count, shard, shards;
};

void item_free(Item *item)
{
    g_free(item->name);
    g_free(item->path);
    g_free(item->skeleton);
    g_free(item->script);
    g_free(item);
}

Source *source_new(char *const *tests, const Options *options, GError **error)
{
    Source source = {.options = options};
    const char *bound =
        *tests ? options_first_given(options, OPTIONS_BOUNDS | OPTIONS_SEARCH) : NULL;

    if (bound) {
        fail_input(error, "--%s is for generated workloads; leave it out, or give no test", bound);
        return NULL;
    }
    source.tests = *tests ? discover_tests(tests, error) : NULL;
    source.generator = *tests ? NULL : generator_new(options, ALL_FEATURES, error);
    if (!source.tests && !source.generator) {
        return NULL;
    }

    return g_memdup2(&source, sizeof source);
}

void source_free(Source *source)
{
    for (unsigned i = 0; i < source->stream_count; i++) {
        g_clear_pointer(&source->streams[i].generator, generator_free);
    }
    g_free(source->streams);

    g_clear_pointer(&source->generator, generator_free);
    g_clear_pointer(&source->tests, g_ptr_array_unref);
    g_free(source);
}

static Texts names_of(Arena *arena, Cores set, const char *const *names)
{
    Texts list = {0};

    for (; set; set >>= 1, names++) {
        if (set & 1) {
            LIST_ADD(arena, list, *names);
        }
    }
    return list;
}

/* Returns NULL if @profile can run everything. */
static const LeftOut *describe_omission(Arena *arena, const Source *source, const Profile *profile,
                                        bool *all_exact)
{
    g_autoptr(Generator) generator = generator_new(source->options, profile->features, NULL);
    Omission omission = generator_omission(generator);
    bool exact;

    if (!omission.features) {
        return NULL;
    }
    double count = source->options->guided ? source_count(source, &exact)
                                           : floor(generator_count(generator, &exact));
    *all_exact &= exact;
    return ARENA_NEW(arena, LeftOut, profile->name, count,
                     names_of(arena, omission.features, feature_names),
                     names_of(arena, omission.cores & ~omission.partly, core_names),
                     names_of(arena, omission.partly, core_names));
}

void source_fit(Arena *arena, const Source *source, Targets targets, CampaignSettings *settings)
{
    bool any = false;

    for (size_t i = 0; source->generator && i < targets.count; i++) {
        any |= *LIST_ADD(arena, settings->left_out,
                         describe_omission(arena, source, targets.at[i].profile,
                                           &settings->exact)) != NULL;
    }
    settings->left_out.count *= any;
}

void source_start(Source *source, Targets targets, const CampaignSettings *settings)
{
    source->shard = settings->shard;
    source->shards = settings->shards;
    source->stream_count = (unsigned)targets.count;
    source->streams = g_new0(Stream, targets.count);
    for (size_t i = 0; source->generator && i < targets.count; i++) {
        source->streams[i].profile = targets.at[i].profile;
        source->streams[i].generator =
            generator_new(source->options, targets.at[i].profile->features, NULL);
    }
}

Item *item_new(const Workload *workload, const char *headers)
{
    WorkloadId id = jlang_id(workload);
    GString *script = g_string_new(headers);

    jlang_write(script, workload);
    if (*headers) {
        g_strlcpy(id.text, hash_text(XXH3_128bits(script->str, script->len)).text, sizeof id.text);
    }
    return g_memdup2(&(Item){id, 0, g_strdup(id.text), g_strconcat(id.text, ".jlang", NULL),
                             g_strdup(workload->skeleton->str), g_string_free(script, FALSE),
                             false},
                     sizeof(Item));
}

/* The error of a bad file has its path, which resuming may spell in another way. */
static size_t hashed_length(const TestCase *test)
{
    return strlen(discover_check(test, NULL) ? test->script : DISCOVER_STAND_IN);
}

/* Two files may hold the same workload, and each gets a result. */
static Item *file_item(const TestCase *test)
{
    Hash hash = XXH3_128bits_withSeed(test->script, hashed_length(test),
                                      XXH3_64bits(test->name, strlen(test->name)));
    Item item = {.name = g_strdup(test->name),
                 .path = g_strdup(test->path),
                 .script = g_strdup(test->script)};

    g_strlcpy(item.id.text, hash_text(hash).text, sizeof item.id.text);
    item.skeleton = g_strdup(test->skeleton);
    return g_memdup2(&item, sizeof item);
}

static Item *varied_item(const Source *source, const Profile *profile, const Workload *workload,
                         uint64_t ordinal)
{
    g_autofree char *drawn =
        source->options->vary ? variants_headers(profile, ordinal, ONE_VARIED_IN) : NULL;
    g_autoptr(GString) headers = g_string_new(drawn);

    if (drawn) {
        variants_fit(profile, workload, headers);
    }
    return item_new(workload, headers->str);
}

Item *source_next(Source *source, unsigned target)
{
    Stream *stream = &source->streams[target];
    const Workload *workload = NULL;

    while (source->tests ? stream->count < source->tests->len
                         : (workload = generator_next(stream->generator)) != NULL) {
        uint64_t ordinal = stream->count++;

        if (ordinal % source->shards == source->shard - 1) {
            Item *item = source->tests ? file_item(source->tests->pdata[ordinal])
                                       : varied_item(source, stream->profile, workload, ordinal);

            item->ordinal = ordinal;
            return item;
        }
    }
    return NULL;
}

double source_count(const Source *source, bool *exact)
{
    *exact = true;
    if (source->options->guided) {
        return (double)source->options->sample;
    }
    return source->tests ? source->tests->len : generator_count(source->generator, exact);
}

HashText source_digest(const Source *source)
{
    Hash hash = {0, 0};

    for (unsigned i = 0; source->tests && i < source->tests->len; i++) {
        const TestCase *test = source->tests->pdata[i];

        hash = XXH3_128bits_withSeed(test->name, strlen(test->name), hash.low64);
        hash = XXH3_128bits_withSeed(test->script, hashed_length(test), hash.low64);
    }
    return hash_text(hash);
}

void source_prepare(const Source *source, Resources *resources)
{
    resources_expect(resources, script_programs);
    for (unsigned i = 0; source->tests && i < source->tests->len; i++) {
        resources_expect_test(resources, source->tests->pdata[i], NULL);
    }
}

const GPtrArray *source_tests(const Source *source)
{
    return source->tests;
}

bool source_has_script(const Source *source, const char *script)
{
    for (unsigned i = 0; source->tests && i < source->tests->len; i++) {
        if (g_str_equal(((const TestCase *)source->tests->pdata[i])->script, script)) {
            return true;
        }
    }
    return false;
}
