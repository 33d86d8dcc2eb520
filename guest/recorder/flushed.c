/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/flushed.h"

#include "guest/agent/channel.h"
#include "guest/agent/drives.h"
#include "guest/recorder/mappings.h"
#include "guest/recorder/promise.h"
#include "guest/recorder/steps.h"

#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <stdio.h>
#include <sys/io.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#define MAX_FILES 64
#define NO_LINE UINT32_MAX

/* Those that are mapped. One that is also mapped without the flag has no descriptor. */
static struct {
    ino_t inode;
    int fd;
    bool is_mapped;
} files[MAX_FILES];
static size_t file_count;
static Tracee mapper; /* only the name and the line of the last to map one */

void flushed_note_mapping(Tracee *tracee, const struct stat *stat)
{
    bool is_synced =
        (tracee->args[3] & MAP_TYPE) == MAP_SHARED_VALIDATE && tracee->args[3] & MAP_SYNC;
    size_t i = 0;

    if (drives_medium() != MEDIUM_PMEM ||
        ioperm(PMEM_PORT_LOOK, PMEM_PORT_END - PMEM_PORT_LOOK, 1) != 0) {
        return;
    }
    while (!file_count && inl(PMEM_PORT_TAKE) != NO_LINE) { /* those of set-up */
    }
    mapper.line = tracee->line;
    snprintf(mapper.program, sizeof mapper.program, "%s", tracee_program(tracee));
    while (i < file_count && files[i].inode != stat->st_ino) {
        i++;
    }
    if (i == file_count && i < MAX_FILES) {
        files[file_count].inode = stat->st_ino;
        files[file_count++].fd = is_synced ? open(tracee_fd_path(tracee, (int)tracee->args[4]).text,
                                                  O_RDONLY | O_CLOEXEC)
                                           : -1;
    } else if (i == MAX_FILES ? is_synced : is_synced != (files[i].fd >= 0)) {
        step_remark("what a program flushed itself in a file that is also mapped without MAP_SYNC, "
                    "or is one of over 64 that are mapped");
    }
    if (i < file_count && !is_synced && files[i].fd >= 0) {
        close(files[i].fd);
        files[i].fd = -1;
    }
}

/* Promises the bytes of a file that lie in this range of the drive. Returns whether any do. */
static bool promise_part(const Tracee *promiser, int fd, uint64_t start, uint64_t end)
{
    struct {
        struct fiemap map;
        struct fiemap_extent extent;
    } asked = {.map = {.fm_length = FIEMAP_MAX_OFFSET, .fm_extent_count = 1}};
    const struct fiemap_extent *extent = &asked.extent;
    struct stat stat;
    bool any = false;

    while (fstat(fd, &stat) == 0 && ioctl(fd, FS_IOC_FIEMAP, &asked) == 0 &&
           asked.map.fm_mapped_extents) {
        uint64_t shift = extent->fe_logical - extent->fe_physical,
                 from = MAX(start, extent->fe_physical),
                 to = MIN(end, extent->fe_physical + extent->fe_length);

        if (from < to && from + shift < (uint64_t)stat.st_size) {
            promise_file(promiser, own_fd_path(fd).text, from + shift,
                         MIN(to + shift, (uint64_t)stat.st_size));
            any = true;
        }
        asked.map.fm_start = extent->fe_logical + extent->fe_length;
    }
    return any;
}

static void promise_lines(void)
{
    Tracee promiser = mapper;
    bool any = false;

    promiser.pid = getpid();
    mappings_watch(&promiser);
    promise_begin(&promiser);
    for (uint64_t first, end; (first = inl(PMEM_PORT_TAKE)) != NO_LINE;) {
        for (end = first + 1; inl(PMEM_PORT_LOOK) == end; end++) {
            inl(PMEM_PORT_TAKE);
        }
        for (size_t i = 0; i < file_count; i++) {
            any |= promise_part(&promiser, files[i].fd, first * CACHE_LINE, end * CACHE_LINE);
        }
    }
    if (any) {
        promise_end_call(&promiser, SYNCED_BYTES, "a flush of cache lines of", "MAP_SYNC");
    }
    mappings_unwatch(&promiser);
}

static void note_mapped(const char *path, const struct stat *stat, WireDirty range, void *unused)
{
    (void)path, (void)range, (void)unused;
    for (size_t i = 0; i < file_count; i++) {
        files[i].is_mapped |= files[i].inode == stat->st_ino;
    }
}

/* A descriptor of ours must not keep a file that the workload has let go of. */
static void drop_unmapped(void)
{
    for (size_t i = file_count; i--;) {
        if (!files[i].is_mapped) {
            close(files[i].fd);
            files[i] = files[--file_count];
        } else {
            files[i].is_mapped = false;
        }
    }
}

void flushed_poll(void)
{
    if (file_count && inl(PMEM_PORT_LOOK) != NO_LINE) {
        promise_lines();
    }
    if (file_count && mappings_visit_all(note_mapped, NULL)) {
        drop_unmapped();
    }
}

void flushed_forget(void)
{
    drop_unmapped();
}
