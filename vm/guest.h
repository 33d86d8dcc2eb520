/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One running kernel and the agent in it. Nothing that it sends is trusted. */
#pragma once

#include "vm/code-map.h"
#include "vm/disk.h"
#include "vm/events.h"
#include "vm/host-command.h"
#include "vm/machine.h"
#include "vm/request.h"

typedef struct {
    const Machine *machine;
    Disk *disk;
    bool ready, used;
    size_t complaints;      /* how many its kernel has logged of all its images */
    GArray *events;         /* of the last call */
    int events_fd;          /* holds their data */
    int console, bell;      /* the sockets of the serial ports */
    HostRunner *runners[2]; /* for its disk: of fsck and of the repair; or NULL */

    /* private */
    pid_t pid;
    int hold_fd, memory_fd, code_fd, errors;
    void *own; /* its back end's */
    CodeMap *code;
    ModuleMap *modules; /* once they were asked for */
    uint8_t *window;    /* its back end maps it here */
    uint32_t taken;     /* how much of the reply has been read */
    GString *console_text;
    uint64_t taint;
    int64_t started;
} Guest;

/* Returns at once; the guest boots by itself. @machine must outlive it. */
Guest *guest_start(const Machine *machine, GError **error);
void guest_stop(Guest *guest);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Guest, guest_stop)

/* Waits at most @milliseconds for the boot to end. Returns false if it has failed. */
bool guest_await_boot(Guest *guest, int milliseconds, GError **error);

/*
 * Has the agent perform @request. A hang or a panic is the request's fate, not an error: an error
 * means that the host or the back end failed. After either, the guest can only be stopped.
 */
bool guest_call(Guest *guest, Request *request, GError **error);

/* Returns the text of one of its files, which is empty if it has no such file. */
char *guest_read_text(Guest *guest, const char *path, GError **error);

/* Returns where its modules lie, which it is asked once. The result belongs to the guest. */
const ModuleMap *guest_modules(Guest *guest, GError **error);

/* For a caller that waits by itself: the first half of a call. */
bool guest_send(Guest *guest, const Request *request, GError **error);

/* During a call: has its events tell that the host has read these extents in the guest's place. */
bool guest_note_reads(const Guest *guest, const GArray *reads);
