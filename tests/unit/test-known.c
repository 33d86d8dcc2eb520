/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Signatures, files of known findings, and the groups of a campaign. */
#include "campaign/groups.h"
#include "common/paths.h"
#include "formats/profile-file.h"
#include "formats/store-rows.h"
#include "tests/unit/unit.h"
#include "waivers/waiver-file.h"

static Signature parsed(const char *text)
{
    Signature signature;

    g_assert_true(signature_parse(text, &signature));
    return signature;
}

static Group group_of(Arena *arena, const char *fs, const char *facts)
{
    const Profile *profile = ARENA_KEEP(arena, profile_load(fs, NULL), profile_free);
    Signature signature = parsed(facts);

    return (Group){{.fs = fs},         "guided",  signature.consequence, .message = "two\nlines",
                   .facts = signature, signature, profile->settings};
}

static void test_complaints_are_normalised(void)
{
    static const char *const cases[][2] = {
        {"Inode 12, i_blocks is 0, should be 8.", "Inode N, i_blocks is N, should be N."},
        {"WARNING: CPU: 0 PID: 81 at fs/ext4/inode.c:12 ext4_evict_inode+0x1f/0x60 [ext4]",
         "WARNING: CPU: N PID: N at fs/ext4/inode.c:N ext4_evict_inode+N/N [ext4]"},
        {"Entry 'a b' in /A/B (13) has deleted/unused inode 14.",
         "Entry _ in _ (N) has deleted/unused inode N."},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *normal = complaint_normalised(cases[i][0]);

        g_assert_cmpstr(normal, ==, cases[i][1]);
    }
}

/* The shipped lines: the test that each names, or NULL for a finding that is new. */
static void test_shipped_lines(void)
{
    static const char *const cases[][3] = {
        {"f2fs", "durable/size fsync synced_write appended direct new",
         "found/f2fs-direct-sync-size"},
        {"f2fs", "durable/size fsync appended new", NULL},
        {"f2fs", "durable/size fsync reserved punched larger holed", "found/f2fs-punch-grows"},
        {"f2fs", "durable/size fsync reserved punched larger", NULL},
        {"f2fs", "durable/size fsync synced_write appended new", NULL},
        {"f2fs", "durable/size --fail fsync synced_write appended direct new", NULL},
        {"f2fs", "durable/size --fail fsync synced_write appended direct before_error new",
         "found/f2fs-direct-sync-size"},
        {"f2fs", "durable/size --fail fsync appended before_error new", NULL},
        {"ext4", "durable/size fsync synced_write appended direct new", NULL},
        {"f2fs", "durable/missing --crashes fsync new", "found/f2fs-recovery-overwrites-log"},
        {"f2fs", "durable/missing fsync new", NULL},
        {"f2fs",
         "durable/content unflushed fsync overwritten mount_options=mode=lfs,fsync_mode=strict",
         "found/f2fs-strict-overwrite"},
        {"f2fs-strict", "durable/content unflushed fsync overwritten",
         "found/f2fs-strict-overwrite"},
        {"f2fs", "durable/content unflushed fsync overwritten", NULL},
        {"btrfs", "durable/blocks fsync reserved had_reserved",
         "found/btrfs-growth-drops-reserved"},
        {"btrfs", "durable/blocks fsync reserved", NULL},
        {"btrfs", "durable/blocks fsync reserved punched larger",
         "found/btrfs-punched-reserved-returns"},
        {"btrfs", "durable/blocks fsync punched larger", NULL},
        {"btrfs", "durable/extra fsync removed parent_synced any_rename",
         "found/btrfs-removed-link-returns"},
        {"btrfs", "durable/size sync had_reserved", NULL},
        {"f2fs", "durable/xattrs reordered fsync xattrs", "found/f2fs-xattr-half-recovered"},
        {"f2fs", "durable/xattrs fsync xattrs", NULL},
        {"btrfs", "durable/nlink sync renamed moved relinking", "found/btrfs-rename-both-names"},
        {"btrfs", "durable/nlink fsync renamed moved", NULL},
        {"btrfs", "durable/extra fsync removed nameless", "regressions/btrfs-unlinked-fsync"},
        {"btrfs", "durable/extra fsync removed", NULL},
        {"xfs", "durable/content unflushed sync", "found/xfs-sync-no-flush"},
        {"xfs", "durable/content sync", NULL},
        {"xfs", "durable/content unflushed fsync fdatasync overwritten", NULL},
        {"vfat", "durable/missing fsync_dir new parent_synced", "found/vfat-new-directory-fsync"},
        {"vfat", "durable/missing fsync_dir new", NULL},
        {"vfat", "durable/missing unflushed fsync_dir new parent_synced", NULL},
    };
    g_autoptr(Arena) arena = arena_new();
    Waivers known = {0};

    g_assert_true(waivers_load(arena, arena_take(arena, path_of_data("testcases/found/known.txt")),
                               &known, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Group group = group_of(arena, cases[i][0], cases[i][1]);
        const Waiver *waiver = group_waiver(&group, known);

        g_assert_cmpstr(waiver ? waiver->note : NULL, ==, cases[i][2]);
    }
}

/* Each has what was accepted, what that covers, and what it does not. */
static void test_accepting(void)
{
    static const char *const cases[][3] = {
        {"durable/size fsync appended new", "durable/size fsync fdatasync appended",
         "durable/size sync appended"},
        {"durable/lost sync mkfs_options='-O a|b #c' mount_options=x",
         "durable/lost sync mkfs_options='-O a|b #c' mount_options=x,y",
         "durable/lost sync mount_options=x"},
        {"durable/mode --fail fsync", "durable/mode --fail fsync renamed", "durable/mode fsync"},
        {"durable/blocks fsync had_reserved", "durable/blocks fsync reserved had_reserved",
         "durable/blocks fsync reserved"},
        {"durable/uid fsync", "durable/uid fsync", "durable/uid --crashes fsync"},
        {"consistent says='[Fail] (N)*' says=\"it's #N\"", "consistent reordered says=\"it's #N\"",
         "consistent says='[Fail] (N)*' says=more"},
    };
    g_autoptr(Arena) arena = arena_new();
    g_autofree char *path = scratch_file("known", "# mine", 6);

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Group groups[] = {group_of(arena, "ext4", cases[i][0]),
                          group_of(arena, "ext4", cases[i][1]),
                          group_of(arena, "ext4", cases[i][2])};
        Waivers known = {0};

        g_assert_true(waivers_accept(arena, path, (Groups){groups, 1}, &(Waivers){0}, NULL));
        g_assert_true(waivers_load(arena, path, &known, NULL));
        g_assert_cmpuint(group_waiver(&groups[0], known)->line, ==, i + 2);
        g_assert_nonnull(group_waiver(&groups[1], known));
        g_assert_null(group_waiver(&groups[2], known));
    }
}

static void test_operations(void)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GString) text = g_string_new("\nf2fs* | mkdir creat dwrite | durable/size\n");
    Group group = group_of(arena, "f2fs", "durable/size fsync appended"),
          script = group_of(arena, "f2fs", "check says=no");
    Waivers known = {0};

    script.skeleton = "test a|b #*\n";
    waivers_write(text, &script);
    g_assert_true(waivers_parse(arena, "known", text->str, &known, NULL));
    g_assert_nonnull(group_waiver(&script, known));
    script.skeleton = "test a|b #x\n";
    g_assert_null(group_waiver(&script, known));

    group.steps = "mkdir creat dwrite";
    g_assert_null(group_waiver(&group, known));
    group.shrunk = true;
    g_assert_nonnull(group_waiver(&group, known));
    group.steps = "creat write fsync";
    g_assert_null(group_waiver(&group, known));
}

static void test_bad_lines(void)
{
    static const char *const wrong[][2] = {
        {"# a\next4 | link\n", "known:2: expected three parts"},
        {"ext4 | link renam | consistent", "did you mean 'rename'?"},
        {"ext4 | link | durable", "or durable/*"},
        {"ext4 | * | consistent | fsync,renamd",
         "known:1: unknown fact 'renamd'; did you mean 'renamed'?"},
        {"ext4 | * | consistent | say=x", "did you mean 'says'?"},
        {"ext4 | * | consistent | says='x", "is not closed"},
        {"ext4 | * | consistent | !", "a condition is empty"},
    };
    g_autoptr(Arena) arena = arena_new();
    GError *error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_assert_false(waivers_parse(arena, "known", wrong[i][0], &(Waivers){0}, &error));
        expect_error(&error, EXIT_INPUT, wrong[i][1]);
    }
}

static void add_workload(Store *store, uint64_t ordinal, const char *id, const char *facts)
{
    Lead lead = {parsed(facts), .message = "m"};

    g_assert_true(store_add_result(
        store, &(WorkloadResult){0, id, ordinal, id, "guided", WORKLOAD_FAIL, .leads = {&lead, 1}},
        NULL));
}

/* Returns a campaign with one workload of those @facts, whose reproducer has @shown these. */
static Store *store_with_reproducer(const char *name, const char *facts, const char *shown)
{
    static Pair profile = {"name", "ext4"};
    static StoredTarget target = {.profile = {&profile, 1}};
    g_autofree char *folder = scratch_path(name);
    Store *store = store_open(folder, true, NULL);
    Lead small = {parsed(shown), .message = "m"};
    Group first = {
        .consequence = DURABLE_SIZE, .workload = "a", .facts = parsed(facts), .reproducer = "r"};
    Reproducer made = {0,
                       "r",
                       DURABLE_SIZE,
                       "creat dwrite",
                       "m",
                       .file = "r",
                       "",
                       {"", "", ""},
                       .result.leads = {&small, 1}};

    g_assert_true(store_begin(
        store,
        &(CampaignSettings){default_options, .targets = {&target, 1}, .shard = 1, .shards = 1},
        NULL));
    add_workload(store, 0, "a", facts);
    g_assert_true(store_add_reproducer(store, &made, NULL) && store_attach(store, &first, NULL));
    return store;
}

/* Both reproducers have another promise than their workloads, and only one of them evicts. */
static void test_only_the_means_of_a_reproducer_are_needed(void)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(Store) plain = store_with_reproducer("plain", "durable/size evicts sync direct",
                                                   "durable/size fsync direct"),
                     evicting = store_with_reproducer("evicting", "durable/size evicts sync direct",
                                                      "durable/size evicts fsync direct");
    Waivers known = {0};
    Groups without = {0}, with = {0};

    g_assert_true(waivers_parse(arena, "known", "ext4 | * | durable/size | direct", &known, NULL) &&
                  groups_load(arena, plain, known, &without, NULL) &&
                  groups_load(arena, evicting, known, &with, NULL));
    g_assert_nonnull(without.at[0].waiver);
    g_assert_null(with.at[0].waiver);
}

/* The first has the reproducer, and each is known or new by its own facts. */
static void test_a_suspect_inherits_nothing(void)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(Store) store = store_with_reproducer("groups", "durable/size fsync renamed direct",
                                                   "durable/size fsync direct");
    Waivers known = {0};
    Groups parts = {0}, later = {0};

    add_workload(store, 1, "b", "durable/size fsync linked direct");
    add_workload(store, 2, "c", "durable/size fsync appended");
    g_assert_true(groups_load(arena, store, known, &parts, NULL));

    Groups groups = groups_fold(arena, parts);
    g_assert_cmpuint(groups.count, ==, 2);
    g_assert_cmpuint(groups.at[0].workloads, ==, 2);
    g_assert_cmpstr(*groups.at[0].signatures.at, ==, "durable/size fsync direct");
    g_assert_null(groups.at[1].reproducer);

    g_assert_true(
        waivers_parse(arena, "known", "ext4 | creat dwrite | durable/size", &known, NULL) &&
        groups_load(arena, store, known, &later, NULL));
    g_assert_true(later.at[0].waiver && !later.at[1].waiver && !later.at[2].waiver);
}

void add_known_tests(void)
{
    g_test_add_func("/known/normalised", test_complaints_are_normalised);
    g_test_add_func("/known/shipped-lines", test_shipped_lines);
    g_test_add_func("/known/accepting", test_accepting);
    g_test_add_func("/known/operations", test_operations);
    g_test_add_func("/known/bad-lines", test_bad_lines);
    g_test_add_func("/known/needed-means", test_only_the_means_of_a_reproducer_are_needed);
    g_test_add_func("/known/a-suspect-inherits-nothing", test_a_suspect_inherits_nothing);
}
