/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Chooses between emulation and KVM for a machine's examinations, by what each is costing. All else
 * is always emulated: only then does QEMU see when a guest idles, and which bytes it looks at.
 */
#pragma once

#include "model/options.h"
#include "vm/pool.h"

/* Examinations so far. */
typedef struct {
    unsigned count;
    double seconds;
} Cost;

typedef struct {
    Cost emulated, kvm;
    double contested; /* the seconds of those emulated ones that KVM might have made cheaper */
} Costs;

/*
 * Whether the next examination should be under KVM, if it takes @handicap of those to do the work
 * of an emulated one. 0 stands for too many.
 */
bool costs_favour_kvm(const Costs *costs, double handicap);

/* @emulated must outlive it. */
Gauge *gauge_new(const Machine *emulated, Accel accel);
void gauge_free(Gauge *gauge);

/* Returns the twin of its machine that runs under KVM. */
const Machine *gauge_kvm(const Gauge *gauge);

/* Whether gauge_choose() may depend on its handicap. */
bool gauge_has_choice(const Gauge *gauge);

/* Returns the machine for the next examination. It never waits for KVM to prove itself. */
const Machine *gauge_choose(Gauge *gauge, Pool *pool, double handicap);
void gauge_note(Gauge *gauge, const Machine *used, double handicap, double seconds);

/* Whether what goes wrong on @machine is to be tried again by emulation. */
bool gauge_falls_back(const Machine *machine);

/* Returns the time limit of a step on @machine: @seconds, or less if emulation can take over. */
unsigned gauge_limit(const Machine *machine, unsigned seconds);

/* Says @reason, once. `auto` means emulation from now on. */
void gauge_distrust_kvm(const char *reason);
