/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/channel.h"

#include "guest/agent/child.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/io.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/reboot.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#define SERIAL_PORT 0x2f8
#define SCRATCH_REGISTER 7
#define PARKED_MICROSECONDS 10000
#define WINDOW_FILE "/sys/bus/pci/devices/0000:00:04.0/resource2"

static char *window;
static WireHeader *header;
static int bell_fd, port_fd = -1, native_fd = -1;
static ReplyPrinter *redirected;

void die(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    fputs("powercut guest: ", stderr);
    vfprintf(stderr, format, args);
    fputc('\n', stderr);
    va_end(args);
    tcdrain(STDERR_FILENO);
    reboot(RB_AUTOBOOT);
    _exit(1);
}

/* Some nested hypervisors ignore what ioperm() has allowed, and then the kernel has to write. */
static bool port_is_open(void)
{
    int status = 0;
    pid_t child = fork();

    if (child == 0) {
        inb(SERIAL_PORT + SCRATCH_REGISTER);
        _exit(0);
    }
    return waitpid(child, &status, 0) != child || status == 0;
}

static void open_bell(void)
{
    struct termios mode;

    bell_fd = open("/dev/ttyS1", O_RDONLY | O_NOCTTY | O_CLOEXEC);
    if (bell_fd < 0 || tcgetattr(bell_fd, &mode) != 0) {
        die("no second serial port: the kernel needs CONFIG_SERIAL_8250_RUNTIME_UARTS=2 or more");
    }
    cfmakeraw(&mode);
    cfsetspeed(&mode, B115200);
    tcsetattr(bell_fd, TCSANOW, &mode);

    /* Otherwise a single byte interrupts only after the FIFO's timeout. */
    int trigger = open("/sys/class/tty/ttyS1/rx_trig_bytes", O_WRONLY);
    if (trigger >= 0) {
        dprintf(trigger, "1");
        close(trigger);
    }
}

bool channel_is_native(void)
{
    return native_fd >= 0;
}

void mark_prepare(void)
{
    if ((native_fd = open("/dev/" NATIVE_PORT_NAME, O_RDWR | O_CLOEXEC)) >= 0) {
        return;
    }
    if (ioperm(SERIAL_PORT, SCRATCH_REGISTER + 1, 1) != 0) {
        die("no port access: the kernel needs CONFIG_X86_IOPL_IOPERM");
    }
    if (!port_is_open() && (port_fd = open("/dev/port", O_WRONLY | O_CLOEXEC)) < 0) {
        die("no port access: on this machine the kernel needs CONFIG_DEVPORT");
    }
}

void channel_open(void)
{
    mark_prepare();
    int fd = channel_is_native() ? dup(native_fd) : open(WINDOW_FILE, O_RDWR);

    window = mmap(NULL, WIRE_WINDOW_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (window == MAP_FAILED) {
        die("cannot map " WINDOW_FILE ": the kernel needs CONFIG_PCI and CONFIG_SYSFS");
    }
    madvise(window, WIRE_WINDOW_SIZE, MADV_DONTFORK);
    close(fd);
    header = (WireHeader *)window;
    if (!channel_is_native()) {
        open_bell();
    }
}

/* A write to the tty would return before the byte reached the port. */
void mark(char byte)
{
    if (channel_is_native()) {
        ioctl(native_fd, byte == MARK_STEP ? PORT_STEP : PORT_MARK, byte);
    } else if (port_fd < 0) {
        outb((unsigned char)byte, SERIAL_PORT);
    } else if (pwrite(port_fd, &byte, 1, SERIAL_PORT) != 1) {
        die("cannot write to /dev/port: %m");
    }
}

volatile Stall *channel_stall(void)
{
    return channel_is_native() || getenv(GUEST_STALLS) ? (Stall *)(window + STALL_OFFSET) : NULL;
}

void channel_stall_changed(void)
{
    if (channel_is_native()) {
        ioctl(native_fd, PORT_STALL, 0);
    }
}

size_t channel_read_places(char *text, size_t size)
{
    size_t used = 0;

    for (ssize_t part;
         channel_is_native() && (part = read(native_fd, text + used, size - used)) > 0;) {
        used += (size_t)part;
    }
    return used;
}

static void ring_and_wait(char bell)
{
    char answer;

    __sync_synchronize();
    if (channel_is_native()) {
        ioctl(native_fd, PORT_RING, bell);
        return;
    }
    mark(bell);
    while (read(bell_fd, &answer, 1) != 1) {
        if (errno != EINTR) {
            die("cannot read the second serial port: %m");
        }
    }
}

bool channel_wants_parking(void)
{
    return __atomic_load_n(&header->parked, __ATOMIC_ACQUIRE);
}

void channel_park(void)
{
    mark(BELL_PARKED);
    while (channel_wants_parking()) {
        usleep(PARKED_MICROSECONDS);
    }
}

const char *channel_next_request(size_t *size)
{
    ring_and_wait(BELL_DONE);
    *size = header->request_size;
    return window + WIRE_REQUEST_OFFSET;
}

uint64_t channel_microseconds(void)
{
    return header->cycles ? __builtin_ia32_rdtsc() / header->cycles : now_microseconds();
}

bool channel_offer(void)
{
    header->taken_over = false;
    ring_and_wait(BELL_FULL);
    return header->taken_over;
}

void reply_redirect(ReplyPrinter *printer)
{
    redirected = printer;
}

void reply(ReplyType type, const void *head, size_t head_size, const void *tail, size_t tail_size)
{
    WireRecord record = {type, (uint32_t)(head_size + tail_size)};
    uint32_t size = (uint32_t)(sizeof record + WIRE_ALIGN(record.size));

    if (redirected) {
        redirected(type, head, tail, tail_size);
        return;
    }
    if (header->reply_size + size > WIRE_REPLY_SIZE) {
        ring_and_wait(BELL_FULL);
    }
    char *at = mempcpy(window + WIRE_REPLY_OFFSET + header->reply_size, &record, sizeof record);
    if (head_size) {
        memcpy(at, head, head_size);
    }
    if (tail_size) {
        memcpy(at + head_size, tail, tail_size);
    }
    __atomic_store_n(&header->reply_size, header->reply_size + size, __ATOMIC_RELEASE);
}
