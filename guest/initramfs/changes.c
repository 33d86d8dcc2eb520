#include "guest/initramfs/changes.h"

#include "guest/initramfs/channel.h"
#include "guest/initramfs/fs-dump.h"
#include "guest/initramfs/live.h"

#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Holds on to the directory of @path, since the call may change what the path means. */
static bool hold_name(char *path, TraceeName *held)
{
    size_t size = strlen(path);
    struct stat stat;

    while (size > 1 && path[size - 1] == '/') {
        path[--size] = '\0';
    }
    char *slash = strrchr(path, '/');
    if (!slash || strlen(slash + 1) > NAME_MAX) {
        return false;
    }
    snprintf(held->name, sizeof held->name, "%s", slash + 1);
    *slash = '\0';
    if (live_stat(path, true, &stat)) {
        held->directory = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    }
    return held->directory >= 0;
}

static void release_name(TraceeName *held)
{
    if (held->directory >= 0) {
        close(held->directory);
        held->directory = -1;
    }
}

static bool ioctl_only_reads(uint32_t request)
{
    return _IOC_TYPE(request) == 'T' || _IOC_DIR(request) == _IOC_READ ||
           request == FS_IOC_FIEMAP || request == FIGETBSZ;
}

static bool mapping_can_write(const Tracee *tracee, const char *fd_path)
{
    struct stat link;

    /* The link's mode tells how the file was opened. */
    return !(tracee->args[3] & MAP_ANONYMOUS) && lstat(fd_path, &link) == 0 &&
           (link.st_mode & S_IWUSR);
}

Claim change_claim(const Tracee *tracee, const Call *call)
{
    char path[TRACEE_PATH_SIZE];
    struct stat file;
    bool on_data =
        call->kind == CALL_WRITE || call->kind == CALL_FALLOCATE || call->kind == CALL_MMAP;
    bool exists = call->kind != CALL_UNKNOWN && tracee_file_path(tracee, call->file, path) &&
                  stat(path, &file) == 0;

    /* What may wait for another process must not keep that one waiting. */
    if (call->kind == CALL_COPY || call->number == SYS_sendfile ||
        (call->kind == CALL_IOCTL && ioctl_only_reads((uint32_t)tracee->args[call->extra])) ||
        (exists && call->kind != CALL_NAME && call->kind != CALL_ATTRIBUTES &&
         !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode))) {
        return (Claim){0};
    }
    return (Claim){exists ? inode_key(&file) : 0, !on_data};
}

bool change_begin(Tracee *tracee)
{
    const Call *call = tracee->call;
    char path[TRACEE_PATH_SIZE];
    struct stat stat;

    tracee->names[0].directory = tracee->names[1].directory = -1;
    if (call->kind == CALL_OPEN || call->kind == CALL_UNKNOWN) {
        return true;
    }
    if (!tracee_file_path(tracee, call->file, path)) {
        return false;
    }
    if (call->kind == CALL_CREATE || call->kind == CALL_NAME) {
        bool first = hold_name(path, &tracee->names[0]);

        if (first && call->other.path && tracee_file_path(tracee, call->other, path)) {
            hold_name(path, &tracee->names[1]);
        }
        return first;
    }
    if ((call->kind == CALL_IOCTL && ioctl_only_reads((uint32_t)tracee->args[call->extra])) ||
        (call->kind == CALL_MMAP && !mapping_can_write(tracee, path))) {
        return false;
    }
    return (call->file.path != NONE && live_stat(path, false, &stat)) ||
           live_stat(path, true, &stat);
}

static uint64_t open_flags(const Tracee *tracee)
{
    const Call *call = tracee->call;
    uint64_t flags = O_CREAT | O_TRUNC;

    if (call->flag_mask) {
        flags = tracee->args[call->flags];
    } else if (call->extra != NONE) {
        tracee_read(tracee, tracee->args[call->extra], &flags, sizeof flags);
    }
    return flags;
}

static void report_open(Tracee *tracee, int fd)
{
    char path[TRACEE_PATH_SIZE], real[PATH_MAX] = "";
    uint64_t flags = open_flags(tracee);
    struct stat stat;

    tracee_fd_path(tracee, fd, path);
    if (!live_stat(path, true, &stat) || !S_ISREG(stat.st_mode)) {
        return;
    }
    if (stat.st_nlink && (flags & O_CREAT) && readlink(path, real, sizeof real - 1) > 0 &&
        hold_name(real, &tracee->names[0])) {
        live_report_name(tracee->names[0].directory, tracee->names[0].name, true);
    } else {
        dump_inode(path, &stat, (flags & O_TMPFILE) == O_TMPFILE);
    }
    if (flags & O_TRUNC) {
        live_report_dirty(
            (WireDirty){.inode = inode_key(&stat), .end = LIVE_END, .cause = DIRTY_BY_TRUNCATION});
    }
}

static void report_names(const Tracee *tracee)
{
    const Call *call = tracee->call;
    char target[PATH_MAX];

    /* A rename's new name first, so that the inode is never without one. */
    for (int i = 1; i >= 0; i--) {
        if (tracee->names[i].directory >= 0) {
            live_report_name(tracee->names[i].directory, tracee->names[i].name,
                             call->kind == CALL_CREATE);
        }
    }
    /* Reading the link would update its access time. */
    if (call->extra != NONE && tracee_read_string(tracee, tracee->args[call->extra], target)) {
        reply(REPLY_TARGET, NULL, 0, target, strlen(target));
    }
}

static WireDirty written_range(const Tracee *tracee, uint64_t size, const struct stat *file)
{
    const Call *call = tracee->call;
    uint64_t offset = call->extra == NONE ? 0 : tracee->args[call->extra];
    bool appends = call->number == SYS_pwritev2 && tracee->args[5] & RWF_APPEND;
    int64_t end = tracee_position(tracee, (int)tracee->args[call->file.fd], &appends);

    if (call->kind == CALL_COPY && offset) {
        tracee_read(tracee, offset, &end, sizeof end);
    } else if (call->kind == CALL_WRITE && call->extra != NONE && (int64_t)offset >= 0) {
        end = appends ? file->st_size : (int64_t)(offset + size);
    }
    if (end < (int64_t)size) {
        return (WireDirty){.end = LIVE_END};
    }
    return (WireDirty){
        .start = (uint64_t)end - size, .end = (uint64_t)end, .cause = DIRTY_BY_WRITE};
}

/* From the process's memory where they came from there: reading a file can make the kernel write.
 */
static const void *written_bytes(const Tracee *tracee, const char *path, WireDirty range)
{
    size_t size = range.end - range.start;
    void *bytes = live_write_buffer(size);
    int number = tracee->call->number;

    if (!bytes || number == SYS_write || number == SYS_pwrite64) {
        return bytes && tracee_read(tracee, tracee->args[1], bytes, size) ? bytes : NULL;
    }
    if (tracee->call->kind == CALL_WRITE && number != SYS_sendfile) {
        return tracee_gather(tracee, tracee->args[1], tracee->args[2], bytes, size) ? bytes : NULL;
    }
    int fd = open(path, O_RDONLY | O_NOATIME | O_CLOEXEC);
    bool ok = fd >= 0 && pread(fd, bytes, size, (off_t)range.start) == (ssize_t)size;
    if (fd >= 0) {
        close(fd);
    }
    return ok ? bytes : NULL;
}

static WireDirty fallocated_range(uint64_t mode, uint64_t offset, uint64_t size)
{
    if (mode & (FALLOC_FL_COLLAPSE_RANGE | FALLOC_FL_INSERT_RANGE)) {
        return (WireDirty){.start = offset, .end = LIVE_END};
    }
    bool keeps_content = !(mode & ~(uint64_t)(FALLOC_FL_KEEP_SIZE | FALLOC_FL_UNSHARE_RANGE));
    return (WireDirty){
        .start = offset,
        .end = keeps_content ? offset : offset + size,
        .reserved = mode & FALLOC_FL_PUNCH_HOLE ? 0 : offset + size,
    };
}

static WireDirty changed_range(const Tracee *tracee, uint64_t result, const struct stat *file)
{
    const uint64_t *args = tracee->args;

    switch (tracee->call->kind) {
    case CALL_WRITE:
    case CALL_COPY:
        return written_range(tracee, result, file);
    case CALL_TRUNCATE:
        return (WireDirty){
            .start = args[tracee->call->extra], .end = LIVE_END, .cause = DIRTY_BY_TRUNCATION};
    case CALL_FALLOCATE:
        return fallocated_range(args[1], args[2], args[3]);
    case CALL_MMAP:
        return (WireDirty){.start = args[5], .end = args[5] + args[1]};
    default:
        return (WireDirty){.end = LIVE_END};
    }
}

static void report_file(const Tracee *tracee, int64_t result)
{
    const Call *call = tracee->call;
    char path[TRACEE_PATH_SIZE];
    struct stat stat;

    if (!tracee_file_path(tracee, call->file, path)) {
        return;
    }
    if (call->file.path != NONE && live_stat(path, false, &stat) && S_ISLNK(stat.st_mode)) {
        dump_inode(path, &stat, false);
    }
    if (!live_stat(path, true, &stat)) {
        return;
    }
    dump_inode(path, &stat, false);
    if (call->kind == CALL_IOCTL && S_ISDIR(stat.st_mode)) {
        live_report_tree(false);
    } else if (call->kind != CALL_ATTRIBUTES) {
        WireDirty range = changed_range(tracee, result < 0 ? 0 : (uint64_t)result, &stat);
        range.inode = inode_key(&stat);
        range.reserved = result < 0 ? 0 : range.reserved;
        if (call->kind == CALL_MMAP) {
            live_add_mapping(tracee->pid, range);
        } else if (range.cause == DIRTY_BY_WRITE && S_ISREG(stat.st_mode)) {
            live_report_write(range, written_bytes(tracee, path, range));
        } else {
            range.cause *= S_ISREG(stat.st_mode);
            live_report_dirty(range);
        }
    }
}

void change_end(Tracee *tracee, int64_t result)
{
    CallKind kind = tracee->call->kind;

    /* Of the calls that fail, only fallocate may have done part of its work. */
    if (result >= 0 || kind == CALL_FALLOCATE) {
        if (kind == CALL_OPEN) {
            report_open(tracee, (int)result);
        } else if (kind == CALL_CREATE || kind == CALL_NAME) {
            report_names(tracee);
        } else if (kind == CALL_UNKNOWN) {
            live_report_tree(false);
        } else {
            report_file(tracee, result);
        }
    }
    release_name(&tracee->names[0]);
    release_name(&tracee->names[1]);
}
