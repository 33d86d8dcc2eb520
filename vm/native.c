/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The back end that is a kernel built for ARCH=um with driver/, and run in the sandbox.
 *
 * Its kernel's counters are exact, so ext4 may choose another group for a directory. Its clock
 * skips ahead when it is idle, and moves on by a tick at each call of a workload.
 *
 * It has these in the place of what QEMU has:
 *
 * - an NVMe controller: a block device with the same name and limits, a write cache and FUA. It
 *   holds completions until the kernel is idle, and can fail a command
 * - marks and bells on a serial port: a device, `/dev/powercut`. While it waits for the host, the
 *   whole kernel stands still
 * - the TLB follows which bytes are used: a page that was read ahead is protected until it is
 *   touched. File data, and buffers outside the page cache, count as used once read
 * - translated blocks give the coverage: KCOV's compiler hook does, for all threads. It covers
 *   `fs/`, `block/`, `drivers/md/` and the page cache, so `--focus` sees only those
 * - a halt holds a task: a hook at the start of each function does. Spinlocks are calls and are
 *   counted, so that it knows where it may sleep
 *
 * The kernel and its programs are processes that take turns, so they are kept on one CPU. They run
 * in `sandbox/`, like the host's fsck: they can open no file, make no socket, start no program of
 * the host, and signal or trace only each other. As with fsck, they can learn whether a path
 * exists.
 */
#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/text.h"
#include "protocol/sandbox.h"
#include "vm/backend.h"
#include "vm/pinning.h"

#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>

typedef struct {
    Pin pin;
    bool has_window;
    uint64_t first_cycle;
} Native;

static void end(Guest *guest)
{
    if (guest->pid > 0) {
        process_end_gently(guest->pid);
    }
    guest->pid = 0;
}

static void stop(Guest *guest)
{
    end(guest);
    g_free(guest->own);
}

/*
 * lpj spares it a calibration, and it has no folder to keep its umid in. Sealed, its memory cannot
 * be taken from under our window.
 */
static bool start(Guest *guest, GError **error)
{
    const Machine *machine = guest->machine;
    g_autofree char *sandbox = path_of_part("sandbox");
    g_autofree char *own =
        g_strdup_printf("mem=%" PRIu64 "M initrd=" SANDBOX_INITRAMFS
                        " time-travel lpj=1000000 stderr=1 console=stderr "
                        "initcall_blacklist=make_umid_init powercut.cover=%d "
                        "powercut.drives=%u powercut.sector_size=%" PRIu64
                        " powercut.medium=%u powercut.region=%" PRIu64,
                        machine_memory_mib(machine), machine->maps_code, machine->drives,
                        machine->sector_size, machine->medium.kind, machine->medium.region);
    g_autofree char *options = machine_kernel_options(machine, own);

    guest->own =
        g_memdup2(&(Native){PIN_NONE, .first_cycle = __builtin_ia32_rdtsc()}, sizeof(Native));
    return (fcntl(guest->memory_fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_SEAL) == 0 ||
            fail_errno(error, "cannot share memory with a guest")) &&
           link_launch(guest, (char *[]){sandbox, (char[]){SANDBOX_KERNEL}, options, NULL}, NULL, 0,
                       error);
}

/* The sandbox's own failure is the only thing that it says. */
static bool check_exit(Guest *guest, GError **error)
{
    end(guest);
    g_autofree char *said = file_read_text(guest->errors);

    return !*said || fail_tool(error, "the native kernel cannot run: %s", g_strchomp(said));
}

static bool map_window(Guest *guest)
{
    uint64_t size = file_size(guest->memory_fd);
    WindowPlace place;
    bool ok = recv(guest->bell, &place, sizeof place, MSG_DONTWAIT) == sizeof place;

    for (size_t i = 0; ok && i < G_N_ELEMENTS(place.offsets); i++) {
        ok = place.offsets[i] < size && WINDOW_HALF <= size - place.offsets[i] &&
             mmap(guest->window + i * WINDOW_HALF, WINDOW_HALF, PROT_READ | PROT_WRITE,
                  MAP_SHARED | MAP_FIXED, guest->memory_fd, (off_t)place.offsets[i]) != MAP_FAILED;
    }
    return ok;
}

static bool await_boot(Guest *guest, int milliseconds, GError **error)
{
    Native *native = guest->own;
    Heard heard = HEARD_NOTHING;

    if (native->has_window) {
        heard = link_listen(guest, g_get_monotonic_time() + milliseconds * 1000L);
    } else if (poll(&(struct pollfd){guest->bell, POLLIN, 0}, 1, milliseconds) > 0) {
        heard = (native->has_window = map_window(guest)) ? HEARD_NOTHING : HEARD_EXIT;
    }
    while (link_read_console(guest)) {
    }
    if (heard == HEARD_DONE) {
        ((WireHeader *)guest->window)->cycles =
            (uint32_t)((__builtin_ia32_rdtsc() - native->first_cycle) /
                       (uint64_t)(g_get_monotonic_time() - guest->started));
        return link_greet(guest, error);
    }
    return link_is_booting(guest, heard) ||
           (check_exit(guest, error) && link_fail_boot(guest, heard, error));
}

static void begin_call(Guest *guest)
{
    pin_take(&((Native *)guest->own)->pin, guest->pid);
}

static void end_call(Guest *guest)
{
    pin_release(&((Native *)guest->own)->pin);
}

G_STATIC_ASSERT(2 * WINDOW_HALF == WIRE_WINDOW_SIZE);

const Backend native_backend = {start,    stop,       await_boot,         begin_call,
                                end_call, check_exit, .skips_waits = true};
