#include "campaign/source.h"

#include "workloads/discover.h"
#include "workloads/generator.h"
#include "workloads/scripts.h"

struct Source {
    Generator *generator;
    GPtrArray *tests; /* if there is none */
    uint64_t count;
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
    return source.tests || source.generator ? g_memdup2(&source, sizeof source) : NULL;
}

void source_free(Source *source)
{
    g_clear_pointer(&source->generator, generator_free);
    g_clear_pointer(&source->tests, g_ptr_array_unref);
    g_free(source);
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

/* Two files may hold the same workload, and each gets a result. */
static Item file_item(const TestCase *test)
{
    Hash hash = XXH3_128bits_withSeed(test->script, strlen(test->script),
                                      XXH3_64bits(test->name, strlen(test->name)));
    Item item = {.name = g_strdup(test->name),
                 .path = g_strdup(test->path),
                 .script = g_strdup(test->script)};

    g_strlcpy(item.id.text, hash_text(hash).text, sizeof item.id.text);
    item.skeleton = test->workload ? g_strdup(test->workload->skeleton->str)
                                   : g_strconcat("test ", test->name, NULL);
    return item;
}

Item *source_next(Source *source, unsigned shard, unsigned shards)
{
    const Workload *workload = NULL;

    while (source->tests ? source->count < source->tests->len
                         : (workload = generator_next(source->generator)) != NULL) {
        uint64_t ordinal = source->count++;

        if (ordinal % shards == shard - 1) {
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
        hash = XXH3_128bits_withSeed(test->script, strlen(test->script), hash.low64);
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
