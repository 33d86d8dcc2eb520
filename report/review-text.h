/* A campaign's review, for a person. Groups whose reproducers have the same steps are shown as one.
 */
#pragma once

#include "common/json.h"
#include "report/table.h"

void review_write(Page *page, const json_t *review, bool verbose);

/* The same without the groups. */
void review_write_summary(Page *page, const json_t *review, bool verbose);
