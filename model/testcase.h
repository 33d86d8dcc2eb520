/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A test case: a shell file or a J-lang file, with a few header lines. See docs/reference.md. */
#pragma once

#include "model/branch.h"
#include "model/property.h"
#include "model/workload.h"

#define MAX_CPUS 8
#define MIN_MEMORY (256ULL << 20)
#define MAX_MEMORY (64ULL << 30)

typedef struct {
    char *name;
    char *path; /* for messages */
    char *script;
    char *skeleton;     /* of its workload, or "test NAME" */
    Workload *workload; /* if the script is J-lang */
    PropertySet expects;
    Features needs;
    GStrv types; /* the file system types that it is for; empty for all */
    GStrv programs;
    GStrv sources; /* C files, of which it needs the programs */
    char *mkfs_options, *mount_options, *recovery_options;
    GStrv outcomes;      /* those that a litmus test allows; empty for another test */
    char *guarantee;     /* the row of the matrix that it bears on, or NULL */
    unsigned cpus, torn; /* or 0 */
    bool whole;          /* no write is to be torn */
    bool reorder, host_root;
    bool cuts_anywhere; /* whatever --crash-points says */
    uint64_t memory;    /* or 0 */
    unsigned budget;    /* or 0 */
    unsigned crashes;   /* or 0 */
    Fail fail;
    Timers timers;
    bool has_timers;
    bool holds; /* a task, at a place in the kernel */
    bool has_setup, has_check, has_writecheck, has_resume;

    /* Of one that powercut has written. */
    GStrv brought;            /* files of the host, which a guest has below GUEST_FILES */
    char *command;            /* what stands for it on a command line, quoted; or NULL */
    char *checkout, *xfstest; /* that it runs, from that folder; or NULL */
    char *own_options;        /* and the options that have made it, each after a blank; or NULL */
} TestCase;

#define GUEST_FILES "/files"

static inline bool testcase_has_verdict(const TestCase *test)
{
    return test->xfstest || test->has_check || *test->outcomes;
}

static inline bool testcase_runs_after_crash(const TestCase *test)
{
    return testcase_has_verdict(test) || test->has_writecheck;
}
