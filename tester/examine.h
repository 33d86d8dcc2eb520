/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Examines one crash image in one guest. */
#pragma once

#include "model/contents.h"
#include "model/observation.h"
#include "model/profile.h"
#include "model/stages.h"
#include "model/testcase.h"
#include "tester/host-fsck.h"
#include "vm/pool.h"

typedef struct Engine Engine;

typedef struct {
    Pool *pool;
    const Machine *machine;
    const Profile *profile;
    const TestCase *test;
    const Recording *recording;
    Contents *contents;
    Loader loader;
    unsigned seconds;           /* for each step */
    unsigned replay_seconds;    /* and for each of the engine's */
    double handicap;            /* of KVM, as gauge.h has it */
    Reach *reach;               /* or NULL; only for one guest at a time */
    const HostTools *host_fsck; /* or NULL; never used in a fresh guest */
    const Engine *engine;       /* or NULL */
} Examiner;

typedef struct {
    Arena *arena; /* has the observation, which has been identified and has no crashes */
    Observation observation;
    GArray *uses;
    StepSeconds seconds;
    bool timed_out, under_kvm;
    bool replayed; /* it took the time of a whole test */
} Examination;

void examination_clear(Examination *examination);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Examination, examination_clear)

/* Waits for a guest that is emulated or under KVM, as the gauge says. It may stop as a Wish does.
 */
Guest *examiner_acquire(const Examiner *examiner, uint64_t tenant, const int *stop, GError **error);

/* Uses @guest, which must come from the examiner's pool, and gives it back. */
bool examine(const Examiner *examiner, Guest *guest, const Image *image, Examination *result,
             GError **error);

/* The same in an emulated guest of the pool's choice, which is freshly booted if @fresh. */
bool examine_anywhere(const Examiner *examiner, const Image *image, bool fresh, Examination *result,
                      GError **error);
