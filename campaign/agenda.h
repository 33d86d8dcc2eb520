/* SPDX-License-Identifier: GPL-2.0-or-later */
/* When a search turns from new workloads to shrinking a suspect, and to which. */
#pragma once

#include "campaign/groups.h"

#define AGENDA_NOT_DUE UINT64_MAX

typedef enum { FIRST_OF_ITS_DAMAGE, UNLIKE_ANY, FAMILIAR, NEEDLESS, URGENCY_COUNT } Urgency;

/* In seconds. */
typedef struct {
    double searching, shrinking;
    double alike; /* of the second, on suspects that look like the same reproducer or known bug */
    bool is_over;
} Spent;

/* The suspect with the least goes first. */
uint64_t agenda_rank(const Group *group, Urgency urgency, Spent spent);
