/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/mappings.h"

#include "guest/agent/channel.h"
#include "guest/inspect/fs-dump.h"
#include "guest/recorder/files.h"
#include "guest/recorder/flushed.h"
#include "guest/recorder/live.h"
#include "guest/recorder/ranges.h"
#include "guest/recorder/steps.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/syscall.h>

#define PAGE 4096UL
#define EVERYWHERE ((Range){0, UINT64_MAX})

typedef struct {
    WireDirty range;
    pid_t group;
    int64_t activity;
} Watched;

struct Watch {
    size_t count;
    Watched items[];
};

typedef struct {
    Range addresses;
    bool writeable;        /* only those that are now, and not all that could be made so */
    MappingVisitor *visit; /* optional */
    void *data;
} Scan;

static bool ever_shared; /* has a file that is open for writing been mapped */

static Range pages(uint64_t address, uint64_t size)
{
    return (Range){address, address + (size + PAGE - 1) / PAGE * PAGE};
}

/* The mode of a link in /proc tells how its file was opened. */
static bool is_open_for_writing(const char *path, struct stat *stat)
{
    struct stat link;

    return lstat(path, &link) == 0 && link.st_mode & S_IWUSR && live_stat(path, true, stat) &&
           S_ISREG(stat->st_mode);
}

/* Takes a line of a task's maps. */
static bool scan_line(pid_t pid, char *line, const Scan *scan)
{
    uint64_t start = strtoull(line, &line, 16), end = strtoull(line + 1, &line, 16);
    Range part = {MAX(start, scan->addresses.start), MIN(end, scan->addresses.end)};
    struct stat stat;

    if (part.start >= part.end || strncmp(line + 4, "s ", 2) != 0 ||
        (scan->writeable && line[2] != 'w')) {
        return false;
    }
    ProcPath path = proc_path(pid, "map_files/%" PRIx64 "-%" PRIx64, start, end);
    uint64_t offset = strtoull(line + 5, NULL, 16) + part.start - start;
    if (!is_open_for_writing(path.text, &stat)) {
        return false;
    }
    if (scan->visit) {
        scan->visit(path.text, &stat,
                    (WireDirty){.start = offset, .end = offset + part.end - part.start},
                    scan->data);
    }
    return true;
}

/* Returns how many mappings it found, or -1 if the task has no memory any more. */
static int scan_task(pid_t pid, const Scan *scan)
{
    FILE *maps = ever_shared ? fopen(proc_path(pid, "maps").text, "re") : NULL;
    char *line = NULL;
    size_t capacity = 0;
    int found = -1;

    while (maps && getline(&line, &capacity, maps) > 0) {
        found = MAX(found, 0) + scan_line(pid, line, scan);
    }
    free(line);
    if (maps) {
        fclose(maps);
    }
    return found;
}

/* Scans each process through one of its threads. @group, if given, is set to it first. */
static void scan_all(const Scan *scan, pid_t *group)
{
    bool *done = calloc(tracee_count + 1, sizeof *done);

    for (size_t i = 0; done && ever_shared && i < tracee_count; i++) {
        if (group) {
            *group = tracees[i].group;
        }
        if (!done[i] && scan_task(tracees[i].pid, scan) >= 0) {
            for (size_t j = i; j < tracee_count; j++) {
                done[j] |= tracees[j].group == tracees[i].group;
            }
        }
    }
    free(done);
}

static void report_unknown(const char *path, const struct stat *stat, WireDirty range, void *unused)
{
    (void)unused;
    files_report_change(path, stat, range, NULL);
}

bool mappings_prepare(Tracee *tracee)
{
    const uint64_t *args = tracee->args;
    struct stat stat;

    if (tracee->call->kind == CALL_REMAP) {
        return scan_task(tracee->pid, &(Scan){.addresses = pages(args[0], MAX(args[1], 1))}) > 0;
    }
    bool shared = !(args[3] & MAP_ANONYMOUS) &&
                  is_open_for_writing(tracee_fd_path(tracee, (int)args[4]).text, &stat);
    if (shared) {
        ever_shared = true;
        files_meet(&stat);
        flushed_note_mapping(tracee, &stat);
    }
    return shared && args[2] & PROT_WRITE;
}

void mappings_report_call(const Tracee *tracee, int64_t result)
{
    const Call *call = tracee->call;
    bool moves = call->kind == CALL_MMAP || call->number == SYS_mremap;
    Range addresses = pages(moves ? (uint64_t)result : tracee->args[0],
                            tracee->args[call->kind == CALL_MMAP ? 1 : call->extra]);

    if (result >= 0 || !moves) {
        scan_task(tracee->pid, &(Scan){addresses, true, report_unknown, NULL});
    }
}

bool mappings_visit_synced(const Tracee *tracee, uint64_t address, uint64_t size,
                           MappingVisitor *visit, void *data)
{
    return scan_task(tracee->pid, &(Scan){pages(address, size), false, visit, data}) > 0;
}

bool mappings_visit_all(MappingVisitor *visit, void *data)
{
    bool settled = true;

    scan_all(&(Scan){EVERYWHERE, false, visit, data}, NULL);
    for (const Tracee *task = tracees; task < tracees + tracee_count; task++) {
        settled &= !task->call || task->call->kind != CALL_MMAP;
    }
    return settled;
}

/* That of a process's threads but the syncer, which stores nothing meanwhile; -1 if one may run. */
static int64_t activity_of(pid_t group, const Tracee *syncer)
{
    int64_t sum = 0;

    for (const Tracee *task = tracees; task < tracees + tracee_count && sum >= 0; task++) {
        if (task->group == group && task->pid != syncer->pid) {
            int64_t activity = tracee_activity(task);

            sum = activity < 0 ? -1 : sum + activity + 1;
        }
    }
    return sum;
}

typedef struct {
    Tracee *syncer;
    pid_t group;
    bool late; /* the sync has returned */
} Watching;

static bool is_watched(const struct Watch *watch, const Watched *wanted)
{
    for (size_t i = 0; watch && i < watch->count; i++) {
        if (watch->items[i].group == wanted->group &&
            memcmp(&watch->items[i].range, &wanted->range, sizeof wanted->range) == 0) {
            return true;
        }
    }
    return false;
}

static void watch_one(const char *path, const struct stat *stat, WireDirty range, void *data)
{
    const Watching *watching = data;
    struct Watch *watch = watching->syncer->watch;
    size_t count = watch ? watch->count : 0;
    bool as_before = count && watch->items[count - 1].group == watching->group;

    range.inode = inode_key(stat);
    if (watching->late && is_watched(watch, &(Watched){range, .group = watching->group})) {
        return;
    }
    if (!(watch = realloc(watch, sizeof *watch + (count + 1) * sizeof(Watched)))) {
        die("out of memory");
    }
    watch->items[count] = (Watched){range, watching->group,
                                    as_before ? watch->items[count - 1].activity
                                              : activity_of(watching->group, watching->syncer)};
    watch->count = count + 1;
    watching->syncer->watch = watch;
    if (!watching->late) {
        files_report_change(path, stat, range, NULL);
    }
}

void mappings_watch(Tracee *syncer)
{
    Watching watching = {syncer, 0, false};

    mappings_unwatch(syncer);
    scan_all(&(Scan){EVERYWHERE, true, watch_one, &watching}, &watching.group);
}

void mappings_watch_newer(Tracee *syncer)
{
    Watching watching = {syncer, 0, true};

    scan_all(&(Scan){EVERYWHERE, true, watch_one, &watching}, &watching.group);
}

void mappings_report_raced(const Tracee *syncer)
{
    for (size_t i = 0; syncer->watch && i < syncer->watch->count; i++) {
        const Watched *item = &syncer->watch->items[i];

        if (item->activity < 0 || item->activity != activity_of(item->group, syncer)) {
            files_report_unknown(item->range);
        }
    }
}

void mappings_unwatch(Tracee *syncer)
{
    free(syncer->watch);
    syncer->watch = NULL;
}

typedef struct {
    Tracee *syncer;
    bool begun;
} Resuming;

static void resume_one(const char *path, const struct stat *stat, WireDirty range, void *data)
{
    Resuming *resuming = data;

    if (!resuming->begun) {
        step_begin(resuming->syncer, "mmap");
    }
    resuming->begun = true;
    files_report_change(path, stat, range, NULL);
}

void mappings_resume(Tracee *syncer)
{
    Resuming resuming = {syncer, false};

    scan_all(&(Scan){EVERYWHERE, true, resume_one, &resuming}, NULL);
    if (resuming.begun) {
        step_end(syncer);
    }
}

void mappings_forget(void)
{
    ever_shared = false;
}
