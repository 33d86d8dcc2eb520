/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Counts the calls that storage code makes, so that a search knows where a task can be held. */
#include "driver.h"

#include <linux/hash.h>
#include <linux/kallsyms.h>
#include <linux/uaccess.h>

#define BITS 14
#define MAX_PLACES (1 << (BITS - 1))
#define MAX_DEPTH 1 /* the release of a spinlock has that */

typedef struct {
    unsigned long function, resume;
    unsigned calls, depth;
} Place;

static Place table[1 << BITS];
static Place *met[MAX_PLACES];
static unsigned met_count, told;

void places_note(unsigned long function, unsigned long resume, unsigned depth)
{
    unsigned i = hash_long(function * 31 + resume, BITS);

    while (table[i].function && (table[i].function != function || table[i].resume != resume)) {
        i = (i + 1) % ARRAY_SIZE(table);
    }
    if (!table[i].function && met_count < MAX_PLACES) {
        table[i] = (Place){function, resume, 0, depth};
        met[met_count++] = &table[i];
    }
    table[i].calls++;
    table[i].depth = min(table[i].depth, depth);
}

/* Returns the size of its line, which is 0 if its caller has no hook, and so is other code. */
static size_t describe(const Place *place, char *line, size_t room)
{
    unsigned long size, offset;

    return place->depth <= MAX_DEPTH &&
                   kallsyms_lookup_size_offset(place->resume, &size, &offset) &&
                   hook_is_at((const uint8_t *)place->resume - offset, __fentry__)
               ? scnprintf(line, room, "%ps %ps %u %u\n", (void *)place->function,
                           (void *)place->resume, place->calls, place->depth)
               : 0;
}

/* Once all have been read they are forgotten. */
ssize_t places_read(struct file *file, char __user *to, size_t size, loff_t *position)
{
    static char text[1 << 16];
    const size_t longest = 2 * KSYM_NAME_LEN + 32;
    size_t used = 0;

    for (; told < met_count && used + longest <= min(size, sizeof text); told++) {
        used += describe(met[told], text + used, longest);
        met[told]->function = 0;
    }
    if (!used) {
        met_count = told = 0;
    }
    return copy_to_user(to, text, used) ? -EFAULT : used;
}
