/* Tells which node each of the guest's inodes is, and turns their entries and names into events. */
#pragma once

#include "guest/initramfs/protocol.h"
#include "model/history.h"

typedef struct Inodes Inodes;

/* Takes an event, and applies it to the history. */
typedef void EventSink(void *data, json_t *event);

Inodes *inodes_new(const History *history, EventSink *emit, void *data);
void inodes_free(Inodes *inodes);

/* Returns NULL for a number that was never reported. */
Node *inodes_node(const Inodes *inodes, uint64_t inode);

void inodes_add_entry(Inodes *inodes, const json_t *entry, const WireInode *inode);

/* Of the entry that was added last. */
void inodes_set_target(Inodes *inodes, const char *target);

/* @node is NULL if the name is gone. */
void inodes_set_name(Inodes *inodes, const Node *directory, const char *text, Node *node);

/* For when a call has ended, so that a rename is never seen half done. */
void inodes_count_links(Inodes *inodes);

/* Removes the names that the walk did not meet. */
void inodes_end_walk(Inodes *inodes);
