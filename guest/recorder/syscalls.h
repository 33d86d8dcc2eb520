/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The system calls that change or sync a file system, and where their arguments are. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    CALL_OPEN,       /* may create or truncate the file that it returns */
    CALL_WRITE,      /* extra: the offset, or NONE for the file position */
    CALL_COPY,       /* extra: a pointer to the offset, or NULL for the file position */
    CALL_TRUNCATE,   /* extra: the new size */
    CALL_FALLOCATE,  /* extra: the mode, then offset and length */
    CALL_ATTRIBUTES, /* changes the inode alone */
    CALL_FLAGS,      /* the same, but its flags, which takes opening it to see */
    CALL_CREATE,     /* makes an inode and its name; extra: a link's target */
    CALL_NAME,       /* adds, removes or moves names */
    CALL_MMAP,
    CALL_REMAP, /* may make more of a mapping writeable; extra: the new length */
    CALL_IOCTL,
    CALL_UNKNOWN, /* may change anything but content */

    /* These change nothing. */
    CALL_SYNC_FILE,
    CALL_SYNC_ALL,
    CALL_MSYNC,
    CALL_REMOUNT,
    CALL_STACK, /* puts a device or a file system on top of ours */
} CallKind;

#define NONE (-1)
#define ALWAYS (-2)

/* A file, as the indexes of a descriptor and of a path; either may be NONE. */
typedef struct {
    int fd, path;
} CallFile;

typedef struct {
    const char *name;
    int number;
    CallKind kind;
    CallFile file;
    int extra;
    CallFile other; /* of a rename; its path is 0 if there is none */
    int flags;      /* if flag_mask is set, the call matters only with one of those bits here */
    uint32_t flag_mask;
    int nofollow; /* ALWAYS, or where AT_SYMLINK_NOFOLLOW may be; 0 if it follows a link */
} Call;

const Call *syscall_find(long number);

/* Stands for an ioctl that sets up a loop device. */
extern const Call syscall_stacking;

/*
 * Makes this process stop for its tracer at each line that the shell reports and, if @changes,
 * at each of those calls and of those that async.h follows.
 */
bool syscall_filter_install(bool changes);

/* The flags with which an open() may change its file, but for O_TMPFILE. */
uint32_t syscall_changing_open_flags(void);
