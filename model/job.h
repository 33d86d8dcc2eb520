/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A job: one test case on one target, with options. */
#pragma once

#include "model/options.h"
#include "model/profile.h"
#include "model/reach.h"
#include "model/testcase.h"

typedef struct {
    const char *name;    /* as it was given */
    const char *spec;    /* finds it again; "" for the default. NULL in a result */
    const char *release; /* as uname -r prints it */
    const char *version; /* upstream's; NULL if what was stored lacks it */
} KernelId;

/* Returns its name, and its version if that does not tell it: "6.1.0-59-amd64 (Linux 6.1.195)". */
typedef struct {
    char text[1024];
} KernelLabel;
KernelLabel kernel_label(const KernelId *kernel);

/* One profile on one kernel. */
typedef struct {
    const Profile *profile;
    KernelId kernel;
} Target;

typedef LIST(Target) Targets;

typedef struct {
    const TestCase *test;
    const Profile *profile; /* with the options for mkfs and mount of the test and of the run */
    KernelId kernel;
    Options options;    /* those that were given, and what the test's headers add */
    const char *name;   /* in its run, which is that of its folder; or NULL */
    const char *folder; /* where each stage stores what it found; or NULL */
    Reach *reach;       /* gets what the kernel does for it; or NULL */
} Job;

/* The job is in @arena, which @test, @target and the texts of @options must outlive. */
Job *job_new(Arena *arena, const TestCase *test, const Target *target, const Options *options,
             GError **error);
