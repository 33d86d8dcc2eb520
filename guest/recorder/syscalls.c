/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/syscalls.h"

#include "guest/recorder/live.h"
#include "protocol/agent.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#define CALL(call, how, fd, path, argument) \
    .number = SYS_##call, .name = #call, .kind = (how), .file = {fd, path}, .extra = (argument)
#define OPEN_FLAGS(index) \
    .flags = (index), .flag_mask = O_CREAT | O_TRUNC | (O_TMPFILE & ~O_DIRECTORY)

/* Newer than the C library's headers may be. */
#ifndef SYS_fchmodat2
#define SYS_fchmodat2 452
#endif
#ifndef SYS_setxattrat
#define SYS_setxattrat 463
#define SYS_removexattrat 466
#endif
#ifndef SYS_file_setattr
#define SYS_file_setattr 469
#endif

static const Call calls[] = {
    {CALL(write, CALL_WRITE, 0, NONE, NONE)},
    {CALL(writev, CALL_WRITE, 0, NONE, NONE)},
    {CALL(pwrite64, CALL_WRITE, 0, NONE, 3)},
    {CALL(pwritev, CALL_WRITE, 0, NONE, 3)},
    {CALL(pwritev2, CALL_WRITE, 0, NONE, 3)},
    {CALL(sendfile, CALL_WRITE, 0, NONE, NONE)},
    {CALL(splice, CALL_COPY, 2, NONE, 3)},
    {CALL(copy_file_range, CALL_COPY, 2, NONE, 3)},
    {CALL(open, CALL_OPEN, NONE, 0, NONE), OPEN_FLAGS(1)},
    {CALL(openat, CALL_OPEN, 0, 1, NONE), OPEN_FLAGS(2)},
    {CALL(openat2, CALL_OPEN, 0, 1, 2)},
    {CALL(creat, CALL_OPEN, NONE, 0, NONE)},
    {CALL(truncate, CALL_TRUNCATE, NONE, 0, 1)},
    {CALL(ftruncate, CALL_TRUNCATE, 0, NONE, 1)},
    {CALL(fallocate, CALL_FALLOCATE, 0, NONE, 1)},
    {CALL(chmod, CALL_ATTRIBUTES, NONE, 0, NONE)},
    {CALL(fchmod, CALL_ATTRIBUTES, 0, NONE, NONE)},
    {CALL(fchmodat, CALL_ATTRIBUTES, 0, 1, NONE)},
    {CALL(fchmodat2, CALL_ATTRIBUTES, 0, 1, NONE), .nofollow = 3},
    {CALL(chown, CALL_ATTRIBUTES, NONE, 0, NONE)},
    {CALL(lchown, CALL_ATTRIBUTES, NONE, 0, NONE), .nofollow = ALWAYS},
    {CALL(fchown, CALL_ATTRIBUTES, 0, NONE, NONE)},
    {CALL(fchownat, CALL_ATTRIBUTES, 0, 1, NONE), .nofollow = 4},
    {CALL(utime, CALL_ATTRIBUTES, NONE, 0, NONE)},
    {CALL(utimes, CALL_ATTRIBUTES, NONE, 0, NONE)},
    {CALL(futimesat, CALL_ATTRIBUTES, 0, 1, NONE)},
    {CALL(utimensat, CALL_ATTRIBUTES, 0, 1, NONE), .nofollow = 3},
    {CALL(setxattr, CALL_ATTRIBUTES, NONE, 0, NONE)},
    {CALL(lsetxattr, CALL_ATTRIBUTES, NONE, 0, NONE), .nofollow = ALWAYS},
    {CALL(fsetxattr, CALL_ATTRIBUTES, 0, NONE, NONE)},
    {CALL(setxattrat, CALL_ATTRIBUTES, 0, 1, NONE), .nofollow = 2},
    {CALL(removexattr, CALL_ATTRIBUTES, NONE, 0, NONE)},
    {CALL(lremovexattr, CALL_ATTRIBUTES, NONE, 0, NONE), .nofollow = ALWAYS},
    {CALL(fremovexattr, CALL_ATTRIBUTES, 0, NONE, NONE)},
    {CALL(removexattrat, CALL_ATTRIBUTES, 0, 1, NONE), .nofollow = 2},
    {CALL(file_setattr, CALL_FLAGS, 0, 1, NONE), .nofollow = 4},
    {CALL(mkdir, CALL_CREATE, NONE, 0, NONE)},
    {CALL(mkdirat, CALL_CREATE, 0, 1, NONE)},
    {CALL(mknod, CALL_CREATE, NONE, 0, NONE)},
    {CALL(mknodat, CALL_CREATE, 0, 1, NONE)},
    {CALL(symlink, CALL_CREATE, NONE, 1, 0)},
    {CALL(symlinkat, CALL_CREATE, 1, 2, 0)},
    {CALL(link, CALL_NAME, NONE, 1, NONE)},
    {CALL(linkat, CALL_NAME, 2, 3, NONE)},
    {CALL(unlink, CALL_NAME, NONE, 0, NONE)},
    {CALL(unlinkat, CALL_NAME, 0, 1, NONE)},
    {CALL(rmdir, CALL_NAME, NONE, 0, NONE)},
    {CALL(rename, CALL_NAME, NONE, 0, NONE), .other = {NONE, 1}},
    {CALL(renameat, CALL_NAME, 0, 1, NONE), .other = {2, 3}},
    {CALL(renameat2, CALL_NAME, 0, 1, NONE), .other = {2, 3}},
    {CALL(mmap, CALL_MMAP, 4, NONE, 5), .flags = 3, .flag_mask = MAP_SHARED},
    {CALL(mprotect, CALL_REMAP, NONE, NONE, 1), .flags = 2, .flag_mask = PROT_WRITE},
    {CALL(pkey_mprotect, CALL_REMAP, NONE, NONE, 1), .flags = 2, .flag_mask = PROT_WRITE},
    {CALL(mremap, CALL_REMAP, NONE, NONE, 2)},
    {CALL(remap_file_pages, CALL_REMAP, NONE, NONE, 1)},
    {CALL(ioctl, CALL_IOCTL, 0, NONE, 1)},
    {CALL(bind, CALL_UNKNOWN, NONE, NONE, NONE)},
    {CALL(fsync, CALL_SYNC_FILE, 0, NONE, NONE)},
    {CALL(fdatasync, CALL_SYNC_FILE, 0, NONE, NONE)},
    {CALL(sync, CALL_SYNC_ALL, NONE, NONE, NONE)},
    {CALL(syncfs, CALL_SYNC_ALL, 0, NONE, NONE)},
    {CALL(msync, CALL_MSYNC, NONE, NONE, NONE), .flags = 2, .flag_mask = MS_SYNC},
    {CALL(mount, CALL_REMOUNT, NONE, NONE, NONE)},
    {CALL(move_mount, CALL_STACK, NONE, NONE, NONE)},
    {CALL(fsconfig, CALL_REMOUNT, NONE, NONE, NONE)},
};

const Call syscall_stacking = {CALL(ioctl, CALL_STACK, NONE, NONE, NONE)};

#define CALL_COUNT (sizeof calls / sizeof *calls)

static const uint32_t asynchronous[] = {
    SYS_io_submit,      SYS_io_getevents,   SYS_io_pgetevents,    SYS_io_destroy,
    SYS_io_uring_setup, SYS_io_uring_enter, SYS_io_uring_register};

#define ASYNC_COUNT (sizeof asynchronous / sizeof *asynchronous)

const Call *syscall_find(long number)
{
    for (size_t i = 0; i < CALL_COUNT; i++) {
        if (calls[i].number == number) {
            return &calls[i];
        }
    }
    return NULL;
}

uint32_t syscall_changing_open_flags(void)
{
    return O_CREAT | O_TRUNC | (live_copies_up() ? O_WRONLY | O_RDWR : 0);
}

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define SKIP_UNLESS(test, value, count) BPF_JUMP(BPF_JMP | (test) | BPF_K, value, 0, count)
#define RETURN(verdict) BPF_STMT(BPF_RET | BPF_K, verdict)
#define EMIT(end, ...)                                         \
    ((end) = mempcpy(end, (struct sock_filter[]){__VA_ARGS__}, \
                     sizeof((struct sock_filter[]){__VA_ARGS__})))

bool syscall_filter_install(bool changes)
{
    struct sock_filter code[16 + 5 * CALL_COUNT + 2 * ASYNC_COUNT], *end = code;

    EMIT(end, LOAD(arch), BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, AUDIT_ARCH_X86_64, 1, 0),
         RETURN(SECCOMP_RET_KILL_PROCESS), LOAD(nr));
    for (const Call *call = calls; changes && call < calls + CALL_COUNT; call++) {
        if (call->flag_mask) {
            uint32_t more = call->kind == CALL_OPEN ? syscall_changing_open_flags() : 0;

            EMIT(end, SKIP_UNLESS(BPF_JEQ, call->number, 4), LOAD(args[call->flags]),
                 SKIP_UNLESS(BPF_JSET, call->flag_mask | more, 1), RETURN(SECCOMP_RET_TRACE),
                 RETURN(SECCOMP_RET_ALLOW));
        } else {
            EMIT(end, SKIP_UNLESS(BPF_JEQ, call->number, 1), RETURN(SECCOMP_RET_TRACE));
        }
    }
    for (size_t i = 0; changes && i < ASYNC_COUNT; i++) {
        EMIT(end, SKIP_UNLESS(BPF_JEQ, asynchronous[i], 1), RETURN(SECCOMP_RET_TRACE));
    }
    if (!changes) {
        EMIT(end, SKIP_UNLESS(BPF_JEQ, SYS_write, 5), LOAD(args[0]),
             SKIP_UNLESS(BPF_JEQ, LINE_FD, 3), LOAD(args[2]),
             SKIP_UNLESS(BPF_JEQ, LINE_REPORT_SIZE, 1), RETURN(SECCOMP_RET_TRACE));
    }
    EMIT(end, RETURN(SECCOMP_RET_ALLOW));
    return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                 &(struct sock_fprog){(unsigned short)(end - code), code}) == 0;
}
