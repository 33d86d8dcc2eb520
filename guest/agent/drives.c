/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/drives.h"

#include "guest/agent/channel.h"
#include "guest/agent/child.h"
#include "guest/agent/knob.h"
#include "protocol/agent.h"

#include <fcntl.h>
#include <linux/blkpg.h>
#include <linux/nvme_ioctl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/utsname.h>
#include <unistd.h>

#define WAIT_MICROSECONDS 20000000
#define DIRTY_PERCENT 90
#define DRIVER "/sys/bus/pci/drivers/nvme"
#define CONTROLLER "0000:00:03.0"
#define OVERRIDE "/sys/bus/pci/devices/" CONTROLLER "/driver_override"
#define CHIP "/dev/mtd0"

static unsigned count = 1, namespaces = 1;
static MediumKind medium;
static long long medium_size;

void drives_init(void)
{
    char *given = getenv(GUEST_DRIVES), *last = getenv(GUEST_MEDIUM);

    count = given ? (unsigned)strtoul(given, NULL, 10) : 1;
    medium = last ? (MediumKind)strtoul(last, &last, 10) : MEDIUM_NVME;
    medium_size = last && *last ? strtoll(last + 1, NULL, 10) : 0;
    namespaces = count - (medium > MEDIUM_ZONED);
    count -= medium == MEDIUM_NAND || medium == MEDIUM_NOR;
    unsetenv(GUEST_DRIVES);
    unsetenv(GUEST_MEDIUM);
}

unsigned drives_count(void)
{
    return count;
}

MediumKind drives_medium(void)
{
    return medium;
}

DrivePath drives_path(unsigned number)
{
    DrivePath path;

    snprintf(path.text, sizeof path.text, number > namespaces ? GUEST_PMEM : GUEST_DRIVE "%u",
             number);
    return path;
}

void drives_reveal(void)
{
    set_knob(OVERRIDE, "\n");
    set_knob("/sys/bus/pci/drivers_probe", CONTROLLER);
}

/* Returns the namespace that the kernel has given the name of drive @number. */
static int await_drive(unsigned number)
{
    uint64_t deadline = now_microseconds() + WAIT_MICROSECONDS;
    int fd;

    /* The open also waits for the partition scan. */
    while ((fd = open(drives_path(number).text, O_RDONLY | O_CLOEXEC)) < 0) {
        if (now_microseconds() > deadline || access(DRIVER, F_OK) != 0) {
            die(number > namespaces
                    ? "no persistent memory: the kernel needs CONFIG_X86_PMEM_LEGACY"
                    : "no NVMe disk: the kernel needs CONFIG_BLK_DEV_NVME and CONFIG_PCI_MSI");
        }
        usleep(2000);
    }
    int namespace = ioctl(fd, NVME_IOCTL_ID);
    close(fd);
    return namespace;
}

/* A driver that is built in has found them already, and has to let go. */
bool drives_hide(void)
{
    if (access(OVERRIDE, F_OK) != 0) {
        return false;
    }
    if (access(DRIVER, F_OK) == 0) {
        if (namespaces) {
            await_drive(1);
        }
        set_knob(DRIVER "/unbind", CONTROLLER);
    }
    set_knob(OVERRIDE, "none");
    return true;
}

/*
 * A disk that has written little gets no share of dirty memory, and is written back early. Several
 * leave a share for a device on top of them.
 */
static void reserve_dirty_memory(unsigned number)
{
    char knob[64], percent[8];

    snprintf(knob, sizeof knob, "/sys/block/%.16s/bdi/min_ratio",
             drives_path(number).text + strlen("/dev/"));
    snprintf(percent, sizeof percent, "%u", DIRTY_PERCENT / (count + (count > 1)));
    set_knob(knob, percent);
}

/* The chip may be larger than the profile's flash. */
static void add_flash_partition(void)
{
    struct blkpg_partition partition = {.length = medium_size, .devname = "powercut"};
    int fd = open(CHIP, O_RDWR | O_CLOEXEC);

    if (ioctl(fd, BLKPG,
              &(struct blkpg_ioctl_arg){BLKPG_ADD_PARTITION, 0, sizeof partition, &partition}) !=
        0) {
        die("no flash: the kernel needs CONFIG_MTD and the chip's driver");
    }
    close(fd);
}

/* Newer kernels scan namespaces side by side, and name them in the order in which that ends. */
void drives_await(void)
{
    char aside[64];

    for (unsigned i = 1; i <= count; i++) {
        snprintf(aside, sizeof aside, "/dev/namespace%d", await_drive(i));
        reserve_dirty_memory(i);
        if (namespaces > 1 && i <= namespaces) {
            rename(drives_path(i).text, aside);
        }
    }
    for (unsigned i = 1; namespaces > 1 && i <= namespaces; i++) {
        snprintf(aside, sizeof aside, "/dev/namespace%u", i);
        if (rename(aside, drives_path(i).text) != 0) {
            die("cannot name drive %u: %m", i);
        }
    }
    if (medium == MEDIUM_NAND || medium == MEDIUM_NOR) {
        add_flash_partition();
    }
}

/* The block layer keeps them since Linux 6.10. */
void drives_forget_zones(void)
{
    struct utsname kernel;

    if (medium == MEDIUM_ZONED && uname(&kernel) == 0 && strverscmp(kernel.release, "6.10") >= 0) {
        set_knob(DRIVER "/unbind", CONTROLLER);
        for (unsigned i = 1; i <= count; i++) {
            unlink(drives_path(i).text);
        }
        drives_reveal();
        drives_await();
    }
}
