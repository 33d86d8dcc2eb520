/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/drives.h"

#include "guest/agent/channel.h"
#include "guest/agent/child.h"
#include "guest/agent/knob.h"
#include "protocol/agent.h"

#include <fcntl.h>
#include <linux/nvme_ioctl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define WAIT_MICROSECONDS 20000000
#define DIRTY_PERCENT 90
#define DRIVER "/sys/bus/pci/drivers/nvme"
#define CONTROLLER "0000:00:03.0"
#define OVERRIDE "/sys/bus/pci/devices/" CONTROLLER "/driver_override"

static unsigned count = 1;

unsigned drives_count(void)
{
    return count;
}

DrivePath drives_path(unsigned number)
{
    DrivePath path;

    snprintf(path.text, sizeof path.text, GUEST_DRIVE "%u", number);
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
            die("no NVMe disk: the kernel needs CONFIG_BLK_DEV_NVME and CONFIG_PCI_MSI");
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
        await_drive(1);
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

    snprintf(knob, sizeof knob, "/sys/block/nvme0n%u/bdi/min_ratio", number);
    snprintf(percent, sizeof percent, "%u", DIRTY_PERCENT / (count + (count > 1)));
    set_knob(knob, percent);
}

/* Newer kernels scan namespaces side by side, and name them in the order in which that ends. */
void drives_await(void)
{
    const char *given = getenv(GUEST_DRIVES);
    char aside[64];

    count = given ? (unsigned)strtoul(given, NULL, 10) : 1;
    unsetenv(GUEST_DRIVES);
    for (unsigned i = 1; i <= count; i++) {
        snprintf(aside, sizeof aside, "/dev/namespace%d", await_drive(i));
        reserve_dirty_memory(i);
        if (count > 1) {
            rename(drives_path(i).text, aside);
        }
    }
    for (unsigned i = 1; count > 1 && i <= count; i++) {
        snprintf(aside, sizeof aside, "/dev/namespace%u", i);
        if (rename(aside, drives_path(i).text) != 0) {
            die("cannot name drive %u: %m", i);
        }
    }
}
