/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Makes a program's system calls cheaper. UML runs each program in a traced process, and for each
 * call it reads all its registers and writes them back. This ptrace() takes the place of the C
 * library's, and leaves out what has not changed.
 */
#include "driver.h"

#include <linux/elf.h>
#include <linux/mm.h>
#include <linux/uio.h>
#include <linux/version.h>

#include <asm/tlbflush.h>

enum { HOST_POKE = 6, HOST_GET_REGISTERS = 12, HOST_SET_REGISTERS = 13 };
enum { HOST_GET_SET = 0x4204, HOST_SET_SET = 0x4205 };

#define REGISTERS 27
#define FAULT_AROUND (64UL << 10)
#define MAX_POKES 2
#define MAX_EXTENDED 16384

/* What the stopped process is known to hold, since it was last read. */
static struct {
    int pid;
    bool has_registers, has_extended;
    unsigned long registers[REGISTERS];
    char extended[MAX_EXTENDED];
    size_t extended_size; /* of the host, which may be more than an older UML has room for */
} known;

int *__errno_location(void);
long ptrace(int request, int pid, unsigned long address, void *data);

static long get_registers(void *data)
{
    long result = HOST(HOST_PTRACE, HOST_GET_REGISTERS, known.pid, 0, (long)known.registers);

    known.has_registers = !result;
    memcpy(data, known.registers, sizeof known.registers);
    return result;
}

static long set_registers(const unsigned long *registers)
{
    unsigned changed[REGISTERS], count = 0;
    long result = 0;

    for (unsigned i = 0; i < REGISTERS; i++) {
        changed[count] = i;
        count += !known.has_registers || registers[i] != known.registers[i];
    }
    known.has_registers = false;
    if (count > MAX_POKES) {
        return HOST(HOST_PTRACE, HOST_SET_REGISTERS, known.pid, 0, (long)registers);
    }
    for (unsigned i = 0; !result && i < count; i++) {
        result = HOST(HOST_PTRACE, HOST_POKE, known.pid, changed[i] * sizeof *registers,
                      registers[changed[i]]);
    }
    return result;
}

static long get_extended(struct iovec *data)
{
    struct iovec all = {known.extended, known.extended_size ?: MAX_EXTENDED};
    long result = HOST(HOST_PTRACE, HOST_GET_SET, known.pid, NT_X86_XSTATE, (long)&all);

    if ((known.has_extended = !result)) {
        known.extended_size = all.iov_len;
        data->iov_len = min(data->iov_len, all.iov_len);
        memcpy(data->iov_base, known.extended, data->iov_len);
    }
    return result;
}

static long set_extended(const struct iovec *data)
{
    size_t size = min(data->iov_len, known.extended_size);
    const uint64_t *wanted = data->iov_base, *held = (const uint64_t *)known.extended;
    uint64_t differences = !known.has_extended;

    for (size_t i = 0; i < size / sizeof *held; i++) {
        differences |= wanted[i] ^ held[i];
    }
    if (!differences) {
        return 0;
    }
    known.has_extended = false;
    memcpy(known.extended, wanted, size);
    return HOST(HOST_PTRACE, HOST_SET_SET, known.pid, NT_X86_XSTATE,
                (long)&(struct iovec){known.extended, known.extended_size});
}

/* The first three requests give the word that they read as their result. */
static long pass_on(int request, unsigned long address, void *data, long *word)
{
    bool peeks = request >= 1 && request <= 3;

    known.has_registers = known.has_extended = false;
    return HOST(HOST_PTRACE, request, known.pid, address, (long)(peeks ? word : data));
}

long ptrace(int request, int pid, unsigned long address, void *data)
{
    long word = 0, result;

    if (pid != known.pid) {
        known.pid = pid;
        known.has_registers = known.has_extended = false;
    }
    result = request == HOST_GET_REGISTERS                         ? get_registers(data)
             : request == HOST_SET_REGISTERS                       ? set_registers(data)
             : request == HOST_GET_SET && address == NT_X86_XSTATE ? get_extended(data)
             : request == HOST_SET_SET && address == NT_X86_XSTATE && known.extended_size
                 ? set_extended(data)
                 : pass_on(request, address, data, &word);
    *__errno_location() = result < 0 ? -result : 0;
    return result < 0 ? -1 : word;
}

/* UML would fill the rest of a page with zeroes, a byte at a time, for each path that it is given.
 */
char *unpadded_strncpy(char *to, const char *from, size_t size)
{
    return memcpy(to, from, min(strnlen(from, size) + 1, size));
}

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 11, 0)
/* A fault maps a file's pages around it too, of which older kernels would give the process only
 * one. */
void flush_tlb_around(struct vm_area_struct *area, unsigned long address)
{
    unsigned long start = round_down(address, FAULT_AROUND);

    flush_tlb_range(area, max(start, area->vm_start), min(start + FAULT_AROUND, area->vm_end));
    flush_tlb_page(area, address);
}
#endif
