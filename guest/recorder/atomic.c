/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/atomic.h"

#include "guest/agent/channel.h"
#include "guest/inspect/fs-dump.h"
#include "guest/recorder/files.h"
#include "guest/recorder/ioctls.h"
#include "guest/recorder/live.h"
#include "guest/recorder/requests.h"

#include <sys/syscall.h>

static bool is_whole_in_itself(const Tracee *tracee)
{
    return ioctl_request(tracee) == XFS_EXCHANGE || ioctl_request(tracee) == XFS_COMMIT ||
           (tracee->call->number == SYS_pwritev2 && tracee->args[5] & RWF_ATOMIC);
}

static void report_phase(const struct stat *stat, AtomicPhase phase)
{
    reply(REPLY_ATOMIC, &(WireDirty){.inode = inode_key(stat), .cause = phase}, sizeof(WireDirty),
          NULL, 0);
}

void atomic_report_begin(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    uint32_t request = ioctl_request(tracee);

    if (result >= 0 && (is_whole_in_itself(tracee) || request == F2FS_IOC_START_ATOMIC_WRITE ||
                        request == F2FS_START_ATOMIC_REPLACE)) {
        report_phase(stat, ATOMIC_BEGUN);
    }
}

void atomic_report_end(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    uint32_t request = ioctl_request(tracee);

    if (is_whole_in_itself(tracee) || request == F2FS_IOC_COMMIT_ATOMIC_WRITE) {
        report_phase(stat, result < 0 ? ATOMIC_FAILED : ATOMIC_COMMITTED);
    } else if (request == F2FS_IOC_ABORT_ATOMIC_WRITE) {
        report_phase(stat, result < 0 ? ATOMIC_FAILED : ATOMIC_ABORTED);
    }
}

static void look_at(const char *path, const struct stat *stat, const XfsExchange *exchange,
                    uint64_t start)
{
    uint64_t end = exchange->flags & XFS_EXCHANGE_TO_END ? LIVE_END : start + exchange->length;

    files_report_and_look(path, stat,
                          (WireDirty){.start = start, .end = end, .leaves = LEAVES_SEEN});
}

static void report_exchange(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    XfsExchange exchange = {0};
    struct stat other;

    if (!tracee_read(tracee, tracee->args[2], &exchange, sizeof exchange) ||
        exchange.flags & XFS_EXCHANGE_DRY_RUN) {
        return;
    }

    ProcPath path = tracee_fd_path(tracee, exchange.other);

    look_at(own_fd_path(tracee->file).text, stat, &exchange, exchange.offset);
    if (live_stat(path.text, true, &other)) {
        atomic_report_begin(tracee, &other, result);
        dump_inode(path.text, &other, false, NULL);
        look_at(path.text, &other, &exchange, exchange.other_offset);
        atomic_report_end(tracee, &other, result);
    }
}

bool atomic_report_content(const Tracee *tracee, const struct stat *stat, int64_t result)
{
    uint32_t request = ioctl_request(tracee);
    bool exchanges = request == XFS_EXCHANGE || request == XFS_COMMIT;

    if (exchanges) {
        report_exchange(tracee, stat, result);
    }
    return exchanges || request == F2FS_IOC_START_ATOMIC_WRITE ||
           (request == F2FS_IOC_COMMIT_ATOMIC_WRITE && result >= 0);
}
