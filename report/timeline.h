/* A result's "timeline" as SVG: when each write may be lost, and when each state can arise. */
#pragma once

#include "common/json.h"

/* The writes that the explanation of @finding names stand out. @finding may be NULL. */
void timeline_append(GString *html, const json_t *result, const json_t *finding);
