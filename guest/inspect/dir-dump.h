/* SPDX-License-Identifier: GPL-2.0-or-later */
/* dir-dump: each entry's inode number in its directory against the one that lstat gives. */
#pragma once

#include "guest/inspect/walk.h"

#include <stdio.h>

/*
 * Reports a problem for each entry of @directory that disagrees, and prints every entry to
 * @listing unless that is NULL. Call it after the entries were looked up: a file system without
 * inode numbers on disk makes one up for an entry that is not in its cache.
 */
void dir_dump(const WalkEntry *directory, FILE *listing);
