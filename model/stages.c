/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/stages.h"

#include "common/text.h"
#include "model/history.h"

char *recording_acknowledged(const Recording *recording, uint32_t checkpoints)
{
    g_autofree char *own =
        recording->history ? history_acknowledged(recording->history, checkpoints) : NULL;

    return g_strconcat(or_empty(recording->acknowledged), own, NULL);
}
