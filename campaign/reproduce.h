/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gives each group of findings a reproducer: a minimised workload, and scripts made from it. */
#pragma once

#include "campaign/minimise.h"
#include "formats/store.h"

/* Stores the reproducer of @group, which waits for one on the target of @bed. */
bool reproduce_group(Store *store, Minimiser *minimiser, const Testbed *bed, const Group *group,
                     GError **error);

/* Writes those files of the groups' reproducers that are not there. One that was edited stays. */
bool reproduce_write_files(Store *store, GError **error);
