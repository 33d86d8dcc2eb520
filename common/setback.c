/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/setback.h"

#define FREE_ATTEMPTS 2
#define FREE_SECONDS 5
#define REST_FACTOR 10 /* so that about a tenth of the time goes into trying again */

void setback_note(Setback *setback, const GError *error, int64_t start, int64_t end)
{
    g_clear_error(&setback->error);
    setback->error = g_error_copy(error);
    setback->wasted += end - start;
    if (++setback->count >= FREE_ATTEMPTS &&
        setback->wasted >= (int64_t)FREE_SECONDS * G_USEC_PER_SEC) {
        setback->until = end + REST_FACTOR * (end - start);
    }
}

bool setback_holds(const Setback *setback, int64_t now, GError **error)
{
    if (now < setback->until) {
        g_propagate_error(error, g_error_copy(setback->error));
    }
    return now < setback->until;
}

void setback_clear(Setback *setback)
{
    g_clear_error(&setback->error);
    *setback = (Setback){NULL};
}
