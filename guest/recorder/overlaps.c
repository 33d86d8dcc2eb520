/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/overlaps.h"

#include "guest/agent/channel.h"
#include "guest/recorder/files.h"
#include "guest/recorder/live.h"

static void report_passing(WireDirty passing)
{
    reply(REPLY_PASSING, &passing, sizeof passing, NULL, 0);
}

void overlap_report_size(const Tracee *tracee, uint64_t least, uint64_t most)
{
    const Claim *claim = tracee->claim;

    if (claim->contested && claim->inodes[0].parts & CLAIM_BYTES) {
        report_passing((WireDirty){claim->inodes[0].inode, least, .end = most});
    }
}

/* While yet another is at work on the file, a look would take in what it has not finished. */
static bool settle_file(const Tracee *tracee, const struct stat *stat)
{
    Claim *claim = tracee->claim;
    ProcPath path = own_fd_path(tracee->file);
    Ranges shared =
        claim->own.end ? ranges_take(&claim->rivals, claim->own) : (Ranges){NULL, .count = 0};
    bool any = shared.count, is_busy = claims_in_flux(claim->inodes[0].inode) & FLUX_SIZE;

    /* On the way it may have had any number of blocks. */
    files_report_change(path.text, stat, (WireDirty){.leaves = LEAVES_ZEROES}, NULL);
    for (const Range *range = shared.items; range < shared.items + shared.count; range++) {
        WireDirty dirty = {.start = range->start, .end = range->end};

        if (is_busy) {
            files_report_change(path.text, stat, dirty, NULL);
        } else {
            dirty.leaves = LEAVES_SEEN;
            files_report_and_look(path.text, stat, dirty);
        }
    }
    ranges_clear(&shared);
    return any;
}

bool overlap_settle(const Tracee *tracee)
{
    const Claim *claim = tracee->claim;
    struct stat stat;

    for (size_t i = 0; claim->contested && i < 2; i++) {
        if (claim->inodes[i].parts & CLAIM_ENTRIES) {
            report_passing((WireDirty){.inode = claim->inodes[i].inode});
        }
    }
    return claim->contested && claim->inodes[0].parts & ~(unsigned)CLAIM_ENTRIES &&
           live_stat(own_fd_path(tracee->file).text, true, &stat) && S_ISREG(stat.st_mode) &&
           settle_file(tracee, &stat);
}
