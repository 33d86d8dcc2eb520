/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rules of docs/durability.md: for each, a tree that breaks it and one that does not. */
#include "classifier/oracle.h"
#include "common/text.h"
#include "formats/model-shapes.h"
#include "tests/unit/unit.h"

/* JSON with ' for ". After set-up the root has the directory d (node 2) and the file a (node 3). */
#define FILE_FIELDS \
    "'type':'file','mode':'0644','uid':0,'gid':0,'xattrs':{},'blocks':8,'mtime':'setup'"
#define DIR_FIELDS "'type':'dir','mode':'0755','uid':0,'gid':0,'xattrs':{},'nlink':1"
#define SET(node, fields) "{'node':" #node ",'set':{" fields "}},"
#define NAME(in, text, node) "{'in':" #in ",'name':'" text "','node':" #node "},"
#define DIRTY(node, from, to) "{'node':" #node ",'from':" #from ",'to':" #to "},"
#define WRITE(node, from, to, text) \
    "{'node':" #node ",'from':" #from ",'to':" #to ",'by':'write','data':'" text "'},"
#define SEEN(from, to, text) \
    "{'node':3,'from':" #from ",'to':" #to ",'seen':true,'data':'" text "'},"
#define CREATE(node, in, text)                          \
    SET(node, FILE_FIELDS ",'size':4,'content':'new!'") \
    NAME(in, text, node)                                \
    SET(node, "'links':"                                \
              "1")
#define MKDIR(node, in, text) SET(node, DIR_FIELDS) NAME(in, text, node) SET(node, "'links':1")
#define POINT(command, node, path) \
    "{'checkpoint':'" command "','line':7,'subjects':[{'node':" #node ",'path':'" path "'}]},"
#define RANGE(from, to)                                                                   \
    "{'checkpoint':'the synced write to','subjects':[{'node':3,'path':'/a','from':" #from \
    ",'to':" #to "}]},"
#define STEP "{'step':1},"
#define SETUP          \
    SET(1, DIR_FIELDS) \
    MKDIR(2, 1, "d") CREATE(3, 1, "a") SET(3, "'content':'text'") POINT("setup", 0, "")

#define RENAME NAME(2, "b", 3) NAME(1, "a", 0) STEP
#define REPLACE CREATE(4, 1, "t") NAME(1, "a", 4) NAME(1, "t", 0) SET(3, "'links':0") STEP
#define APPEND SET(3, "'size':6") DIRTY(3, 4, 6) STEP SET(3, "'content':'text++'")
#define LINK NAME(2, "b", 3) SET(3, "'links':2") STEP
#define UNLINK NAME(1, "a", 0) SET(3, "'links':0") STEP
#define OVERWRITE WRITE(3, 1, 3, "XY") STEP
#define MAP DIRTY(3, 0, 4) STEP
#define UNSYNCED                    \
    SET(4, FILE_FIELDS ",'size':0") \
    NAME(2, "f", 4) SET(4, "'links':1,'size':4") WRITE(4, 0, 4, "text") STEP
#define TOUCH(node, time) SET(node, "'" time "':'2001Z'") STEP
#define XATTR_BLOCK SET(3, "'xattrs':{'user.a':'1'},'blocks':10") STEP
#define TAIL SET(3, "'size':20") WRITE(3, 16, 20, "tail") STEP
#define CUT_TAIL SET(3, "'size':10") "{'node':3,'from':10,'to':99,'by':'truncation'},{'step':2},"
#define SHIFT(size, from, to, text) \
    SET(3, "'size':" #size)         \
    "{'node':3,'from':" #from       \
    ",'to':9223372036854775807,'by':'other','leaves':'zeroes'}," SEEN(from, to, text) STEP
#define COLLAPSE SHIFT(3, 1, 3, "xt")
#define INSERT SHIFT(5, 1, 5, "_ext")
#define PUT(from, to, text) WRITE(3, from, to, text) STEP
#define OVERLAPPED_SYNC "{'checkpoint':'sync','steps':2,'subjects':[{'path':''}]},"
#define MOVED RENAME POINT("fsync", 1, "/") POINT("fsync", 2, "/d")
#define NEW_IN_RENAMED \
    NAME(1, "e", 2) NAME(1, "d", 0) CREATE(4, 2, "f") STEP POINT("fsync", 4, "/e/f")

typedef struct {
    const char *name;
    const char *profile;
    const char *events;
    const char *tree;   /* besides the root; a file's fields are a's unless it says otherwise */
    const char *breach; /* "path: found", or NULL */
    bool early;         /* the crash comes before the workload's step */
} Case;

#define D "{'path':'/d','type':'dir'},"
#define A(fields) "{'path':'/a'," fields "},"
#define OLD A("'size':4")
#define EMPTY(path) "{'path':'" path "','size':0},"
#define TEXT(path, text) "{'path':'" path "','content':'" text "'},"
#define AT(path) "{'path':'" path "'},"

static const Case cases[] = {
    {"unchanged", "", "", D OLD, NULL, false},
    {"missing", "", "", D, "/a: absent", false},
    {"extra", "", "", D OLD AT("/x"), "/x: present", false},
    {"salvage", "salvage=/x*", "", D OLD AT("/x1"), NULL, false},
    {"size", "", "", D A("'size':0"), "/a: size 0", false},
    {"content", "", "", D A("'content':'test'"), "/a: content 0x73 at byte 2", false},
    {"range-synced", "", APPEND RANGE(4, 6), D A("'size':6,'content':'????++'"),
     "/a: content 0x3f at byte 0", false},
    {"range-kept", "", APPEND RANGE(4, 5), D A("'size':5,'content':'text+'"), NULL, false},
    {"range-short", "", APPEND RANGE(4, 5), D OLD, "/a: size 4", false},
    {"range-wrong", "", APPEND RANGE(4, 5), D A("'size':6,'content':'text-+'"),
     "/a: content 0x2d at byte 4", false},
    {"mode", "", "", D A("'mode':'0600'"), "/a: mode 0600", false},
    {"owner", "", "", D A("'gid':5"), "/a: gid 5", false},
    {"xattrs", "", "", D A("'xattrs':{'user.a':'1'}"), "/a: xattrs {\"user.a\": \"1\"}", false},
    {"blocks", "", "", D A("'blocks':0"), "/a: blocks 0", false},
    {"blocks-speculative", "quirks=speculative_blocks", "", D A("'blocks':0"), NULL, false},
    {"blocks-requested", "quirks=speculative_blocks",
     "{'node':3,'from':0,'to':0,'reserved':4096}," POINT("sync", 0, ""), D A("'blocks':0"),
     "/a: blocks 0", false},
    {"blocks-of-xattrs", "fdatasync=data,blocks", XATTR_BLOCK POINT("fdatasync", 3, "/a"), D OLD,
     NULL, false},
    {"blocks-of-synced-xattrs", "fsync_file=metadata,blocks", XATTR_BLOCK POINT("fsync", 3, "/a"),
     D A("'xattrs':{'user.a':'1'}"), "/a: blocks 8", false},
    {"directory-links", "", "", "{'path':'/d','type':'dir','nlink':2}," OLD, "/d: nlink 2", false},
    {"directory-links-merged", "quirks=merged_directories", "",
     "{'path':'/d','type':'dir','nlink':2}," OLD, NULL, false},
    {"nlink", "", "", D A("'nlink':2"), "/a: nlink 2", false},
    {"mtime", "", "", D A("'mtime':'workload'"), "/a: mtime workload", false},
    {"type", "", "", D A("'type':'symlink'"), "/a: type symlink", false},
    {"target", "", SET(3, "'target':'x'") POINT("sync", 0, ""), D A("'target':''"), "/a: target ",
     false},
    {"later-value", "", SET(3, "'mode':'0600'") STEP, D A("'mode':'0600'"), NULL, false},
    {"later-value-too-early", "", SET(3, "'mode':'0600'") STEP, D A("'mode':'0600'"),
     "/a: mode 0600", true},
    {"later-append", "", APPEND, D A("'size':5,'content':'text?'"), NULL, false},
    {"later-append-spares-the-rest", "", APPEND, D A("'size':6,'content':'tExt++'"),
     "/a: content 0x45 at byte 1", false},
    {"later-append-cannot-shrink", "", APPEND, D A("'size':0"), "/a: size 0", false},
    {"synced-append", "", APPEND POINT("fdatasync", 3, "/a"), D OLD, "/a: size 4", false},
    {"fdatasync-skips-mode", "", SET(3, "'mode':'0600'") STEP POINT("fdatasync", 3, "/a"), D OLD,
     NULL, false},
    {"fsync-has-mode", "", SET(3, "'mode':'0600'") STEP POINT("fsync", 3, "/a"), D OLD,
     "/a: mode 0644", false},
    {"rename-old", "", RENAME, D OLD, NULL, false},
    {"rename-new", "", RENAME, D AT("/d/b"), NULL, false},
    {"rename-neither", "", RENAME, D, "/a: lost", false},
    {"rename-twice-neither", "", RENAME NAME(2, "c", 3) NAME(2, "b", 0) STEP, D, "/a: lost", false},
    {"rename-old-directory-synced", "", RENAME POINT("fsync", 1, "/"), D, "/a: lost", false},
    {"unlink-leaves-an-unpromised-link", "", LINK NAME(1, "a", 0) SET(3, "'links':1") STEP, D, NULL,
     false},
    {"unlink-leaves-a-promised-link", "",
     LINK POINT("fsync", 2, "/d") NAME(1, "a", 0) SET(3, "'links':1") STEP NAME(2, "c", 3)
         NAME(2, "b", 0) STEP,
     D, "/a: lost", false},
    {"unlink-of-the-other-link", "", LINK NAME(2, "b", 0) SET(3, "'links':1") STEP RENAME, D,
     "/a: lost", false},
    {"name-of-no-letters", "fsync_file=name", NAME(1, "", 0) RENAME POINT("fsync", 3, "/d/b"),
     D AT("/d/b"), NULL, false},
    {"rename-posix", "", RENAME POINT("fsync", 3, "/d/b"), D OLD, NULL, false},
    {"rename-name", "fsync_file=name", RENAME POINT("fsync", 3, "/d/b"), D OLD, "/d/b: absent",
     false},
    {"rename-is-no-creation", "fsync_file=creation", RENAME POINT("fsync", 3, "/d/b"), D OLD, NULL,
     false},
    {"rename-links", "fsync_file=links", RENAME POINT("fsync", 3, "/d/b"), D OLD AT("/d/b"),
     "/a: present", false},
    {"replace-unsynced", "", REPLACE, D A("'size':0"), NULL, false},
    {"replace-undone", "", REPLACE POINT("fsync", 1, "/"), D OLD,
     "/a: the file that had this name before", false},
    {"deleted-comes-back", "fsync_file=deletion",
     UNLINK POINT("fsync", 3, "/a (deleted)") CREATE(4, 1, "a") STEP, D OLD,
     "/a: the file that had this name before", false},
    {"replace-synced-undone", "", REPLACE POINT("fsync", 4, "/a") POINT("fsync", 1, "/"), D OLD,
     "/a: the file that had this name before", false},
    {"replaced-directory-is-not-blamed", "",
     NAME(1, "e", 2) NAME(1, "d", 0) MKDIR(4, 1, "d") SET(5, FILE_FIELDS ",'size':0") NAME(
         4, "f", 5) SET(5, "'links':1,'size':4") WRITE(5, 0, 4, "text") STEP POINT("fsync", 1, "/"),
     OLD D TEXT("/d/f", "test") "{'path':'/e','type':'dir'},", "/d/f: content 0x73 at byte 2",
     false},
    {"replace-synced-emptied", "",
     SET(3, "'size':0") POINT("sync", 0, "") REPLACE POINT("fsync", 4, "/a") POINT("fsync", 1, "/"),
     D A("'size':0"), "/a: size 0", false},
    {"nlink-fits-best", "", CREATE(4, 1, "c") STEP NAME(1, "c", 3) NAME(1, "a", 0) STEP,
     "{'path':'/c','nlink':2}," D A("'nlink':2"), "/c: nlink 2", false},
    {"type-fits-worst", "", NAME(1, "d", 0) SET(2, "'links':0") STEP CREATE(4, 1, "d") STEP,
     D OLD AT("/d/x") AT("/d/y"), "/d/x: present", false},
    {"only-the-size", "",
     SET(3, "'size':0,'mtime':'workload'") "{'node':3,'from':0,'to':9,'by':'truncation'}," POINT(
         "sync", 0, ""),
     D OLD, "/a: size 4", false},
    {"collapse-overtaken", "", COLLAPSE PUT(1, 2, "X"), D TEXT("/a", "teXt"), NULL, false},
    {"collapse-spares-the-rest", "", COLLAPSE PUT(1, 2, "X"), D TEXT("/a", "texX"),
     "/a: content 0x58 at byte 3", false},
    {"collapse-synced", "", COLLAPSE POINT("fsync", 3, "/a") PUT(1, 2, "X"),
     D A("'size':3,'content':'txX'"), "/a: content 0x58 at byte 2", false},
    {"collapse-after-write", "", PUT(1, 2, "X") COLLAPSE, D TEXT("/a", "teXt"),
     "/a: content 0x58 at byte 2", false},
    {"insertion-overtaken", "", INSERT PUT(3, 4, "X"), D TEXT("/a", "teXt"), NULL, false},
    {"insertion-has-new-blocks", "", INSERT PUT(1, 2, "X"), D TEXT("/a", "Xext"),
     "/a: content 0x58 at byte 0", false},
    {"truncation-beside-sync", "", TAIL OVERLAPPED_SYNC CUT_TAIL, D OLD, NULL, false},
    {"truncation-before-sync", "", TAIL CUT_TAIL OVERLAPPED_SYNC, D OLD, "/a: size 4", false},
    {"truncation-beside-sync-keeps-data", "",
     SET(3, "'size':6") WRITE(3, 4, 6, "++") TAIL OVERLAPPED_SYNC CUT_TAIL, D OLD, "/a: size 4",
     false},
    {"truncation-beside-sync-keeps-synced-size", "",
     SET(3, "'size':8") POINT("sync", 0, "") TAIL OVERLAPPED_SYNC CUT_TAIL, D OLD, "/a: size 4",
     false},
    {"link-moves", "", LINK POINT("sync", 0, "") NAME(2, "c", 3) NAME(2, "b", 0) STEP,
     D OLD AT("/d/c"), "/d/c: nlink 1", false},
    {"link-moves-unordered", "quirks=unordered",
     LINK POINT("sync", 0, "") NAME(2, "c", 3) NAME(2, "b", 0) STEP, D OLD, NULL, false},
    {"link-stays-unordered", "quirks=unordered", LINK POINT("sync", 0, ""), D OLD AT("/d/b"),
     "/d/b: nlink 1", false},
    {"replace-vanishes", "", REPLACE, D, "/a: absent", false},
    {"replace-split", "quirks=split_replace", REPLACE, D, NULL, false},
    {"link-posix", "", LINK POINT("fsync", 3, "/a"), D OLD, NULL, false},
    {"link-links", "fsync_file=links", LINK POINT("fsync", 3, "/a"), D OLD, "/d/b: absent", false},
    {"deletion-posix", "", UNLINK POINT("fsync", 3, "/a (deleted)"), D OLD, NULL, false},
    {"deletion", "fsync_file=deletion", UNLINK POINT("fsync", 3, "/a (deleted)"), D OLD,
     "/a: present", false},
    {"create-posix", "", CREATE(4, 2, "f") STEP POINT("fsync", 4, "/d/f"), D OLD, NULL, false},
    {"create-posix-data", "", CREATE(4, 2, "f") STEP POINT("fsync", 4, "/d/f"), D OLD AT("/d/f"),
     "/d/f: content 0x74 at byte 0", false},
    {"creation", "fsync_file=creation",
     MKDIR(4, 1, "n") CREATE(5, 4, "f") STEP POINT("fsync", 5, "/n/f"), D OLD, "/n: absent", false},
    {"entries", "", CREATE(4, 2, "f") STEP POINT("fsync", 2, "/d"), D OLD, "/d/f: absent", false},
    {"entries-without-data", "", CREATE(4, 2, "f") STEP POINT("fsync", 2, "/d"),
     D OLD EMPTY("/d/f"), NULL, false},
    {"old-parent-name", "fsync_file=creation", NEW_IN_RENAMED, D OLD EMPTY("/d/f"), NULL, false},
    {"parent", "fsync_file=creation,parent", NEW_IN_RENAMED, D OLD AT("/d/f"), "/e: absent", false},
    {"ancestors", "fsync_file=ancestors", NEW_IN_RENAMED, D OLD, "/e: absent", false},
    {"claim", "", APPEND POINT("checkpoint", 0, "/a"), D OLD, "/a: size 4", false},
    {"claim-elsewhere", "", APPEND POINT("checkpoint", 0, "/d"), D OLD, NULL, false},
    {"claim-absence", "", UNLINK POINT("checkpoint", 0, "/a"), D OLD, "/a: present", false},
    {"sync", "", UNLINK POINT("sync", 0, ""), D OLD, "/a: present", false},
    {"sync-without-promise", "sync=", UNLINK POINT("sync", 0, ""), D OLD, NULL, false},
    {"flag-appears", "", "", D A("'flags':'nodump'"), "/a: flags nodump", false},
    {"flag-unsynced", "", SET(3, "'flags':'nodump'") STEP, D OLD, NULL, false},
    {"flag-synced", "", SET(3, "'flags':'nodump'") POINT("fsync", 3, "/a"), D OLD, "/a: flags none",
     false},
    {"project-cleared", "", SET(3, "'project':7") SET(3, "'project':0") POINT("fsync", 3, "/a"),
     D A("'project':7"), "/a: project 7", false},
    {"hint-appears", "", "", D A("'nocompress':1"), NULL, false},
    {"hint-synced", "", SET(3, "'nocompress':1") POINT("fsync", 3, "/a"), D OLD,
     "/a: nocompress none", false},
    {"mtime-posix", "", TOUCH(3, "mtime") POINT("fsync", 3, "/a"), D OLD, NULL, false},
    {"mtime-synced", "fsync_file=times", TOUCH(3, "mtime") POINT("fsync", 3, "/a"), D OLD,
     "/a: mtime setup", false},
    {"directory-date", "", TOUCH(2, "mtime") POINT("sync", 0, ""),
     "{'path':'/d','type':'dir','mtime':'setup'}," OLD, "/d: mtime setup", false},
    {"atime-synced", "", TOUCH(3, "atime") POINT("sync", 0, ""), D A("'atime':'setup'"),
     "/a: atime setup", false},
    {"atime-read-since", "", TOUCH(3, "atime") POINT("sync", 0, ""), D A("'atime':'workload'"),
     NULL, false},
    {"overwrite-mixed", "", OVERWRITE, D TEXT("/a", "teYt"), NULL, false},
    {"overwrite-garbage", "", OVERWRITE, D TEXT("/a", "tX?t"), "/a: content 0x3f at byte 2", false},
    {"overwrite-too-early", "", OVERWRITE, D TEXT("/a", "tXYt"), "/a: content 0x58 at byte 1",
     true},
    {"overwrite-is-not-stale", "quirks=stale_data", OVERWRITE, D TEXT("/a", "tX?t"),
     "/a: content 0x3f at byte 2", false},
    {"append-garbage", "", SET(3, "'size':6") WRITE(3, 4, 6, "++") STEP,
     D A("'size':6,'content':'text?+'"), "/a: content 0x3f at byte 4", false},
    {"append-stale", "quirks=stale_data", SET(3, "'size':6") WRITE(3, 4, 6, "++") STEP,
     D A("'size':6,'content':'text?+'"), NULL, false},
    {"unlinked-garbage", "", UNLINK, D TEXT("/a", "????"), "/a: content 0x3f at byte 0", false},
    {"unlinked-stale", "quirks=stale_data", UNLINK, D TEXT("/a", "????"), NULL, false},
    {"unsynced-zeroes", "", UNSYNCED, D OLD TEXT("/d/f", "te"), NULL, false},
    {"unsynced-garbage", "", UNSYNCED, D OLD TEXT("/d/f", "te?t"), "/d/f: content 0x3f at byte 2",
     false},
    {"unsynced-stale", "quirks=stale_data", UNSYNCED, D OLD TEXT("/d/f", "te?t"), NULL, false},
    {"unsynced-long", "", UNSYNCED, D OLD "{'path':'/d/f','size':5},", "/d/f: size 5", false},
    {"unsynced-type", "", UNSYNCED, D OLD "{'path':'/d/f','type':'fifo'},", "/d/f: type fifo",
     false},
    {"mapped", "", MAP, D TEXT("/a", "????"), NULL, false},
    {"mapped-and-synced", "", MAP SEEN(0, 4, "TEXT") POINT("fsync", 3, "/a"), D OLD,
     "/a: content 0x74 at byte 0", false},
    {"unordered-rename", "quirks=unordered", RENAME POINT("fsync", 2, "/d"), D, NULL, false},
    {"unordered-rename-synced", "quirks=unordered", MOVED, D, "/d/b: absent", false},
    {"unordered-rename-empties", "quirks=unordered", MOVED, D EMPTY("/d/b"), "/d/b: size 0", false},
    {"unordered-bystander", "quirks=unordered", UNSYNCED, D, "/a: absent", false},
    {"unordered-link", "quirks=unordered", LINK NAME(2, "b", 0) SET(3, "'links':1") STEP, D,
     "/a: absent", false},
    {"unordered-half-a-name", "quirks=unordered", UNSYNCED, D OLD AT("/d/F"), NULL, false},
    {"unordered-extra", "quirks=unordered", UNSYNCED, D OLD AT("/F"), "/F: present", false},
    {"unordered-removal", "quirks=unordered", UNLINK POINT("fsync", 1, "/"), D OLD, "/a: present",
     false},
    {"unwritten-inode", "quirks=separate_inodes", UNSYNCED POINT("fsync", 2, "/d"), D OLD, NULL,
     false},
    {"written-inode", "quirks=separate_inodes",
     UNSYNCED POINT("fsync", 4, "/d/f") POINT("fsync", 2, "/d"), D OLD, "/d/f: absent", false},
    {"unflushed-sync", "quirks=unflushed_sync", UNLINK POINT("sync", 0, ""), D OLD, NULL, false},
    {"dirsync", "", UNLINK POINT("names by attribute", 1, "/a"), D OLD, "/a: present", false},
    {"dirsync-of-another-name", "", UNLINK POINT("names", 1, "/d"), D OLD, NULL, false},
    {"dirsync-inherited", "quirks=inherited_sync", UNLINK POINT("names by attribute", 1, "/a"),
     D OLD, NULL, false},
};

static json_t *parse_list(const char *first, const char *rest)
{
    g_autofree char *text = g_strdelimit(g_strconcat("[", first, rest, "0]", NULL), "'", '"');
    json_t *list = json_loads(text, 0, NULL);

    g_assert_nonnull(list);
    json_array_remove(list, json_array_size(list) - 1);
    return list;
}

static const char *text_of(const json_t *object, const char *key)
{
    return or_empty(json_string_value(json_object_get(object, key)));
}

/* The cases give a content as its text. */
static void store_content(Contents *contents, json_t *object)
{
    const char *text = text_of(object, "content");
    Piece piece = {0, contents_add(contents, text, strlen(text))};

    if (*text) {
        json_object_set_new(
            object, "content",
            json_string(hash_text(contents_add(contents, &piece, sizeof piece)).text));
    }
}

static History *history_of(const Case *test, Contents *contents)
{
    g_autoptr(json_t) events = parse_list(SETUP, test->events);
    History *history = history_new();
    json_t *event;
    size_t index;

    json_array_foreach(events, index, event) {
        json_object_set_new(event, "begin", json_integer(history->position));
        store_content(contents, json_object_get(event, "set"));
        const char *data = text_of(event, "data");
        if (*data) {
            json_object_set_new(
                event, "data",
                json_string(hash_text(contents_add(contents, data, strlen(data))).text));
        }
        g_assert_true(history_read_event(history, event, NULL));
    }
    return history;
}

static Tree tree_of(Arena *arena, const Case *test, Contents *contents)
{
    g_autoptr(json_t) defaults =
        parse_list("{" FILE_FIELDS ",'nlink':1,'size':4,'content':'text'},", "{" DIR_FIELDS "},");
    g_autoptr(json_t) common =
        json_pack("{si si ss ss}", "size", 0, "blocks", 0, "mtime", "", "ctime", "");
    g_autoptr(json_t) tree = parse_list("{'path':'/','type':'dir'},", test->tree);
    Tree read = {0};
    json_t *entry;
    size_t index;

    json_array_foreach(tree, index, entry) {
        json_object_update_missing(
            entry, json_array_get(defaults, g_str_equal(text_of(entry, "type"), "dir")));
        json_object_update_missing(entry, common);
        store_content(contents, entry);
    }
    g_assert_true(shape_decode(&tree_shape, tree, &read, arena, false, NULL));
    return read;
}

static void test_case(gconstpointer data)
{
    const Case *test = data;
    g_autofree char *path = scratch_path("oracle");
    g_autoptr(Contents) contents = contents_open(path, NULL, true, NULL);
    g_autoptr(History) history = history_of(test, contents);
    g_autoptr(Arena) arena = arena_new();
    Pairs settings = {0};
    g_auto(GStrv) setting = g_strsplit(test->profile, "=", 2);

    pairs_set(arena, &settings, "type", "x");
    pairs_set(arena, &settings, "mkfs", "x");
    g_assert_true(!*setting || profile_set(arena, &settings, setting[0], setting[1], "/", NULL));
    g_autoptr(Profile) profile = profile_from_settings(settings, NULL);
    g_autoptr(Oracle) oracle = oracle_new(history, profile, contents, TERMS_PROFILE);
    uint32_t passed = history->checkpoints->len - 1;
    Breaches breaches = oracle_judge(arena, oracle, tree_of(arena, test, contents),
                                     &(Crash){.promises = {passed, passed}, .steps = !test->early});

    g_assert_cmpstr(breaches.count
                        ? arena_printf(arena, "%s: %s", breaches.at->path, breaches.at->found)
                        : NULL,
                    ==, test->breach);
    g_assert_true(!g_str_has_prefix(test->name, "only-") || breaches.count == 1);
    g_assert_true(!breaches.count ||
                  g_str_has_prefix(consequence_names[breaches.at->consequence], "durable/"));
}

void add_oracle_tests(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *name = g_strconcat("/oracle/", cases[i].name, NULL);

        g_test_add_data_func(name, &cases[i], test_case);
    }
}
