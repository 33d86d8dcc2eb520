/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands that a test case has besides busybox. Each is a main(). */
#pragma once

#include <stdint.h>

int persist_main(int argc, char **argv); /* fsync, fdatasync, sync and checkpoint */
int ack_main(int argc, char **argv);
int exchange_main(int argc, char **argv);
int writeback_main(int argc, char **argv);
int tmpfile_main(int argc, char **argv); /* prints the id of a process that has one as its input */
int perform_main(int argc, char **argv);
int hold_main(int argc, char **argv);
int release_main(int argc, char **argv);
int fs_dump_main(int argc, char **argv);
int dir_dump_main(int argc, char **argv);
int ubi_main(int argc, char **argv);
int power_main(int argc, char **argv); /* for the runner of xfstests */

/*
 * A helper tells the recorder what it does with ioctl(-1, call, argument, start, end). Outside a
 * workload nobody listens, and the call fails harmlessly.
 */
enum {
    HELPER_BEGIN = 0x70630001, /* the system call comes next */
    HELPER_FD,                 /* this descriptor was synced: from start to end, unless that is 0 */
    HELPER_PATH,               /* this path, from the mount's root, is claimed */
    HELPER_TREE,               /* the whole tree is synced or claimed */
    HELPER_FILE_SYSTEM,        /* the file system of this descriptor was synced */
    HELPER_CHECKPOINT,         /* done; the argument is the command's name */
    HELPER_SILENCE,            /* this process's sync calls promise nothing */

    /* These have an answer. */
    HELPER_HOLD,    /* a place, a command's name and its process. A refusal overwrites the first */
    HELPER_HELD,    /* has a task come to the place, or the command ended? */
    HELPER_RELEASE, /* gives the command's exit status */
};

#define HELPER_NOT_YET 256

void helper_tell(unsigned long call, uintptr_t argument);

/* sync(), which reports no error. Where the drive may fail, syncfs() takes its place. */
int helper_sync(void);
