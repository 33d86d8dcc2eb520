/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sandbox/filter.h"

#include "protocol/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stddef.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define IS_PLAIN(argument) SCMP_CMP(argument, SCMP_CMP_LT, SANDBOX_IMAGE_FD, 0)

static const char *const harmless[] = {
    "write",
    "writev",
    "close",
    "lseek",
    "fstat",
    "stat",
    "lstat",
    "newfstatat",
    "statx",
    "statfs",
    "fstatfs",
    "access",
    "faccessat",
    "faccessat2",
    "readlink",
    "readlinkat",
    "getcwd",
    "munmap",
    "mprotect",
    "mremap",
    "madvise",
    "brk",
    "futex",
    "rt_sigaction",
    "rt_sigprocmask",
    "rt_sigreturn",
    "sigaltstack",
    "exit",
    "exit_group",
    "getpid",
    "gettid",
    "getuid",
    "geteuid",
    "getgid",
    "getegid",
    "arch_prctl",
    "set_tid_address",
    "set_robust_list",
    "rseq",
    "getrandom",
    "uname",
    "sysinfo",
    "getrusage",
    "clock_gettime",
    "gettimeofday",
    "time",
    "clock_nanosleep",
    "nanosleep",
    "sched_getaffinity",
    "sched_yield",
    "fadvise64",
    "fsync",
    "fdatasync",
    "umask",
    "timer_create",
    "timer_settime",
    "timer_delete",
    "membarrier",
};

static int allow_if(scmp_filter_ctx filter, int call, struct scmp_arg_cmp condition)
{
    return seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, call, 1, &condition);
}

static int add_reads(scmp_filter_ctx filter, bool follow)
{
    static const int calls[] = {SCMP_SYS(read), SCMP_SYS(pread64)};
    int failed = allow_if(filter, SCMP_SYS(mmap), IS_PLAIN(4)) |
                 allow_if(filter, SCMP_SYS(mmap), SCMP_A4(SCMP_CMP_GE, UINT32_MAX, 0));

    for (size_t i = 0; i < COUNT(calls); i++) {
        failed |= allow_if(filter, calls[i], IS_PLAIN(0)) |
                  seccomp_rule_add(filter, follow ? SCMP_ACT_NOTIFY : SCMP_ACT_ALLOW, calls[i], 1,
                                   SCMP_A0(SCMP_CMP_GE, FIRST_IMAGE_FD, 0));
    }
    return failed;
}

/* What is not listed is no call at all, which a C library takes for an old kernel. */
scmp_filter_ctx filter_new(bool follow_reads)
{
    static const int asked[] = {SCMP_SYS(open), SCMP_SYS(openat), SCMP_SYS(execve)};
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(ENOSYS));

    if (!filter) {
        return NULL;
    }

    int failed =
        add_reads(filter, follow_reads) |
        seccomp_rule_add(filter, SCMP_ACT_ERRNO(ENOTTY), SCMP_SYS(ioctl), 0) |
        allow_if(filter, SCMP_SYS(clone), SCMP_A0(SCMP_CMP_MASKED_EQ, CLONE_THREAD, CLONE_THREAD)) |
        allow_if(filter, SCMP_SYS(prlimit64), SCMP_A0(SCMP_CMP_EQ, 0, 0));

    for (scmp_datum_t command = F_GETFD; command <= F_SETFL; command++) {
        failed |= allow_if(filter, SCMP_SYS(fcntl), SCMP_A1(SCMP_CMP_EQ, command, 0));
    }
    for (size_t i = 0; i < COUNT(harmless); i++) {
        failed |=
            seccomp_rule_add(filter, SCMP_ACT_ALLOW, seccomp_syscall_resolve_name(harmless[i]), 0);
    }
    for (size_t i = 0; i < COUNT(asked); i++) {
        failed |= seccomp_rule_add(filter, SCMP_ACT_NOTIFY, asked[i], 0);
    }
    return failed ? NULL : filter;
}
