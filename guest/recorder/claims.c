/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/claims.h"

#include "guest/agent/channel.h"

#include <ctype.h>
#include <stdlib.h>
#include <sys/param.h>

#define FNV_PRIME 0x100000001b3ULL

static Claim *entered, *reporting;

Claim *claim_new(void)
{
    Claim *claim = calloc(1, sizeof *claim);

    if (!claim) {
        die("out of memory");
    }
    claim->own.start = UINT64_MAX;
    return claim;
}

static void withdraw(const Claim *claim)
{
    for (Claim **link = &entered; *link; link = &(*link)->next) {
        if (*link == claim) {
            *link = claim->next;
            return;
        }
    }
}

void claim_free(Claim *claim)
{
    withdraw(claim);
    reporting = reporting == claim ? NULL : reporting;
    ranges_clear(&claim->rivals);
    free(claim);
}

/* A file system may take two spellings for one name, so only letters and digits count. */
void claim_name(Claim *claim, uint64_t directory, const char *name, bool changes)
{
    uint64_t hash = directory * FNV_PRIME;

    for (const unsigned char *letter = (const unsigned char *)name; *letter; letter++) {
        hash = isalnum(*letter) ? (hash ^ (uint64_t)tolower(*letter)) * FNV_PRIME : hash;
    }
    if (claim->name_count == MAX_CLAIMED_NAMES) {
        claim->scope = MAX(claim->scope, SCOPE_TREE);
        return;
    }
    claim->changing |= (uint32_t)changes << claim->name_count;
    claim->names[claim->name_count++] = hash;
}

void claim_inode(Claim *claim, uint64_t inode, unsigned parts)
{
    size_t i = claim->inodes[0].inode && claim->inodes[0].inode != inode;

    claim->inodes[i].inode = inode;
    claim->inodes[i].parts |= parts;
}

static unsigned parts_of(const Claim *claim, uint64_t inode)
{
    return (claim->inodes[0].inode == inode ? claim->inodes[0].parts : 0) |
           (claim->inodes[1].inode == inode ? claim->inodes[1].parts : 0);
}

static bool changes_a_name_of(const Claim *claim, const Claim *other)
{
    for (unsigned i = 0; i < claim->name_count; i++) {
        for (unsigned j = 0; claim->changing >> i & 1 && j < other->name_count; j++) {
            if (claim->names[i] == other->names[j]) {
                return true;
            }
        }
    }
    return false;
}

static unsigned parts_against(unsigned parts)
{
    return (parts & CLAIM_ATTRIBUTES ? CLAIM_ATTRIBUTES | CLAIM_ENTRIES : 0) |
           (parts & CLAIM_FILE ? CLAIM_FILE | CLAIM_BYTES : 0) | (parts & CLAIM_POSITION);
}

/* A direct write beside another to its page may leave the cache and the drive at odds. */
static bool crosses(const Claim *claim, const Claim *other)
{
    return claim->is_direct && parts_of(other, claim->inodes[0].inode) &&
           claim->pages.start < other->pages.end && other->pages.start < claim->pages.end;
}

static bool excludes(const Claim *claim, const Claim *other)
{
    unsigned all = other->inodes[0].parts | other->inodes[1].parts;

    if (claim->scope) {
        return other->scope || other->name_count ||
               all & (claim->scope == SCOPE_ALL ? ~0U : CLAIM_ATTRIBUTES | CLAIM_ENTRIES);
    }
    return changes_a_name_of(claim, other) || crosses(claim, other) ||
           parts_against(claim->inodes[0].parts) & parts_of(other, claim->inodes[0].inode) ||
           parts_against(claim->inodes[1].parts) & parts_of(other, claim->inodes[1].inode);
}

bool claim_must_wait(const Claim *claim)
{
    for (Claim *other = entered; other; other = other->next) {
        if (excludes(claim, other) || excludes(other, claim)) {
            return true;
        }
    }
    return false;
}

void claim_enter(Claim *claim)
{
    for (Claim *other = entered; other; other = other->next) {
        if (parts_of(other, claim->inodes[0].inode) || parts_of(other, claim->inodes[1].inode)) {
            claim->contested = other->contested = true;
        }
    }
    claim->next = entered;
    entered = claim;
}

void claim_leave(Claim *claim)
{
    withdraw(claim);
    reporting = claim;
}

bool claims_change_names(void)
{
    for (Claim *claim = entered; claim; claim = claim->next) {
        if (claim->scope || claim->changing) {
            return true;
        }
    }
    return false;
}

unsigned claims_in_flux(uint64_t inode)
{
    unsigned flux = 0;

    for (Claim *claim = entered; claim; claim = claim->next) {
        unsigned parts = parts_of(claim, inode);

        claim->contested |= parts;
        flux |= (parts & (CLAIM_BYTES | CLAIM_FILE) ? FLUX_SIZE : 0) |
                (parts & CLAIM_ATTRIBUTES ? FLUX_ATTRIBUTES : 0) |
                (claim->going == inode ? FLUX_NUMBER : 0);
    }
    return flux;
}

void claims_note_change(uint64_t inode, Range range)
{
    if (range.start >= range.end) {
        return;
    }
    for (Claim *claim = entered; claim; claim = claim->next) {
        if (parts_of(claim, inode) & CLAIM_BYTES) {
            ranges_add(&claim->rivals, range);
        }
    }
    if (reporting && parts_of(reporting, inode)) {
        reporting->own =
            (Range){MIN(reporting->own.start, range.start), MAX(reporting->own.end, range.end)};
    }
}
