/* One result at length: what was covered, its states as differences from the one before, its
 * findings. */
#pragma once

#include "common/json.h"
#include "report/table.h"

/* Unless @verbose, long lists and logs are cut short. */
void details_write(Page *page, const json_t *result, bool verbose);

/* Those of a litmus test; nothing for another. */
void details_write_outcomes(Page *page, const json_t *result);

/* Returns a count of images as text, which is valid until the end of the statement. */
typedef struct {
    char text[32];
} CountText;
CountText count_text(double count);

const char *plural(double count);
