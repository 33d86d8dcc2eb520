/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gives a workload some of its profile's variants. */
#pragma once

#include "model/profile.h"
#include "model/workload.h"

/* Returns the headers of workload @number. One in every @one_in gets a variant of each kind. */
char *variants_headers(const Profile *profile, uint64_t number, unsigned one_in);

/* Adds more variants of mount, if there is one. So each comes more often than by itself. */
void variants_mix(const Profile *profile, GRand *random, GString *headers);

/* Takes the variant of mkfs out if @workload needs options of its own, which that may contradict.
 */
void variants_fit(const Profile *profile, const Workload *workload, GString *headers);
