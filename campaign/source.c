#include "campaign/source.h"

#include "workloads/discover.h"
#include "workloads/generator.h"
#include "workloads/scripts.h"

#include <math.h>

typedef struct {
    Generator *generator;
    uint64_t count;
} Stream;

struct Source {
    json_t *options;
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

Source *source_new(char *const *tests, const json_t *options, GError **error)
{
    Source source = {NULL};

    for (const char *const *name = bounds_options; *name && *tests; name++) {
        if (json_object_get(options, *name)) {
            fail_input(error, "--%s is for generated workloads; leave it out, or give no test",
                       *name);
            return NULL;
        }
    }
    source.tests = *tests ? discover_tests(tests, error) : NULL;
    source.generator = *tests ? NULL : generator_new(options, UINT_MAX, error);
    if (!source.tests && !source.generator) {
        return NULL;
    }
    source.options = json_deep_copy(options);
    return g_memdup2(&source, sizeof source);
}

void source_free(Source *source)
{
    for (unsigned i = 0; i < source->stream_count; i++) {
        g_clear_pointer(&source->streams[i].generator, generator_free);
    }
    g_free(source->streams);
    json_decref(source->options);
    g_clear_pointer(&source->generator, generator_free);
    g_clear_pointer(&source->tests, g_ptr_array_unref);
    g_free(source);
}

static json_t *names_of(unsigned set, const char *const *names)
{
    json_t *list = json_array();

    for (unsigned i = 0; names[i]; i++) {
        if (set & BIT(i)) {
            json_array_append_new(list, json_string(names[i]));
        }
    }
    return list;
}

/* Returns null if @profile can run everything. */
static json_t *describe_omission(const Source *source, const Profile *profile, json_t *recipe)
{
    g_autoptr(Generator) generator = generator_new(source->options, profile->features, NULL);
    Omission omission = generator_omission(generator);
    bool exact;

    if (!omission.features) {
        return json_null();
    }
    double count = floor(generator_count(generator, &exact));
    json_object_set_new(recipe, "exact", json_boolean(exact && json_flag(recipe, "exact")));
    return json_pack("{ss so so so so}", "fs", profile->name, "workloads", json_count(count),
                     "features", names_of(omission.features, profile_features), "operations",
                     names_of(omission.cores & ~omission.partly, core_names), "partly",
                     names_of(omission.partly, core_names));
}

void source_fit(const Source *source, const GPtrArray *targets, json_t *recipe)
{
    g_autoptr(json_t) all = json_array();

    for (unsigned i = 0; source->generator && i < targets->len; i++) {
        json_t *omission =
            describe_omission(source, ((Target *)targets->pdata[i])->profile, recipe);

        if (!json_is_null(omission)) {
            json_object_set(recipe, "left_out", all);
        }
        json_array_append_new(all, omission);
    }
}

void source_start(Source *source, const GPtrArray *targets, const json_t *recipe)
{
    source->shard = (unsigned)json_int(recipe, "shard");
    source->shards = (unsigned)MAX(json_int(recipe, "shards"), 1);
    source->stream_count = targets->len;
    source->streams = g_new0(Stream, targets->len);
    for (unsigned i = 0; source->generator && i < targets->len; i++) {
        /* A campaign of version 0.2 draws everything, and skips what a target cannot run. */
        bool fitted = json_is_object(json_array_get(json_object_get(recipe, "left_out"), i));

        source->streams[i].generator = generator_new(
            source->options, fitted ? ((Target *)targets->pdata[i])->profile->features : UINT_MAX,
            NULL);
    }
}

static Item generated_item(const Workload *workload)
{
    WorkloadId id = jlang_id(workload);
    GString *script = g_string_new(NULL);

    jlang_write(script, workload);
    return (Item){id,
                  0,
                  g_strdup(id.text),
                  g_strconcat(id.text, ".jlang", NULL),
                  g_strdup(workload->skeleton->str),
                  g_string_free(script, FALSE)};
}

/* The error of a bad file has its path, which resuming may spell in another way. */
static size_t hashed_length(const TestCase *test)
{
    return strlen(discover_check(test, NULL) ? test->script : DISCOVER_STAND_IN);
}

/* Two files may hold the same workload, and each gets a result. */
static Item file_item(const TestCase *test)
{
    Hash hash = XXH3_128bits_withSeed(test->script, hashed_length(test),
                                      XXH3_64bits(test->name, strlen(test->name)));
    Item item = {.name = g_strdup(test->name),
                 .path = g_strdup(test->path),
                 .script = g_strdup(test->script)};

    g_strlcpy(item.id.text, hash_text(hash).text, sizeof item.id.text);
    item.skeleton = test->workload ? g_strdup(test->workload->skeleton->str)
                                   : g_strconcat("test ", test->name, NULL);
    return item;
}

Item *source_next(Source *source, unsigned target)
{
    Stream *stream = &source->streams[target];
    const Workload *workload = NULL;

    while (source->tests ? stream->count < source->tests->len
                         : (workload = generator_next(stream->generator)) != NULL) {
        uint64_t ordinal = stream->count++;

        if (ordinal % source->shards == source->shard - 1) {
            Item item =
                source->tests ? file_item(source->tests->pdata[ordinal]) : generated_item(workload);

            item.ordinal = ordinal;
            return g_memdup2(&item, sizeof item);
        }
    }
    return NULL;
}

double source_count(const Source *source, bool *exact)
{
    *exact = true;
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

void source_prepare(const Source *source, Lab *lab)
{
    lab_expect(lab, script_programs);
    for (unsigned i = 0; source->tests && i < source->tests->len; i++) {
        lab_expect(lab, (const char *const *)((TestCase *)source->tests->pdata[i])->programs);
    }
}
