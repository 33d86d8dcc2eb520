/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/files.h"

#include "guest/agent/channel.h"
#include "guest/inspect/attributes.h"
#include "guest/inspect/fs-dump.h"
#include "guest/inspect/walk.h"
#include "guest/recorder/live.h"
#include "guest/recorder/seen.h"
#include "guest/recorder/steps.h"

#include <fcntl.h>
#include <search.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct File {
    uint64_t inode;
    uint32_t flags;
    bool reported;         /* the host has had all of it */
    bool gone;             /* it has lost its last name, so its number may be given out again */
    unsigned walk;         /* the last walk that met it, or that came before its name did */
    Ranges written;        /* bytes of writes that the host does not know */
    Ranges mapped;         /* and other such bytes, which are read within WIRE_MAX_LOOKED */
    bool given_away;       /* the kernel writes it at any time, so its bytes are never known */
    uint64_t written_back; /* the number of the last change that a timer has written */
    uint64_t born;         /* so many steps had ended when its number was last given out */
    bool listed;           /* among the changed */
    uint64_t change;       /* the number of its last */
    char *path;            /* where it was last met, or NULL */
    struct File *next;     /* in that list */
} File;

static void *files;
static File *changed; /* since the last sync of all began */
static uint64_t written, changes;
static unsigned walks;
static bool missed_walk;

static int compare_files(const void *a, const void *b)
{
    uint64_t left = ((const File *)a)->inode, right = ((const File *)b)->inode;

    return (left > right) - (left < right);
}

static File *file_of(uint64_t inode)
{
    File **found = tfind(&(File){.inode = inode}, &files, compare_files);
    File *file = found ? *found : calloc(1, sizeof *file);

    if (file) {
        file->inode = inode;
    }
    if (!file || (!found && !tsearch(file, &files, compare_files))) {
        die("out of memory");
    }
    return file;
}

static void file_free(void *data)
{
    File *file = data;

    ranges_clear(&file->written);
    ranges_clear(&file->mapped);
    free(file->path);
    free(file);
}

void files_forget_all(void)
{
    tdestroy(files, file_free);
    files = changed = NULL;
    written = 0;
    seen_forget();
}

uint64_t files_changes(void)
{
    return changes;
}

static void enlist(File *file)
{
    file->change = ++changes;
    if (!file->listed) {
        file->listed = true;
        file->next = changed;
        changed = file;
    }
}

static void note_path(File *file, const char *link)
{
    char path[PATH_MAX];
    ssize_t size = readlink(link, path, sizeof path);

    enlist(file);
    free(file->path);
    file->path = size > 0 ? strndup(path, (size_t)size) : NULL;
}

uint32_t files_flags(const struct stat *stat)
{
    return file_of(inode_key(stat))->flags;
}

void files_report_attributes(const char *path, const struct stat *stat, WireAttributes attributes)
{
    file_of(inode_key(stat))->flags = attributes.flags;
    dump_inode(path, stat, false, &attributes);
}

void files_report_new(const char *path, const struct stat *stat)
{
    File *file = file_of(inode_key(stat));
    WireAttributes attributes = attributes_at(path, stat->st_mode, true);

    ranges_clear(&file->written);
    ranges_clear(&file->mapped);
    file->flags = attributes.flags;
    file->reported = true;
    file->gone = file->given_away = false;
    file->born = steps_ended() + 1;
    file->walk = walks;
    dump_inode(path, stat, true, &attributes);
    if (file->listed) { /* as the inode that had its number */
        note_path(file, path);
    }
}

void files_report_named(const char *path, const struct stat *stat)
{
    File *file = file_of(inode_key(stat));

    file->gone = false;
    file->walk = walks;
    dump_inode(path, stat, false, NULL);
    if (S_ISREG(stat->st_mode)) {
        note_path(file, path);
    }
}

void files_unlinked(const struct stat *stat, uint64_t steps)
{
    File *file = file_of(inode_key(stat));

    file->gone |= file->born <= steps;
}

void files_report_unknown(WireDirty range)
{
    File *file = file_of(range.inode);

    enlist(file);
    ranges_add(range.cause == DIRTY_BY_WRITE ? &file->written : &file->mapped,
               (Range){range.start, range.end});
    reply(REPLY_DIRTY, &range, sizeof range, NULL, 0);
}

void files_report_change(const char *path, const struct stat *stat, WireDirty range,
                         const void *bytes)
{
    File *file = file_of(range.inode = inode_key(stat));

    file->gone = !stat->st_nlink;
    claims_note_change(range.inode, (Range){range.start, range.end});
    if (!file->listed) {
        note_path(file, path);
    }
    enlist(file);
    if (range.leaves == LEAVES_UNKNOWN) {
        files_report_unknown(range);
    } else {
        reply(REPLY_DIRTY, &range, sizeof range, bytes,
              range.leaves == LEAVES_BYTES ? range.end - range.start : 0);
    }
}

bool files_afford_write(uint64_t size)
{
    return (written += size) <= WIRE_MAX_WRITTEN;
}

void files_report_store(int fd, uint64_t start, const char *bytes, size_t size)
{
    WireDirty range = {.start = start, .end = start + size};
    struct stat stat;

    if (fstat(fd, &stat) == 0) {
        range.leaves = files_afford_write(size) ? LEAVES_SEEN : LEAVES_UNKNOWN;
        dump_inode(own_fd_path(fd).text, &stat, false, NULL);
        files_report_change(own_fd_path(fd).text, &stat, range, NULL);
        seen_report(&stat, start, bytes, range.leaves == LEAVES_SEEN ? size : 0);
    }
}

/* What it cannot read stays unknown. */
static void look(const char *path, const struct stat *stat, Range range, unsigned how)
{
    Range rest = seen_read(path, stat, range, how);

    if (rest.start < rest.end) {
        files_report_change(path, stat, (WireDirty){.start = rest.start, .end = rest.end}, NULL);
    }
}

void files_report_and_look(const char *path, const struct stat *stat, WireDirty range)
{
    files_report_change(path, stat, range, NULL);
    look(path, stat, (Range){range.start, range.end}, SEEN_RATIONED);
}

static void look_at_unknown(const char *path, const struct stat *stat, Ranges *unknown,
                            Range within, unsigned how)
{
    Ranges taken = ranges_take(unknown, within);

    for (size_t i = 0; i < taken.count; i++) {
        look(path, stat, taken.items[i], how);
    }
    ranges_clear(&taken);
}

void files_settle(const char *path, const struct stat *stat, uint64_t start, uint64_t end)
{
    File *file = file_of(inode_key(stat));

    files_meet(stat);
    dump_inode(path, stat, false, NULL);
    if (file->given_away) {
        files_report_unknown((WireDirty){.inode = file->inode, .end = LIVE_END});
    } else if (S_ISREG(stat->st_mode)) {
        look_at_unknown(path, stat, &file->written, (Range){start, end}, 0);
        look_at_unknown(path, stat, &file->mapped, (Range){start, end},
                        SEEN_RATIONED | (stat->st_size > SEEK_FROM ? SEEN_SEEKING : 0));
    }
}

bool files_is_given_away(const struct stat *stat)
{
    return file_of(inode_key(stat))->given_away;
}

void files_give_away(const char *path, const struct stat *stat)
{
    files_meet(stat);
    file_of(inode_key(stat))->given_away = true;
    files_report_change(path, stat, (WireDirty){.end = LIVE_END}, NULL);
}

typedef struct {
    bool (*wanted)(const File *file);
    FileVisitor *visit;
} Visit;

/* Returns false if @file is no longer at @path. */
static bool visit_at(const File *file, const char *path, const Visit *visit)
{
    int fd = open(path, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    struct stat stat;
    bool found = fd >= 0 && fstat(fd, &stat) == 0 && inode_key(&stat) == file->inode;

    if (found) {
        visit->visit(own_fd_path(fd).text, &stat);
    }
    if (fd >= 0) {
        close(fd);
    }
    return found;
}

static void visit_entry(const WalkEntry *entry, void *visit)
{
    const File *file = file_of(inode_key(&entry->stat));

    if (((const Visit *)visit)->wanted(file)) {
        visit_at(file, entry->full_path, visit);
    }
}

/* Visits the changed files that have a name. One may be visited twice. */
static void visit_changed(Visit visit)
{
    bool moved = false;

    for (const File *file = changed; file && !moved; file = file->next) {
        moved = !file->gone && visit.wanted(file) &&
                !(file->path && visit_at(file, file->path, &visit));
    }
    if (moved) {
        walk(LIVE_MOUNT,
             &(Walker){.before = visit_entry, .problem = dump_walk_problem, .data = &visit});
    }
}

static bool is_listed(const File *file)
{
    return file->listed;
}

static bool is_dirty(const File *file)
{
    return file->listed && (file->change > file->written_back || file->mapped.count);
}

bool files_is_dirty(const struct stat *stat)
{
    return is_dirty(file_of(inode_key(stat)));
}

void files_note_written_back(const struct stat *stat)
{
    file_of(inode_key(stat))->written_back = changes;
}

void files_visit_dirty(FileVisitor *visit)
{
    visit_changed((Visit){is_dirty, visit});
}

static void settle_whole(const char *path, const struct stat *stat)
{
    files_settle(path, stat, 0, LIVE_END);
}

void files_settle_all(uint64_t covered)
{
    visit_changed((Visit){is_listed, settle_whole});
    for (File **link = &changed, *file; (file = *link);) {
        if (!file->gone && (file->mapped.count || file->change > covered)) {
            link = &file->next;
            continue;
        }
        *link = file->next;
        file->listed = false;
    }
}

static bool is_news(uint64_t inode)
{
    File *file = file_of(inode);
    bool news = !file->reported || file->gone || file->walk + 1 < walks;

    file->walk = walks;
    file->reported = true;
    file->gone = false;
    return news;
}

static void keep_flags(uint64_t inode, uint32_t flags)
{
    file_of(inode)->flags = flags;
}

void files_report_tree(void)
{
    walks++;
    fs_dump(LIVE_MOUNT, &(DumpOptions){.wants_all = is_news, .on_flags = keep_flags});
}

void files_meet(const struct stat *stat)
{
    if (file_of(inode_key(stat))->reported) {
        return;
    }
    if (claims_change_names()) {
        missed_walk = true;
        return;
    }
    files_report_tree();
    file_of(inode_key(stat))->reported = true; /* even if it has no name */
}

bool files_missed_walk(void)
{
    bool missed = missed_walk;

    missed_walk = false;
    return missed;
}

void files_audit(void)
{
    /* A store through a mapping may have come after the last write to the same bytes. */
    for (const File *file = changed; file; file = file->next) {
        for (size_t i = 0; i < file->mapped.count; i++) {
            Range range = file->mapped.items[i];

            reply(REPLY_DIRTY,
                  &(WireDirty){.inode = file->inode, .start = range.start, .end = range.end},
                  sizeof(WireDirty), NULL, 0);
        }
    }
    reply(REPLY_AUDIT, NULL, 0, NULL, 0);
    fs_dump(LIVE_MOUNT, &(DumpOptions){0});
}
