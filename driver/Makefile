# SPDX-License-Identifier: GPL-2.0-or-later
# For the kernel's build system: see kernel-config/native.sh.
obj-y += clock.o cover.o drive.o fault.o flash.o hold.o places.o port.o stall.o syscalls.o watch.o zones.o
ccflags-y += -std=gnu11 -Wno-declaration-after-statement -Wno-missing-braces
