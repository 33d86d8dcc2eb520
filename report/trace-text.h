/* A trace as text, or as JSON. */
#pragma once

#include "common/json.h"
#include "model/trace.h"
#include "report/table.h"

/* Returns an object for each event. */
json_t *trace_to_json(const Trace *trace);

void trace_write(Page *page, const Trace *trace);
