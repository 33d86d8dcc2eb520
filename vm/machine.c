/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/machine.h"

#include "common/file.h"
#include "common/text.h"
#include "protocol/agent.h"

#include <inttypes.h>

#define MEMORY_MIB 384
#define MEMORY_MIB_WITH_ROOT 1024

/* The archive and its unpacked files are in memory at the same time. */
uint64_t machine_memory_mib(const Machine *machine)
{
    return (2 * file_size(machine->initramfs) >> 20) + (machine->memory ? machine->memory >> 20
                                                        : machine->root ? MEMORY_MIB_WITH_ROOT
                                                                        : MEMORY_MIB);
}

static const struct {
    const char *modules[4], *config[4];
} needs[] = {
    [MEDIUM_ZONED] = {{NULL}, {"CONFIG_BLK_DEV_ZONED"}},
    [MEDIUM_NAND] = {{"cafe_nand"}, {"CONFIG_MTD_NAND_CAFE"}},
    [MEDIUM_NOR] = {{"cfi_probe", "cfi_cmdset_0001", "pci"},
                    {"CONFIG_MTD_CFI_INTELEXT", "CONFIG_MTD_PCI"}},
    [MEDIUM_PMEM] = {{"nd_pmem", "nd_e820"}, {"CONFIG_BLK_DEV_PMEM", "CONFIG_X86_PMEM_LEGACY"}},
};

const char *const *machine_medium_modules(const Machine *machine)
{
    return needs[machine->medium.kind].modules;
}

const char *const *machine_medium_config(const Machine *machine)
{
    return needs[machine->medium.kind].config;
}

/*
 * An oops ends the guest at once. The console gets warnings and worse; the rest of the log comes
 * through the agent. norandmaps lets TCG reuse the code that it has translated for a program.
 */
char *machine_kernel_options(const Machine *machine, const char *own)
{
    return g_strdup_printf(
        "loglevel=5 printk.time=0 panic=-1 oops=panic norandmaps cryptomgr.notests %s " GUEST_DRIVES
        "=%u " GUEST_MEDIUM "=%u,%" PRIu64 " %s",
        own, machine->drives, machine->medium.kind, machine->disk_size / machine->drives,
        or_empty(g_getenv("POWERCUT_KERNEL_OPTIONS")));
}
