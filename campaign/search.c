/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guided search: draws workloads; with a focus, also varies those that reach something new. */
#include "campaign/corpus.h"
#include "campaign/focus.h"
#include "campaign/racer.h"
#include "campaign/running.h"
#include "campaign/triage.h"
#include "campaign/variants.h"
#include "common/parallel.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "formats/testcase-file.h"
#include "vm/symbols.h"
#include "workloads/improviser.h"

/* One workload in so many gets power cuts between its checkpoints too. */
#define BETWEEN_CHECKPOINTS 4
#define BETWEEN_CHECKPOINTS_OF_RACES 16

/* Targets take turns, which are long enough for guests to boot seldom. */
#define TURN_SECONDS 30

#define ONE_VARIED_IN 2

/* With a focus, so many of the workloads are variations. */
#define VARIED 0.75

/* Of the new ones, so many are short and have the power cut anywhere. */
#define CUT_ANYWHERE 0.07
#define CUT_ANYWHERE_HEADER "# crash-points: all\n"

/* Unless --races says otherwise, so many of the workloads have races. */
#define RACING 0.35

/* So many draws in a row that have all run before mean that the bounds have no more. */
#define MAX_REPEATS 2000

typedef struct {
    Campaign *campaign;
    uint32_t target;
    Improviser *improviser;
    Corpus *corpus; /* NULL without a focus */
    Triage *triage;
    int64_t turn_end;
    uint64_t quota; /* of workloads in this shard */

    GMutex lock; /* guards the rest */
    GRand *random;
    GHashTable *begun; /* the ids of this start, since a suspect may wait for its result */
    uint64_t count;
    Racer *racer;
    double racing, owed; /* that share, and how many races are due */
    size_t next_inherited;
    bool exhausted;
} Search;

static bool resolve_focus(Campaign *campaign, size_t index, GError **error)
{
    const Target *target = &campaign->work.targets.at[index];
    Job job = {.profile = target->profile, target->kernel, campaign->options};
    const Base *base = resources_base(campaign->resources, &job, error);
    const Machine *machine = base ? resources_machine(campaign->resources, &job,
                                                      resources_backend(campaign->resources, &job),
                                                      base->size, FOR_IMAGES, error)
                                  : NULL;
    KernelFunctions all;

    return machine &&
           symbols_read(campaign->arena, campaign->resources->pool, machine, &all, error) &&
           focus_resolve(campaign->arena, campaign->options.focus, target->kernel.spec, all,
                         &campaign->focus[index], error);
}

static bool inherit(Campaign *campaign, const char *folder, GError **error)
{
    g_autoptr(Store) other = store_open(folder, false, error);
    bool ok = other;

    for (uint32_t i = 0; ok && i < other->settings->targets.count; i++) {
        const char *fs =
            arena_text(campaign->arena, pairs_get(other->settings->targets.at[i].profile, "name"));
        KeptWorkloads kept = {0};

        ok = store_kept(campaign->arena, other, i, &kept, error);
        EACH(one, kept) {
            LIST_ADD(campaign->arena, campaign->inherited, {one->script, fs});
        }
    }
    return ok &&
           (campaign->inherited.count ||
            fail_input(
                error,
                "%s: has kept no workload; give --corpus the folder of a campaign with --focus",
                folder));
}

bool campaign_prepare_search(Campaign *campaign, const Options *given, GError **error)
{
    size_t count = campaign->work.targets.count;
    bool resumes = campaign->store && campaign->store->settings;
    bool ok = !given->corpus || inherit(campaign, given->corpus, error);

    campaign->focus = arena_keep(campaign->arena, g_new0(KernelFunctions, count), g_free);
    for (uint32_t i = 0; ok && campaign->options.focus && i < count; i++) {
        ok = (!resumes ||
              store_focus(campaign->arena, campaign->store, i, &campaign->focus[i], error)) &&
             (campaign->focus[i].count || resolve_focus(campaign, i, error));
    }
    return ok;
}

static void search_free(Search *search)
{
    g_clear_pointer(&search->triage, triage_free);
    g_clear_pointer(&search->corpus, corpus_free);
    g_clear_pointer(&search->improviser, improviser_free);
    g_clear_pointer(&search->racer, racer_free);
    g_clear_pointer(&search->random, g_rand_free);
    g_hash_table_unref(search->begun);
    g_mutex_clear(&search->lock);
    g_free(search);
}

/* A race has a length of its own, and a failing drive or a second crash is slow enough alone. */
static double share_of_races(Campaign *campaign, const Target *target)
{
    const Options *options = &campaign->options;
    const Kernel *kernel = resources_kernel(campaign->resources, target->kernel.spec, NULL);

    if (options->races != RACES_SOME) {
        return options->races == RACES_ONLY;
    }
    if (kernel && !kernel_has_options(kernel, (char *[]){(char[]){"CONFIG_PREEMPTION"}, NULL})) {
        g_message("no race is tried on kernel %s, which needs CONFIG_PREEMPT_DYNAMIC for that",
                  kernel->release);
        return 0;
    }
    return options->length || options->fail || options->crashes > 1 ? 0 : RACING;
}

/* Each shard, and each start of one, draws other workloads. */
static bool search_open(Search *search, TargetCounts so_far, GError **error)
{
    Campaign *campaign = search->campaign;
    const CampaignSettings *settings = campaign->store->settings;
    const Options *options = &campaign->options;
    Testbed bed = campaign_testbed(campaign, search->target);

    EACH(row, so_far) {
        search->count += row->target.index == search->target ? row->counts.workloads : 0;
    }

    uint32_t seeds[] = {(uint32_t)options->plan.seed, (uint32_t)(options->plan.seed >> 32),
                        settings->shard, (uint32_t)search->count};

    search->random = g_rand_new_with_seed_array(seeds, G_N_ELEMENTS(seeds));
    search->quota = options->sample
                        ? (options->sample + settings->shards - settings->shard) / settings->shards
                        : UINT64_MAX;
    search->racer = racer_new(g_rand_int(search->random));
    search->racing = share_of_races(campaign, bed.target);
    search->next_inherited = settings->shard - 1;
    EACH(function, campaign->focus[search->target]) {
        if (!store_add_focus(campaign->store, search->target, function, error)) {
            return false;
        }
    }
    return (search->improviser = improviser_new(options, bed.target->profile->features, error)) &&
           (!options->focus ||
            (search->corpus = corpus_open(campaign->store, search->target, error))) &&
           (search->triage =
                triage_open(campaign->store, campaign->minimiser, &bed, search->target, error));
}

/* Returns its workload within this search's bounds, or NULL; and appends its headers. */
static Workload *adopt(const Search *search, const char *script, GString *headers)
{
    g_autoptr(TestCase) test = testcase_parse("kept", "kept.jlang", script, NULL);

    if (test && headers) {
        testcase_write_headers(headers, test);
    }
    return test && test->workload ? improviser_adopt(search->improviser, test->workload) : NULL;
}

/* Every other workload is an inherited one, for as long as those last. */
static Workload *draw_inherited(Search *search, const Profile *profile, GString *headers)
{
    const Campaign *campaign = search->campaign;

    if (search->count % 2 || search->next_inherited >= campaign->inherited.count) {
        return NULL;
    }

    const Inherited *one = &campaign->inherited.at[search->next_inherited];

    search->next_inherited += campaign->store->settings->shards;
    return adopt(search, one->script, g_strcmp0(one->fs, profile->name) == 0 ? headers : NULL);
}

static Workload *draw_variation(Search *search, GString *headers)
{
    const char *script = search->corpus && g_rand_double(search->random) < VARIED
                             ? corpus_pick(search->corpus, search->random)
                             : NULL;
    g_autoptr(Workload) parent = script ? adopt(search, script, headers) : NULL;
    g_autoptr(Workload) mate =
        parent ? adopt(search, corpus_pick(search->corpus, search->random), NULL) : NULL;

    g_string_replace(headers, CUT_ANYWHERE_HEADER, "", 0); /* it may grow too long for that */
    return mate ? improvise_on(search->improviser, search->random, parent, mate) : NULL;
}

static Workload *draw_new(Search *search, const Profile *profile, bool races, GString *headers)
{
    const Options *options = &search->campaign->options;
    bool anywhere = g_rand_double(search->random) < CUT_ANYWHERE;
    bool is_costly = options->crashes > 1 || options->fail;
    bool brief = anywhere || is_costly;
    g_autofree char *variants =
        variants_headers(profile, g_rand_int(search->random), ONE_VARIED_IN);
    Workload *workload = races ? improvise_races(search->improviser, search->random)
                               : improvise(search->improviser, search->random, &brief);

    g_string_printf(headers, "%s%s",
                    !races && (anywhere || (brief && !is_costly)) ? CUT_ANYWHERE_HEADER : "",
                    options->base ? "" : variants);
    variants_mix(profile, search->random, headers);
    return workload;
}

static Item *draw_workload(Search *search, bool races)
{
    const Profile *profile = search->campaign->work.targets.at[search->target].profile;
    g_autoptr(GString) headers = g_string_new(NULL);
    g_autoptr(Workload) workload = NULL;

    if (!races && !(workload = draw_inherited(search, profile, headers))) {
        workload = draw_variation(search, headers);
    }
    if (!workload) {
        workload = draw_new(search, profile, races, headers);
    }
    variants_fit(profile, workload, headers);
    return item_new(workload, headers->str);
}

/* The lock is given up while the places are listed. */
static Item *draw(Search *search)
{
    search->owed += search->racing;
    if (search->owed < 1) {
        return draw_workload(search, false);
    }
    search->owed -= 1;

    Item *item = racer_take(search->racer);

    if (!item) {
        Testbed bed = campaign_testbed(search->campaign, search->target);

        item = draw_workload(search, true);
        g_mutex_unlock(&search->lock);
        item = racer_begin(search->racer, &bed, item);
        g_mutex_lock(&search->lock);
    }
    item->races = true;
    return item;
}

/* Returns one that has not run, or NULL. */
static Item *next_item(Search *search, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&search->lock);
    Store *store = search->campaign->store;

    for (unsigned tries = 0;
         search->count < search->quota && !search->exhausted && tries < MAX_REPEATS; tries++) {
        g_autoptr(Item) item = draw(search);
        int status;

        if (!store_status(store, search->target, item->id.text, &status, error)) {
            return NULL;
        }
        if (status < 0 && search->count < search->quota &&
            g_hash_table_add(search->begun, g_strdup(item->id.text))) {
            item->ordinal = search->count++ * store->settings->shards + store->settings->shard - 1;
            return g_steal_pointer(&item);
        }
    }
    search->exhausted = true;
    return NULL;
}

static bool run_item(Search *search, const Item *item, GError **error)
{
    Campaign *campaign = search->campaign;
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GArray) reach = g_array_new(FALSE, FALSE, sizeof(Trait));
    Testbed bed = campaign_testbed(campaign, search->target);
    int64_t start = g_get_monotonic_time();

    unsigned period = item->races ? BETWEEN_CHECKPOINTS_OF_RACES : BETWEEN_CHECKPOINTS;

    bed.reach = search->corpus && !item->races ? reach : NULL;

    Result result = testbed_run(arena, &bed, item->name, item->path, item->script,
                                WANT_WITNESSED | WANT_EARLY_END |
                                    (item->ordinal % period ? WANT_CHECKPOINTS : 0));
    WorkloadResult row = testbed_row(&result, search->target, item, seconds_since(start));
    Kept kept = {.workload = row.workload,
                 item->script,
                 .seconds = row.seconds,
                 result.status == STATUS_PASS};

    if ((bed.reach && !corpus_offer(search->corpus, kept, reach, error)) ||
        !store_add_result(campaign->store, &row, error)) {
        return false;
    }
    triage_add(search->triage, &row);
    campaign_count(campaign, &row, false, error);
    return true;
}

/* Returns false once there is nothing left to do in this turn. */
static bool take_step(Search *search, GError **error)
{
    bool did,
        ending = !campaign_may_go_on(search->campaign) || g_get_monotonic_time() > search->turn_end;

    if (!triage_work(search->triage, ending, &did, error) || did || ending) {
        return did;
    }

    g_autoptr(Item) item = next_item(search, error);

    return item && run_item(search, item, error);
}

static void work(size_t index G_GNUC_UNUSED, void *data)
{
    Search *search = data;

    for (bool going = true; going && !campaign_has_failed(search->campaign);) {
        GError *error = NULL;

        going = take_step(search, &error);
        campaign_note_error(search->campaign, error);
    }
}

bool campaign_search(Campaign *campaign)
{
    g_autoptr(GPtrArray) searches = g_ptr_array_new_with_free_func((GDestroyNotify)search_free);
    size_t count = campaign->work.targets.count, ended = 0;
    TargetCounts so_far = {0};
    GError *error = NULL;
    bool ok = store_targets(campaign->arena, campaign->store, &so_far, &error);

    for (uint32_t i = 0; ok && i < count; i++) {
        Search *search = g_new(Search, 1);

        *search = (Search){campaign, i,
                           .begun = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
        g_ptr_array_add(searches, search);
        ok = search_open(search, so_far, &error);
    }
    campaign_note_error(campaign, error);
    for (size_t turn = 0; ended < count && campaign_may_go_on(campaign); turn++) {
        Search *search = searches->pdata[turn % count];
        int64_t now = g_get_monotonic_time(),
                fair = (campaign->deadline - now) / (int64_t)(count - turn % count);

        if (!search->exhausted) {
            search->turn_end =
                count == 1 ? INT64_MAX : now + MIN(fair, (int64_t)TURN_SECONDS * G_USEC_PER_SEC);
            parallel_for(campaign->resources->jobs, campaign->resources->jobs, work, search);
            ended += search->exhausted;
        }
    }
    return ended == count;
}
