/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guest's one program: as process 1 the agent, and by other names a helper. */
#include "guest/agent/agent.h"
#include "guest/agent/channel.h"
#include "guest/agent/child.h"
#include "guest/agent/console.h"
#include "guest/agent/drives.h"
#include "guest/agent/knob.h"
#include "guest/commands/helpers.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/random.h>
#include <malloc.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static void mount_pseudo(const char *type, const char *point, const char *option)
{
    if (mount(type, point, type, 0, NULL) != 0) {
        die("cannot mount %s: the kernel needs %s", point, option);
    }
}

/* A native kernel's console is no terminal, and is reached through the log. */
static void open_console(void)
{
    if (fcntl(STDIN_FILENO, F_GETFD) < 0 && open("/dev/null", O_RDONLY) == STDIN_FILENO) {
        dup2(open("/dev/kmsg", O_WRONLY), STDERR_FILENO);
        setlinebuf(stderr);
    }
}

static void link_descriptors(void)
{
    if (symlink("/proc/self/fd", "/dev/fd") || symlink("fd/0", "/dev/stdin") ||
        symlink("fd/1", "/dev/stdout") || symlink("fd/2", "/dev/stderr")) {
        die("cannot fill /dev: %m");
    }
}

/* As for modprobe, a word of the command line that begins with its name and a dot is for a module.
 */
static void find_parameters(const char *path, char *found, size_t size)
{
    FILE *file = fopen("/proc/cmdline", "re");
    const char *name = strrchr(path, '/') + 1;
    size_t length = strcspn(name, ".") + 1, used = 0;
    char word[256];

    *found = '\0';
    while (file && fscanf(file, "%255s", word) == 1 && used < size) {
        if (strncmp(word, name, length) == 0) {
            used += (size_t)snprintf(found + used, size - used, "%s ", word + length);
        }
    }
    if (file) {
        fclose(file);
    }
}

/* Each line is a path. A leading '-' marks a module that may not suit the machine. */
static void load_modules(void)
{
    FILE *list = fopen(GUEST_MODULE_LIST, "re");
    char line[512], parameters[512];

    if (!list) {
        die("cannot open " GUEST_MODULE_LIST ": %m");
    }
    while (fgets(line, sizeof line, list)) {
        bool optional = line[0] == '-';
        const char *path = line + optional;

        line[strcspn(line, "\n")] = '\0';
        find_parameters(path, parameters, sizeof parameters);
        int fd = open(path, O_RDONLY | O_CLOEXEC);
        if (syscall(SYS_finit_module, fd, parameters, 0) != 0 && errno != EEXIST && !optional) {
            die("cannot load %s: %m; was it built for this kernel?", path);
        }
        close(fd);
        unlink(path);
    }
    fclose(list);
}

/* A kernel that has no IP still serves the tests that need none. */
static void prepare_for_servers(void)
{
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (fd >= 0) {
        ioctl(fd, SIOCSIFFLAGS,
              &(struct ifreq){.ifr_name = "lo", .ifr_flags = IFF_UP | IFF_LOOPBACK});
        close(fd);
    }
    sethostname("localhost", strlen("localhost"));
    mkdir("/dev/shm", 0);
    chmod("/dev/shm", 01777);
    chmod("/tmp", 01777);
    set_knob("/proc/sys/kernel/pid_max", "4194304");
}

/* Else all guests from one snapshot would draw the same numbers. */
static void renew_randomness(void)
{
    int fd = open("/dev/urandom", O_RDONLY | O_CLOEXEC);

    ioctl(fd, RNDRESEEDCRNG);
    close(fd);
}

static _Noreturn void boot(void)
{
    mount_pseudo("devtmpfs", "/dev", "CONFIG_DEVTMPFS");
    open_console();
    mount_pseudo("proc", "/proc", "CONFIG_PROC_FS");
    mount_pseudo("sysfs", "/sys", "CONFIG_SYSFS");
    /*
     * No timer may write for the workload: it would hide a missing sync, and differ run by run. The
     * interval is a day and not 0, with which the first dirty inode wakes the flusher at once.
     */
    set_knob("/proc/sys/vm/dirty_writeback_centisecs", "8640000");
    set_knob("/proc/sys/vm/dirty_expire_centisecs", "8640000");
    set_knob("/proc/sys/kernel/modprobe", "\n");
    set_knob("/proc/sys/kernel/printk_ratelimit", "0");
    link_descriptors();
    umask(022);
    mallopt(M_ARENA_MAX, 1);
    setenv("PATH", "/usr/local/bin:/usr/bin:/bin", 1);
    setenv("HOME", "/root", 1);
    setenv("TZ", "UTC0", 1);
    setenv("ACKS", GUEST_OWN GUEST_ACKS, 1);
    prepare_for_servers();
    child_init();
    drives_init();
    channel_open();
    bool parks = channel_wants_parking() && drives_hide();
    load_modules();
    if (parks) {
        channel_park();
        renew_randomness();
        drives_reveal();
    }
    drives_await();
    if (!channel_is_native()) {
        console_watch();
    }
    agent_serve();
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        int (*main)(int argc, char **argv);
    } helpers[] = {{"fs-dump", fs_dump_main},
                   {"dir-dump", dir_dump_main},
                   {"exchange", exchange_main},
                   {"ack", ack_main},
                   {"writeback", writeback_main},
                   {"power", power_main},
                   {"tmpfile", tmpfile_main},
                   {"perform", perform_main},
                   {"hold", hold_main},
                   {"release", release_main},
                   {"ubi", ubi_main}};
    if (getpid() == 1) {
        boot();
    }
    for (size_t i = 0; i < sizeof helpers / sizeof *helpers; i++) {
        if (strcmp(program_invocation_short_name, helpers[i].name) == 0) {
            return helpers[i].main(argc, argv);
        }
    }
    return persist_main(argc, argv);
}
