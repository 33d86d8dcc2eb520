/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "campaign/open-findings.h"

#include "campaign/groups.h"
#include "campaign/running.h"
#include "common/parallel.h"
#include "common/text.h"
#include "formats/store-rows.h"
#include "formats/testcase-file.h"
#include "pipeline/plan.h"
#include "resources/consent.h"

#define NOT_RUN "its reproducer has not run yet"

/*
 * Those that it has taken over come first, and then its own groups. One that has no reproducer has
 * its first workload.
 */
static bool list_findings(Arena *arena, const char *folder, Waivers known, OpenFindings *findings,
                          GError **error)
{
    g_autoptr(Store) store = store_open(folder, false, error);
    Groups groups = {0};
    bool ok = store && store_open_findings(arena, store, findings, error) &&
              groups_load(arena, store, known, &groups, error);

    EACH(group, groups) {
        group->since = folder;
        group->members = (Texts){0};
        if (!group->shrunk) {
            group->verified = false;
            group->reproducer = group->steps = NULL;
            group->file = arena_printf(arena, REPRODUCER_FOLDER "/%s", group->workload);
        }
        LIST_ADD(arena, *findings, {NULL, *group, group->profile, store->settings->options});
    }
    ARENA_KEEP(arena, store ? store_close(g_steal_pointer(&store)) : NULL, arena_free);
    return ok;
}

/* Returns a copy in @arena, for the kernel of @target, and on its profile if that has the name. */
static OpenFinding move_to(Arena *arena, OpenFinding finding, const Target *target, uint32_t index)
{
    Group *group = &finding.group;
    Options options = finding.options;

    finding.profile = g_str_equal(target->profile->name, group->target.fs)
                          ? target->profile->settings
                          : finding.profile;
    group->target = (TargetId){index, group->target.fs, target->kernel};
    group->command =
        arena_take(arena, plan_command_options(finding.profile, &target->kernel, &options));
    group->state = NULL;
    group->unproven = NOT_RUN;

    options.plan.seed = default_options.plan.seed; /* each night has its own */
    g_autofree char *how = plan_command_options((Pairs){&(Pair){"name", group->target.fs}, 1},
                                                &(KernelId){.spec = ""}, &options);
    g_autofree char *all = g_strjoin("\n", how, target->kernel.name,
                                     arena_take(arena, signature_text(&group->signature, false)),
                                     group->script, group->waiver ? "known" : NULL, NULL);

    finding.id = arena_text(arena, hash_text(XXH3_128bits(all, strlen(all))).text);
    return finding;
}

/* How well a target stands for the one that @group was found on. */
static int likeness(const Target *target, const Group *group)
{
    return 2 * g_str_equal(target->kernel.name, group->target.kernel.name) +
           g_str_equal(target->profile->name, group->target.fs);
}

static OpenFinding *find(OpenFindings findings, const char *id)
{
    EACH(finding, findings) {
        if (g_str_equal(finding->id, id)) {
            return finding;
        }
    }
    return NULL;
}

/* It goes to the kernel of its name or, if there is none, to each. The latest word on it holds. */
static void take_over(Campaign *campaign, const OpenFinding *earlier, OpenFindings *all)
{
    Targets targets = campaign->work.targets;
    int best = 0;

    EACH(target, targets) {
        best = MAX(best, likeness(target, &earlier->group));
    }
    EACH(target, targets) {
        if (likeness(target, &earlier->group) < best) {
            continue;
        }

        OpenFinding moved =
            move_to(campaign->arena, *earlier, target, (uint32_t)(target - targets.at));
        OpenFinding *same = find(*all, moved.id);

        if (!same) {
            LIST_ADD(campaign->arena, *all, moved);
        } else if (same->group.status == GROUP_FIXED || moved.group.status == GROUP_FIXED) {
            *same = moved;
        }
    }
}

/* Its programs must be known before a guest is put together, and only if the user allows them. */
static void prepare(Campaign *campaign, OpenFinding *finding, const Options *given)
{
    Group *group = &finding->group;
    g_autoptr(GError) error = NULL;
    g_autoptr(Profile) profile = profile_from_settings(finding->profile, &error);
    g_autoptr(TestCase) test =
        profile ? testcase_parse(group->name, group->name, or_empty(group->script), &error) : NULL;
    Options allowed = *given;

    /* Stored without it, the options would mean "off". */
    OPTION_SET(&finding->options, timers,
               test && test->has_timers && !OPTION_GIVEN(&finding->options, timers)
                   ? test->timers
                   : finding->options.timers);
    /* What the campaign's own tests get needs no further consent. */
    allowed.host_root |= g_strcmp0(campaign->resources->allowed_root, "/") == 0 ||
                         source_has_script(campaign->work.source, or_empty(group->script));
    if (test && consent_check(group->since, &finding->options, profile, test, &allowed, &error) &&
        (g_strcmp0(finding->options.base, campaign->options.base) == 0 ||
         consent_check_file(group->since, finding->options.base, &allowed, &error))) {
        resources_expect_test(campaign->resources, test, NULL);
        group->unproven = NULL;
    } else {
        group->unproven = arena_text(campaign->arena, error->message);
    }
    LIST_ADD(campaign->arena, campaign->open, *finding);
}

bool open_findings_gather(Campaign *campaign, const Options *given, Waivers known, GError **error)
{
    Arena *arena = campaign->arena;
    OpenFindings all = {0}, own = {0};
    Waivers waivers = {0};

    if (campaign->store && campaign->store->settings &&
        !store_open_findings(arena, campaign->store, &own, error)) {
        return false;
    }
    for (size_t i = 0; i < campaign->resources->shipped_waivers; i++) {
        LIST_ADD(arena, waivers, campaign->resources->waivers.at[i]);
    }
    LIST_EXTEND(arena, waivers, known);
    EACH(folder, given->after) {
        OpenFindings earlier = {0};

        if (!list_findings(arena, *folder, waivers, &earlier, error)) {
            return false;
        }
        EACH(finding, earlier) {
            take_over(campaign, finding, &all);
        }
    }
    EACH(finding, all) {
        if (finding->group.status != GROUP_FIXED && !find(own, finding->id)) {
            LIST_ADD(arena, own, *finding);
        }
    }
    EACH(finding, own) {
        finding->group.profile = finding->profile;
        if (finding->group.unproven && finding->group.target.index < campaign->work.targets.count &&
            !group_waiver(&finding->group, waivers)) {
            prepare(campaign, finding, given);
        }
    }
    return true;
}

static void run_one(size_t index, void *data)
{
    Campaign *campaign = data;
    OpenFinding finding = campaign->open.at[index];
    Group *group = &finding.group;

    if (group->unproven) {
        return;
    }

    g_autoptr(Arena) arena = arena_new();
    g_autoptr(Profile) profile = profile_from_settings(finding.profile, NULL);
    Target target = {profile, campaign->work.targets.at[group->target.index].kernel};
    Testbed bed = {campaign->resources, &target, .options = &finding.options};
    Result result = testbed_insist(arena, &bed, group->name, group->name, group->script,
                                   WANT_CONFIRMED | WANT_EARLY_END);
    GError *error = NULL;

    group->status = result.status == STATUS_PASS ? GROUP_FIXED : GROUP_NEW;
    EACH(lead, result.leads) { /* a baseline may have waived it */
        group->status =
            signature_covers(&lead->signature, &group->facts) ? GROUP_NEW : group->status;
    }
    group->unproven = result.findings.count ? NULL : result.reason;
    store_put_open(campaign->store, &finding, &error);
    campaign_note_error(campaign, error);
}

bool open_findings_run(Campaign *campaign, GError **error)
{
    EACH(each, campaign->open) {
        OpenFinding finding = *each;

        finding.group.unproven = finding.group.unproven ? finding.group.unproven : NOT_RUN;
        if (!store_put_open(campaign->store, &finding, error)) {
            return false;
        }
    }
    if (!store_commit(campaign->store, error)) {
        return false;
    }
    parallel_for(campaign->open.count, campaign->resources->jobs, run_one, campaign);
    return true;
}
