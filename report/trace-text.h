/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A trace as text. */
#pragma once

#include "model/trace.h"
#include "report/table.h"

void trace_write(Page *page, const Trace *trace);
