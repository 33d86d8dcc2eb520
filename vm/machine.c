/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/machine.h"

#include "common/file.h"
#include "common/paths.h"
#include "guest/initramfs/protocol.h"

#include <inttypes.h>

#define FD(name) (3 + (name))
#define MEMORY_MIB 384

/*
 * norandmaps lets TCG reuse the code that it has translated for a program. An oops ends the guest
 * at once. The console gets warnings and worse; the rest of the log comes through the agent.
 */
static const char kernel_options[] =
    "console=ttyS0,115200 loglevel=5 printk.time=0 panic=-1 oops=panic reboot=t nokaslr norandmaps "
    "mitigations=off cryptomgr.notests init_on_alloc=0 apparmor=0 audit=0 selinux=0 "
    "rcupdate.rcu_expedited=1 tsc=reliable no_timer_check nowatchdog random.trust_cpu=on "
    "sysrq_always_enabled 8250.nr_uarts=2 i8042.noaux i8042.nokbd preempt=none "
    "cgroup_disable=memory,io,cpu,pressure lsm=capability hardened_usercopy=off "
    "randomize_kstack_offset=off psi=0 transparent_hugepage=never";

static int kvm_distrusted;

char *machine_find_qemu(GError **error)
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

/* A device node alone proves nothing: without the processor's support a guest hangs silently. */
static bool kvm_is_usable(void)
{
    g_autofree char *processors = NULL;

    return access("/dev/kvm", R_OK | W_OK) == 0 &&
           g_file_get_contents("/proc/cpuinfo", &processors, NULL, NULL) &&
           g_regex_match_simple("^flags.* (vmx|svm)\\b", processors, G_REGEX_MULTILINE, 0);
}

bool machine_wants_kvm(const Machine *machine)
{
    return machine->accel == ACCEL_KVM ||
           (machine->accel == ACCEL_AUTO && !g_atomic_int_get(&kvm_distrusted) && kvm_is_usable());
}

void machine_distrust_kvm(void)
{
    if (g_atomic_int_compare_and_exchange(&kvm_distrusted, 0, 1)) {
        g_message("a guest does not boot with KVM here; using software emulation");
    }
}

G_GNUC_PRINTF(3, 4) static void add(GStrvBuilder *argv, const char *option, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    g_autofree char *value = g_strdup_vprintf(format, args);
    va_end(args);
    g_strv_builder_add_many(argv, option, value, NULL);
}

static void add_devices(GStrvBuilder *argv, const Machine *machine)
{
    add(argv, "-chardev", "socket,id=console,fd=%d", FD(QEMU_CONSOLE));
    add(argv, "-device", "isa-serial,index=0,chardev=console");
    add(argv, "-chardev", "socket,id=bell,fd=%d", FD(QEMU_BELL));
    add(argv, "-device", "isa-serial,index=1,chardev=bell,event-fd=%d", FD(QEMU_EVENTS));
    add(argv, "-object", "memory-backend-file,id=window,share=on,size=%u,mem-path=/proc/self/fd/%d",
        WIRE_WINDOW_SIZE, FD(QEMU_WINDOW));
    add(argv, "-device", "ivshmem-plain,memdev=window,addr=4");
    add(argv, "-blockdev", "null-co,node-name=disk,discard=unmap,size=%" PRIu64,
        machine->disk_size);
    add(argv, "-device",
        "nvme,addr=3,serial=powercut,drive=disk,max_ioqpairs=8,msix_qsize=9,"
        "logical_block_size=%" PRIu64 ",physical_block_size=%" PRIu64 ","
        "direct-fd=%d,event-fd=%d,watch-fd=%d,hold-fd=%d",
        machine->sector_size, machine->sector_size, FD(QEMU_DISK), FD(QEMU_EVENTS), FD(QEMU_WATCH),
        FD(QEMU_HOLD));
}

GStrv machine_command(const Machine *machine, bool kvm, GError **error)
{
    g_autofree char *qemu = machine_find_qemu(error);
    g_autofree char *firmware = path_of_part("qemu/firmware");
    g_autoptr(GStrvBuilder) argv = g_strv_builder_new();

    if (!qemu) {
        return NULL;
    }
    g_strv_builder_add_many(argv, qemu, "-nodefaults", "-no-user-config", "-no-reboot", "-L",
                            firmware, NULL);
    add(argv, "-display", "none");
    add(argv, "-machine", "pc,smm=off");
    add(argv, "-accel", kvm ? "kvm" : "tcg,tb-size=256");
    add(argv, "-smp", "%u", machine->cpus);
    add(argv, "-cpu", kvm ? "host" : "Nehalem,+rdrand");
    /* The archive and its unpacked files are in memory at the same time. */
    add(argv, "-m", "%" PRIu64, MEMORY_MIB + (2 * file_size(machine->initramfs) >> 20));
    add(argv, "-kernel", "/proc/self/fd/%d", FD(QEMU_KERNEL));
    add(argv, "-initrd", "/proc/self/fd/%d", FD(QEMU_INITRAMFS));
    add(argv, "-append", "%s %s", kernel_options,
        g_getenv("POWERCUT_KERNEL_OPTIONS") ? g_getenv("POWERCUT_KERNEL_OPTIONS") : "");
    add_devices(argv, machine);
    return g_strv_builder_end(argv);
}
