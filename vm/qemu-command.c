/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/qemu-command.h"

#include "common/paths.h"
#include "protocol/agent.h"

#include <inttypes.h>

#define PMEM_ADDRESS (256ULL << 30) /* beyond any guest's memory */

static const char kernel_options[] =
    "console=ttyS0,115200 reboot=t nokaslr mitigations=off init_on_alloc=0 "
    "apparmor=0 audit=0 selinux=0 rcupdate.rcu_expedited=1 tsc=reliable no_timer_check nowatchdog "
    "random.trust_cpu=on sysrq_always_enabled 8250.nr_uarts=2 i8042.noaux i8042.nokbd "
    "cgroup_disable=memory,io,cpu,pressure lsm=capability hardened_usercopy=off "
    "randomize_kstack_offset=off psi=0 transparent_hugepage=never";

char *qemu_find(GError **error)
{
    const char *chosen = g_getenv("POWERCUT_QEMU");
    g_autofree char *path = chosen ? g_strdup(chosen) : path_of_part("qemu/qemu-system-x86_64");

    if (!g_file_test(path, G_FILE_TEST_IS_EXECUTABLE)) {
        fail_tool(error, "the patched QEMU is not at %s; %s", path,
                  chosen ? "correct POWERCUT_QEMU" : "run 'make' to build it");
        return NULL;
    }
    return g_steal_pointer(&path);
}

G_GNUC_PRINTF(3, 4) static void add(GStrvBuilder *argv, const char *option, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_autofree char *value = g_strdup_vprintf(format, args);
    va_end(args);
    g_strv_builder_add_many(argv, option, value, NULL);
}

static void add_ports(GStrvBuilder *argv)
{
    add(argv, "-chardev", "socket,id=console,fd=%d", DEVICE_CONSOLE);
    add(argv, "-device", "isa-serial,index=0,chardev=console");
    add(argv, "-chardev", "socket,id=bell,fd=%d", DEVICE_BELL);
    add(argv, "-device", "isa-serial,index=1,chardev=bell,event-fd=%d", DEVICE_EVENTS);
    add(argv, "-object", "memory-backend-file,id=window,share=on,size=%u,mem-path=/proc/self/fd/%d",
        WIRE_WINDOW_SIZE, DEVICE_MEMORY);
    add(argv, "-device", "ivshmem-plain,memdev=window,addr=4,master=on");
}

static void add_namespace(GStrvBuilder *argv, const Machine *machine, unsigned device)
{
    g_autofree char *zones =
        g_strdup_printf(medium_of(&machine->medium, device) == MEDIUM_ZONED
                            ? ",zoned=on,zoned.cross_read=on,zoned.zone_size=%" PRIu64
                            : "",
                        machine->medium.region);

    add(argv, "-blockdev", "null-co,node-name=disk%u,discard=unmap,size=%" PRIu64, device,
        machine->disk_size / machine->drives);
    add(argv, "-device",
        "nvme-ns,nsid=%u,drive=disk%u,shared=off,logical_block_size=%" PRIu64
        ",physical_block_size=%" PRIu64 "%s",
        device + 1, device, machine->sector_size, machine->sector_size, zones);
}

/* The controller keeps the watch for all media, so it is there even if it has no namespace. */
static void add_drives(GStrvBuilder *argv, const Machine *machine)
{
    const Medium *medium = &machine->medium;
    g_autofree char *file =
        g_strdup_printf("fd=%d,event-fd=%d,device=%u,size=%" PRIu64, DEVICE_DISK, DEVICE_EVENTS,
                        medium->device, machine->disk_size / machine->drives);

    add(argv, "-device",
        "nvme,addr=3,serial=powercut,max_ioqpairs=8,msix_qsize=9,"
        "direct-fd=%d,event-fd=%d,watch-fd=%d,hold-fd=%d",
        DEVICE_DISK, DEVICE_EVENTS, DEVICE_WATCH, DEVICE_HOLD);
    for (unsigned i = 0; i < machine->drives && medium_is_nvme(medium_of(medium, i)); i++) {
        add_namespace(argv, machine, i);
    }
    if (medium_is_flash(medium->kind)) {
        add(argv, "-device", "file-%s,addr=6,%s,erase-size=%" PRIu64, medium_names[medium->kind],
            file, medium->region);
    } else if (medium->kind == MEDIUM_PMEM) {
        add(argv, "-device", "file-pmem,%s,address=%llu,iobase=%d", file, PMEM_ADDRESS,
            PMEM_PORT_LOOK);
    }
}

/* NAND has no spare area in which to keep a table of bad blocks. */
static char *own_options(const Machine *machine)
{
    GString *text = g_string_new(kernel_options);

    g_string_append(text, machine->stalls ? " preempt=full " GUEST_STALLS "=1" : " preempt=none");
    if (machine->medium.kind == MEDIUM_NAND) {
        g_string_append(text, " cafe_nand.skipbbt=1");
    } else if (machine->medium.kind == MEDIUM_PMEM) {
        g_string_append_printf(text, " memmap=%" PRIu64 "!%llu",
                               machine->disk_size / machine->drives, PMEM_ADDRESS);
    }
    return g_string_free(text, FALSE);
}

static GString *escaped(const char *value)
{
    GString *text = g_string_new(value);

    g_string_replace(text, ",", ",,", 0);
    return text;
}

static void add_debugger(GStrvBuilder *argv, const char *socket)
{
    g_autoptr(GString) path = escaped(socket);

    add(argv, "-chardev", "socket,id=gdb,server=on,wait=off,path=%s", path->str);
    add(argv, "-gdb", "chardev:gdb");
    g_strv_builder_add(argv, "-S");
}

/* It is QEMU that refuses every change, whatever the guest's kernel does. */
static void add_root(GStrvBuilder *argv, const char *root)
{
    g_autoptr(GString) path = escaped(root);

    add(argv, "-fsdev", "local,id=root,readonly=on,security_model=none,multidevs=remap,path=%s",
        path->str);
    add(argv, "-device", "virtio-9p-pci,addr=5,fsdev=root,mount_tag=" GUEST_HOST_TAG);
}

/* With no record that the guest was stopped while it was saved, it goes on at once when loaded. */
static void add_snapshot(GStrvBuilder *argv, Start start)
{
    if (start == START_TO_SAVE) {
        add(argv, "-chardev", "socket,id=monitor,fd=%d", QEMU_MONITOR);
        add(argv, "-mon", "chardev=monitor,mode=control");
        add(argv, "-global", "migration.store-global-state=off");
    } else if (start == START_FROM_SNAPSHOT) {
        add(argv, "-incoming", "file:/proc/self/fd/%d", QEMU_SNAPSHOT);
    }
}

static void add_accelerator(GStrvBuilder *argv, const Machine *machine)
{
    g_autoptr(GString) text = g_string_new("tcg,tb-size=256");

    if (machine->maps_code) {
        g_string_append_printf(text, ",code-fd=%d", DEVICE_CODE);
    }
    if (machine->stalls) {
        g_string_append_printf(text, ",stall-fd=%d", DEVICE_MEMORY);
    }
    add(argv, "-accel", "%s", machine->kvm ? "kvm" : text->str);
}

GStrv qemu_command(const Machine *machine, Start start, GError **error)
{
    g_autofree char *qemu = qemu_find(error);
    g_autofree char *firmware = path_of_part("qemu/firmware");
    g_autoptr(GStrvBuilder) argv = g_strv_builder_new();
    g_autofree char *own = own_options(machine);
    g_autofree char *options = machine_kernel_options(machine, own);

    if (!qemu) {
        return NULL;
    }
    g_strv_builder_add_many(argv, qemu, "-nodefaults", "-no-user-config", "-no-reboot", "-L",
                            firmware, NULL);
    add(argv, "-display", "none");
    add(argv, "-machine", "pc,smm=off");
    add(argv, "-sandbox",
        "on,obsolete=deny,elevateprivileges=deny,spawn=deny,resourcecontrol=deny");
    add_accelerator(argv, machine);
    add(argv, "-smp", "%u", machine->cpus);
    /* The same under KVM, so that the kernel and the tools run the same code. */
    add(argv, "-cpu", "Nehalem,+rdrand%s",
        machine->medium.kind == MEDIUM_PMEM ? ",+clflushopt,+clwb" : "");
    add(argv, "-m", "%" PRIu64, machine_memory_mib(machine));
    add(argv, "-kernel", "/proc/self/fd/%d", DEVICE_KERNEL);
    add(argv, "-initrd", "/proc/self/fd/%d", DEVICE_INITRAMFS);
    add(argv, "-append", "%s", options);
    add_ports(argv);
    add_drives(argv, machine);
    add_snapshot(argv, start);
    if (machine->root) {
        add_root(argv, machine->root);
    }
    if (machine->gdb) {
        add_debugger(argv, machine->gdb);
    }
    return g_strv_builder_end(argv);
}
