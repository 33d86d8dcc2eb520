/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells which node each of the guest's inodes is, and makes history of entries and names. */
#pragma once

#include "model/history.h"
#include "protocol/agent.h"

typedef struct Inodes Inodes;

/* It is in the history's arena, as the texts that it gets must be. */
Inodes *inodes_new(History *history);

/* Returns NULL for a number that was never reported. */
Node *inodes_node(const Inodes *inodes, uint64_t inode);

void inodes_add_entry(Inodes *inodes, const Entry *entry, const WireInode *inode);

/* For a REPLY_PASSING. */
void inodes_pass_through(Inodes *inodes, const Node *node, int64_t least, int64_t most);

/* Of the entry that was added last. */
void inodes_set_target(Inodes *inodes, const char *target);

/* @node is NULL if the name is gone. */
void inodes_set_name(Inodes *inodes, const Node *directory, const char *text, Node *node);

/* For when a call has ended, so that a rename is never seen half done. */
void inodes_count_links(Inodes *inodes);

/* Removes the names that the walk did not meet. */
void inodes_end_walk(Inodes *inodes);
