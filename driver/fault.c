/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Fails a chosen write or flush, and perhaps all that follow it. A failed write stores nothing. */
#include "driver.h"

/* With NVMe's "do not retry". */
enum { STATUS_WRITE_FAULT = 0x4280, STATUS_INTERNAL_ERROR = 0x4006 };

static bool armed;
static uint64_t seen;
static int broken; /* the drive, or -1 */

void fault_note_mark(uint8_t mark)
{
    if (mark == completion->fault_from || mark == completion->fault_until) {
        armed = mark == completion->fault_from;
        seen = 0;
        broken = -1;
    }
}

uint16_t fault_of(const Event *submitted)
{
    const Fault *fault = &completion->fault;
    Fail kind = submitted->code == NVME_FLUSH  ? FAIL_FLUSHES
                : submitted->code == NVME_READ ? FAIL_NONE
                                               : FAIL_WRITES;

    if (!armed) {
        return 0;
    }
    if (kind & fault->kind && ++seen == fault->number) {
        broken = submitted->device;
    } else if (submitted->device != broken || !(kind & fault->lasting)) {
        return 0;
    }
    return kind == FAIL_WRITES ? STATUS_WRITE_FAULT : STATUS_INTERNAL_ERROR;
}
