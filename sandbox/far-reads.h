/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * xfs_repair reads 512 KiB for the sake of one sector. If all of that counted as used, images would
 * be told apart by blocks that nothing points to. So the pages of a long read are listed when
 * touched.
 */
#pragma once

#include "protocol/sandbox.h"

#define PAGE 4096U

/* Before a read into @buffer, which the kernel could not fill if a page were missing. */
void far_reads_prepare(char *buffer, size_t size);

/* After it: lists what it has read from @offset, now or later. */
void far_reads_list(SandboxList *list, char *buffer, size_t size, uint64_t offset);
