/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Keeps the host's knowledge of the inodes up to date. It learns a file's content from the calls
 * that change it. Only what those do not tell is read, and only once, so a sync costs no more than
 * what has changed since the last.
 */
#pragma once

#include "protocol/agent.h"

#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>

/* In all of these, @path is a link of /proc to the inode that has @stat. */

/* Reports an inode that a call has made, one that it has given a name, and one's new attributes. */
void files_report_new(const char *path, const struct stat *stat);
void files_report_named(const char *path, const struct stat *stat);
void files_report_attributes(const char *path, const struct stat *stat, WireAttributes attributes);

/* Makes sure that the host knows an inode. Some file systems number one anew after evicting it. */
void files_meet(const struct stat *stat);

/* Whether that has failed since this was last asked, because names were changing. */
bool files_missed_walk(void);

/* The inode has lost what may have been its last name, by a call that began after @steps. */
void files_unlinked(const struct stat *stat, uint64_t steps);

/* The inode flags that were reported last. */
uint32_t files_flags(const struct stat *stat);

/* Reports that content may have changed. @bytes are for LEAVES_BYTES. */
void files_report_change(const char *path, const struct stat *stat, WireDirty range,
                         const void *bytes);

/* The same for LEAVES_UNKNOWN, of a file that may be out of reach by now. */
void files_report_unknown(WireDirty range);

/* As files_report_change(), and then what the file holds in that range. */
void files_report_and_look(const char *path, const struct stat *stat, WireDirty range);

/* Reports bytes that we have stored through a mapping of our own @fd. */
void files_report_store(int fd, uint64_t start, const char *bytes, size_t size);

/* Whether a further write of @size bytes is within WIRE_MAX_WRITTEN. */
bool files_afford_write(uint64_t size);

/* After a sync: reports the inode, and what is unknown of its bytes from @start to @end. */
void files_settle(const char *path, const struct stat *stat, uint64_t start, uint64_t end);

/*
 * The same for each file that has changed. The sync has @covered so many of files_changes(). A file
 * with a later one may still be dirty, and get more blocks when the next sync writes it back.
 */
void files_settle_all(uint64_t covered);
uint64_t files_changes(void);

/* The kernel writes this file by itself from now on. */
void files_give_away(const char *path, const struct stat *stat);
bool files_is_given_away(const struct stat *stat);

/* For the timers: a file is dirty from a change until a sync of all, or until they have written it.
 */
typedef void FileVisitor(const char *path, const struct stat *stat);
bool files_is_dirty(const struct stat *stat);
void files_note_written_back(const struct stat *stat);
void files_visit_dirty(FileVisitor *visit);

/* Reports the whole tree, but the content and attributes only of inodes that are news. */
void files_report_tree(void);

/* Reports all of the whole tree, for the host to hold its history to. */
void files_audit(void);

void files_forget_all(void);
