/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes base images, in a guest. */
#include "tracer/perform.h"

#include "common/file.h"
#include "vm/actions.h"
#include "vm/events.h"

/* Performs @request, and then asks the tools for their version, whose status means nothing. */
static char *perform_with_version(const Tracer *tracer, Guest *guest, Request *request,
                                  GError **error)
{
    GStrv command = tracer->profile->version;
    Action *version = *command ? actions_command(request, "version", command, 0) : NULL;

    if (!guest_call(guest, request, error)) {
        return NULL;
    }
    const Action *failure = request_first_failure(request);

    return perform_check(tracer, request, failure == version ? NULL : failure, NULL, error)
               ? g_strstrip(g_strdup(version ? version->output : ""))
               : NULL;
}

static Base *with_tools(Base *base, const char *version)
{
    if (base) {
        g_snprintf(base->tools, sizeof base->tools, "%.*s", (int)strcspn(version, "\n"), version);
    }
    return base;
}

Base *tracer_make_base(const Tracer *tracer, const char *folder, GError **error)
{
    g_autoptr(Base) empty = base_new_empty(tracer->machine->disk_size, error);
    Guest *guest =
        empty ? pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error) : NULL;
    g_autoptr(Request) request = request_new(tracer->seconds);
    g_autofree char *version = NULL;
    Base *base = NULL;

    if (!guest) {
        return NULL;
    }
    actions_begin(request, tracer->profile, empty, ERA_SETUP);
    actions_mkfs(request, tracer->profile);
    actions_detach(request, tracer->profile);
    actions_forget(request, empty); /* also writes back what mkfs left cached */
    if (disk_reset(guest->disk, empty, error) &&
        (version = perform_with_version(tracer, guest, request, error))) {
        base = with_tools(base_store(guest->disk->fd, folder, error), version);
    }
    pool_release(tracer->pool, guest, base != NULL);
    return base;
}

/* A drive may ignore a deallocate, and here it must: that would clear the space again. */
static Base *store_without_deallocates(const Guest *guest, const Base *base, const char *folder,
                                       GError **error)
{
    g_auto(Fd) fd = file_anonymous(base->size, error);
    const GArray *events = guest->events;
    bool ok = fd >= 0 && ftruncate(fd, (off_t)base->size) == 0 &&
              file_copy(base->fd, 0, fd, 0, base->size);

    for (unsigned i = 0; ok && i < events->len; i++) {
        const Event *event = &g_array_index(events, Event, i);
        Effect effect = event->type == EVENT_SUBMIT && event->code != NVME_DEALLOCATE
                            ? opcode_effect(event->code)
                            : EFFECT_NONE;

        ok = effect == EFFECT_BYTES
                 ? file_copy(guest->events_fd, event->data, fd, event->offset, event->length)
             : effect == EFFECT_ZEROES ? file_zero(fd, event->offset, event->length)
             : effect == EFFECT_ERASED ? medium_erase(fd, event->offset, event->length)
                                       : true;
    }
    return ok || (fd >= 0 && fail_errno(error, "cannot fill the base image"))
               ? base_store(fd, folder, error)
               : NULL;
}

Base *tracer_fill_base(const Tracer *tracer, Base *given, const char *folder, GError **error)
{
    g_autoptr(Base) base =
        given ? base_ref(given) : base_new_marked(tracer->machine->disk_size, error);
    Guest *guest =
        base ? pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error) : NULL;
    g_autoptr(Request) request = request_new(tracer->seconds);
    g_autofree char *version = NULL;
    Base *filled = NULL;

    if (!guest) {
        return NULL;
    }
    actions_begin(request, tracer->profile, base, ERA_SETUP);
    if (given) {
        actions_attach(request, "attach", tracer->profile, ACTION_VITAL);
        actions_mount(request, "mount", tracer->profile, false, ACTION_VITAL);
        request_add(request, "fill", ACTION_FILL, ACTION_VITAL, NULL);
        request_add(request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
    } else {
        actions_mkfs(request, tracer->profile);
    }
    actions_detach(request, tracer->profile);
    actions_forget(request, base);
    if (disk_reset(guest->disk, base, error) &&
        (version = perform_with_version(tracer, guest, request, error))) {
        filled =
            with_tools(store_without_deallocates(guest, base, folder, error), given ? "" : version);
    }
    pool_release(tracer->pool, guest, filled != NULL);
    return filled;
}

bool tracer_check_base(const Tracer *tracer, Base *base, GError **error)
{
    Guest *guest = pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error);
    g_autoptr(Request) request = request_new(tracer->seconds);

    if (!guest) {
        return false;
    }
    actions_begin(request, tracer->profile, base, ERA_SETUP);
    actions_mount(request, "mount", tracer->profile, true, ACTION_VITAL);
    request_add(request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
    bool ok = disk_reset(guest->disk, base, error) && perform(tracer, guest, request, error);
    pool_release(tracer->pool, guest, ok);
    return ok;
}
