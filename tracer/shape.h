/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The shape of a trace: what the drive got for each operation, and after which others. */
#pragma once

#include "model/reach.h"
#include "model/trace.h"
#include "model/workload.h"

void shape_add(Reach *reach, const Trace *trace, const Workload *workload);
