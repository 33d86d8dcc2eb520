/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A program of the build: prints the filters of filter.h as C. */
#include "protocol/sandbox.h"
#include "sandbox/filter.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/socket.h>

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
    "wait4",
};

static int allow_if(scmp_filter_ctx filter, int call, struct scmp_arg_cmp condition)
{
    return seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, call, 1, &condition);
}

static int add_reads(scmp_filter_ctx filter)
{
    static const int calls[] = {SCMP_SYS(read), SCMP_SYS(pread64)};
    const struct scmp_arg_cmp is_image = SCMP_A0(SCMP_CMP_GE, FIRST_IMAGE_FD, 0);
    int failed = allow_if(filter, SCMP_SYS(mmap), IS_PLAIN(4)) |
                 allow_if(filter, SCMP_SYS(mmap), SCMP_A4(SCMP_CMP_GE, UINT32_MAX, 0));

    for (size_t i = 0; i < COUNT(calls); i++) {
        failed |= allow_if(filter, calls[i], IS_PLAIN(0)) |
                  seccomp_rule_add(filter, SCMP_ACT_ALLOW, calls[i], 2, is_image,
                                   SCMP_A5(SCMP_CMP_EQ, READ_IS_LISTED, 0)) |
                  seccomp_rule_add(filter, SCMP_ACT_NOTIFY, calls[i], 2, is_image,
                                   SCMP_A5(SCMP_CMP_NE, READ_IS_LISTED, 0));
    }
    return failed;
}

static int add_all(scmp_filter_ctx filter, uint32_t action, const char *const *names, size_t count)
{
    int failed = 0;

    for (size_t i = 0; i < count; i++) {
        failed |= seccomp_rule_add(filter, action, seccomp_syscall_resolve_name(names[i]), 0);
    }
    return failed;
}

/*
 * What is not listed is no call at all, which a C library takes for an old kernel. That must
 * include rseq: a native kernel unmaps the memory that it would have registered.
 */
static scmp_filter_ctx filter_new(void)
{
    static const char *const asked[] = {"open", "openat", "execve"};
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(ENOSYS));

    if (!filter) {
        return NULL;
    }

    int failed = add_all(filter, SCMP_ACT_ALLOW, harmless, COUNT(harmless)) |
                 add_all(filter, SCMP_ACT_NOTIFY, asked, COUNT(asked)) |
                 seccomp_rule_add(filter, SCMP_ACT_ERRNO(ENOTTY), SCMP_SYS(ioctl), 0) |
                 allow_if(filter, SCMP_SYS(prlimit64), SCMP_A0(SCMP_CMP_EQ, 0, 0));

    for (scmp_datum_t command = F_GETFD; command <= F_SETFL; command++) {
        failed |= allow_if(filter, SCMP_SYS(fcntl), SCMP_A1(SCMP_CMP_EQ, command, 0));
    }
    return failed ? NULL : filter;
}

static scmp_filter_ctx rules_for_command(void)
{
    scmp_filter_ctx filter = filter_new();

    return !filter || add_reads(filter) ||
                   seccomp_rule_add(filter, SCMP_ACT_NOTIFY, SCMP_SYS(clone), 1,
                                    SCMP_A0(SCMP_CMP_MASKED_EQ, CLONE_THREAD, 0)) ||
                   allow_if(filter, SCMP_SYS(clone),
                            SCMP_A0(SCMP_CMP_MASKED_EQ, CLONE_THREAD, CLONE_THREAD))
               ? NULL
               : filter;
}

/* It cannot attach, so it traces only those of its own that have asked for it. */
static int add_tracing(scmp_filter_ctx filter)
{
    enum { OLD_SET_OPTIONS = 21 };
    static const scmp_datum_t requests[] = {
        PTRACE_TRACEME,    PTRACE_PEEKTEXT,   PTRACE_PEEKUSER,   PTRACE_POKEUSER,
        PTRACE_CONT,       PTRACE_KILL,       PTRACE_SINGLESTEP, PTRACE_GETREGS,
        PTRACE_SETREGS,    PTRACE_GETFPREGS,  PTRACE_SETFPREGS,  OLD_SET_OPTIONS,
        PTRACE_SYSCALL,    PTRACE_ARCH_PRCTL, PTRACE_SYSEMU,     PTRACE_SYSEMU_SINGLESTEP,
        PTRACE_SETOPTIONS, PTRACE_GETSIGINFO, PTRACE_GETREGSET,  PTRACE_SETREGSET};
    int failed = 0;

    for (size_t i = 0; i < COUNT(requests); i++) {
        failed |= allow_if(filter, SCMP_SYS(ptrace), SCMP_A0(SCMP_CMP_EQ, requests[i], 0));
    }
    return failed;
}

static scmp_filter_ctx rules_for_kernel(void)
{
    static const char *const own[] = {
        "read",          "pread64",        "pwrite64",      "fallocate",     "mmap",
        "msync",         "fchmod",         "dup2",          "dup3",          "close_range",
        "pipe",          "pipe2",          "getppid",       "pause",         "rt_sigsuspend",
        "rt_sigpending", "poll",           "epoll_create",  "epoll_create1", "epoll_ctl",
        "epoll_wait",    "memfd_create",   "timer_gettime", "personality",   "modify_ldt",
        "signalfd4",     "restart_syscall"};
    static const char *const asked[] = {"kill", "tgkill", "execveat"};
    const scmp_datum_t new_spaces = CLONE_NEWNS | CLONE_NEWCGROUP | CLONE_NEWUTS | CLONE_NEWIPC |
                                    CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET;
    scmp_filter_ctx filter = filter_new();

    return !filter || add_all(filter, SCMP_ACT_ALLOW, own, COUNT(own)) ||
                   add_all(filter, SCMP_ACT_NOTIFY, asked, COUNT(asked)) || add_tracing(filter) ||
                   seccomp_rule_add(filter, SCMP_ACT_ALLOW, SCMP_SYS(socketpair), 2,
                                    SCMP_A0(SCMP_CMP_EQ, AF_UNIX, 0),
                                    SCMP_A1(SCMP_CMP_EQ, SOCK_STREAM, 0)) ||
                   allow_if(filter, SCMP_SYS(clone), SCMP_A0(SCMP_CMP_MASKED_EQ, new_spaces, 0)) ||
                   allow_if(filter, SCMP_SYS(prctl), SCMP_A0(SCMP_CMP_EQ, PR_SET_PDEATHSIG, 0)) ||
                   allow_if(filter, SCMP_SYS(prctl), SCMP_A0(SCMP_CMP_EQ, PR_SET_NAME, 0)) ||
                   allow_if(filter, SCMP_SYS(fcntl), SCMP_A1(SCMP_CMP_EQ, F_ADD_SEALS, 0))
               ? NULL
               : filter;
}

static bool print(const char *name, scmp_filter_ctx filter)
{
    FILE *code = tmpfile();
    struct sock_filter step;
    unsigned count = 0;

    if (!filter || !code || seccomp_export_bpf(filter, fileno(code)) != 0) {
        return false;
    }
    rewind(code);
    printf("const struct sock_fprog %s = {.filter = (struct sock_filter[]){\n", name);
    for (; fread(&step, sizeof step, 1, code) == 1; count++) {
        printf("{%u, %u, %u, %u},\n", step.code, step.jt, step.jf, step.k);
    }
    return printf("}, .len = %u};\n", count) > 0 && fclose(code) == 0;
}

int main(void)
{
    puts("#include \"sandbox/filter.h\"");
    return !print("filter_for_command", rules_for_command()) ||
           !print("filter_for_kernel", rules_for_kernel()) || fflush(stdout) != 0;
}
