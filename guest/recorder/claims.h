/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What each call in progress may change. Calls overlap, unless the effect of one could then not be
 * told from its arguments and from a look afterwards.
 *
 * A call that does the first waits for another that does the second:
 *
 * - changes a name: has that name on its path
 * - changes attributes: changes those of the same inode, or names in it
 * - appends, clones, or collapses or inserts a range: changes bytes of the same file
 * - writes with O_DIRECT: writes to the same page
 * - writes at a descriptor's position: does so in the same file
 * - makes or removes a subvolume, or is an ioctl that powercut does not know: changes any name or
 *   attribute; for an ioctl on a file, anything
 *
 * In the second case, and for two changes of one name, Linux makes them take turns anyway. Syncs,
 * commits, write-back, eviction and maintenance wait for nothing.
 */
#pragma once

#include "guest/recorder/ranges.h"

#include <stdbool.h>

#define MAX_CLAIMED_NAMES 32

/* Of an inode. */
enum {
    CLAIM_ATTRIBUTES = 1,
    CLAIM_ENTRIES = 2,
    CLAIM_BYTES = 4,    /* those that its arguments tell */
    CLAIM_POSITION = 8, /* or a descriptor's position does */
    CLAIM_FILE = 16,    /* any bytes */
};

typedef struct Claim {
    enum { SCOPE_OWN, SCOPE_TREE, SCOPE_ALL } scope; /* any name or attribute; and any byte too */
    struct {
        uint64_t inode;
        unsigned parts;
    } inodes[2];
    Range pages; /* that it writes to */
    bool is_direct;
    uint64_t going;                    /* an inode that loses a name, or 0 */
    uint64_t names[MAX_CLAIMED_NAMES]; /* on its paths */
    unsigned name_count;
    uint32_t changing; /* a bit for each of those */
    bool misses;       /* one of them stands for nothing */

    bool contested; /* another call has had to do with one of its inodes meanwhile */
    Ranges rivals;  /* and has changed these bytes */
    Range own;      /* spans those that it has changed itself */
    struct Claim *next;
} Claim;

Claim *claim_new(void);
void claim_free(Claim *claim);

void claim_name(Claim *claim, uint64_t directory, const char *name, bool changes);
void claim_inode(Claim *claim, uint64_t inode, unsigned parts);

bool claim_must_wait(const Claim *claim);

/* Its call begins; and has returned, so that what is reported from now on is its own. */
void claim_enter(Claim *claim);
void claim_leave(Claim *claim);

/* Whether a call is in progress that a walk of the tree could see half done. */
bool claims_change_names(void);

/* For a look at an inode: returns its WireInode's in_flux. */
unsigned claims_in_flux(uint64_t inode);

void claims_note_change(uint64_t inode, Range range);
