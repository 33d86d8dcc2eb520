/* One running QEMU and the agent in it. Nothing that it sends is trusted. */
#pragma once

#include "vm/disk.h"
#include "vm/events.h"
#include "vm/machine.h"
#include "vm/request.h"

typedef struct Guest Guest;

/* Returns at once; the guest boots by itself. @machine must outlive it. */
Guest *guest_start(const Machine *machine, GError **error);
void guest_stop(Guest *guest);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Guest, guest_stop)

/* Waits at most @milliseconds for the boot to end. Returns false if it has failed. */
bool guest_await_boot(Guest *guest, int milliseconds, GError **error);

bool guest_is_ready(const Guest *guest);
bool guest_is_unused(const Guest *guest);
const Machine *guest_machine(const Guest *guest);
Disk *guest_disk(const Guest *guest);

/*
 * Has the agent perform @request. A hang or a panic is the request's fate, not an error: an error
 * means that the host or QEMU failed. After either, the guest can only be stopped.
 */
bool guest_call(Guest *guest, Request *request, GError **error);

/* The events of the last call, and the file that holds their data. */
const GArray *guest_events(const Guest *guest);
int guest_event_file(const Guest *guest);

/* For a caller that waits by itself: the first half of a call, and the sockets of the serial ports.
 */
bool guest_send(Guest *guest, const Request *request, GError **error);
int guest_console(const Guest *guest);
int guest_bell(const Guest *guest);
