/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A test case: a shell file or a J-lang file, with a few header lines. See docs/tests.md. */
#pragma once

#include "model/property.h"
#include "model/workload.h"

#define MAX_CPUS 8

typedef struct {
    char *name;
    char *path; /* for messages */
    char *script;
    Workload *workload; /* if the script is J-lang */
    PropertySet expects;
    unsigned needs; /* a bit for each of profile_features */
    GStrv types;    /* the file system types that it is for; empty for all */
    GStrv programs;
    char *mkfs_options, *mount_options, *recovery_options;
    GStrv outcomes;      /* those that a litmus test allows; empty for another test */
    char *guarantee;     /* the row of the matrix that it bears on, or NULL */
    unsigned cpus, torn; /* or 0 */
    bool whole;          /* no write is to be torn */
    bool reorder;
    bool has_setup, has_check, has_writecheck;
} TestCase;

static inline bool testcase_runs_after_crash(const TestCase *test)
{
    return test->has_check || test->has_writecheck || *test->outcomes;
}
