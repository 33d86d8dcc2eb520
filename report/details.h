/* One result at length: what was covered, its states as differences from the one before, its
 * findings. */
#pragma once

#include "common/json.h"
#include "report/table.h"

/* Unless @verbose, long lists and logs are cut short. */
void details_write(Page *page, const json_t *result, bool verbose);

/* Its parts. The last is for one state, and up to @limit of its changes. */
void details_write_coverage(Page *page, const json_t *result);
void details_write_properties(Page *page, const json_t *result);
void details_write_diff(Page *page, const json_t *state, size_t limit);

/* What was not judged. The optional object @said keeps anything from being said twice. */
void details_write_unjudged(Page *page, const json_t *result, json_t *said);

bool details_has_finding(const json_t *result, const json_t *state);

/* Those of a litmus test; nothing for another. */
void details_write_outcomes(Page *page, const json_t *result);

/* Returns a count of images as text, which is valid until the end of the statement. */
typedef struct {
    char text[32];
} CountText;
CountText count_text(double count);

const char *plural(double count);
