/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sandbox/far-reads.h"

#include <signal.h>
#include <stdbool.h>

#define FAR (256U << 10)
#define MAX_REGIONS 4

typedef struct {
    char *start, *end;
    uint64_t offset;
} Region;

static SandboxList *accesses;
static Region regions[MAX_REGIONS];
static unsigned count;

/* Any other fault comes again, and is then the program's end. */
static void on_fault(int number, siginfo_t *info, void *context)
{
    char *page = (char *)info->si_addr - (uintptr_t)info->si_addr % PAGE;
    bool is_ours = false;

    (void)context;
    for (const Region *region = regions; region < regions + MAX_REGIONS; region++) {
        if (page >= region->start && page < region->end) {
            sandbox_list(
                accesses,
                (SandboxAccess){region->offset + (uint64_t)(page - region->start), PAGE, false},
                NULL);
            is_ours = true;
        }
    }
    if (!is_ours || mprotect(page, PAGE, PROT_READ | PROT_WRITE) != 0) {
        signal(number, SIG_DFL);
    }
}

void far_reads_prepare(char *buffer, size_t size)
{
    for (const Region *region = regions; region < regions + MAX_REGIONS; region++) {
        for (char *page = region->start; page < region->end && page < buffer + size; page += PAGE) {
            if (page + PAGE > buffer) {
                (void)*(volatile char *)page;
            }
        }
    }
}

void far_reads_list(SandboxList *list, char *buffer, size_t size, uint64_t offset)
{
    size_t head = -(uintptr_t)buffer % PAGE, tail = (uintptr_t)(buffer + size) % PAGE;
    unsigned index = size < FAR ? MAX_REGIONS : __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED);

    if (index < MAX_REGIONS) {
        accesses = list;
        regions[index] = (Region){buffer + head, buffer + size - tail, offset + head};
    }
    if (index >= MAX_REGIONS ||
        sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO},
                  NULL) != 0 ||
        mprotect(buffer + head, size - head - tail, PROT_NONE) != 0) {
        sandbox_list(list, (SandboxAccess){offset, size, false}, NULL);
        return;
    }
    sandbox_list(list, (SandboxAccess){offset, head, false}, NULL);
    sandbox_list(list, (SandboxAccess){offset + size - tail, tail, false}, NULL);
}
