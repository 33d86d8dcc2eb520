/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Answers for a command that examines an image: see protocol/sandbox.h. */
#include "protocol/sandbox.h"
#include "sandbox/confine.h"
#include "sandbox/filter.h"
#include "sandbox/modes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_MEMORY (16ULL << 30) /* of addresses, of which threads reserve many */
#define SERVER_FD 198            /* LD_PRELOAD could not take a path with a space */

static char **files; /* that may be opened; they end in NULL */
static SandboxList *accesses;
static unsigned opened;       /* descriptors of the image, since the last fork */
static int images[IMAGE_FDS]; /* our own of those, which have the same positions */

/* Returns the listed file that @path is, by whatever name; or NULL. Nothing is mounted here. */
static const char *stand_in_for(const char *path)
{
    static const char *const empty[] = {"/proc/mounts",
                                        "/proc/self/mounts",
                                        "/proc/self/mountinfo",
                                        "/etc/mtab",
                                        "/proc/swaps",
                                        "/dev/null",
                                        NULL};
    struct stat wanted, listed;

    for (const char *const *name = empty; *name; name++) {
        if (strcmp(path, *name) == 0) {
            return "/dev/null";
        }
    }
    for (char **file = files; *file && stat(path, &wanted) == 0; file++) {
        if (stat(*file, &listed) == 0 && listed.st_dev == wanted.st_dev &&
            listed.st_ino == wanted.st_ino) {
            return *file;
        }
    }
    return NULL;
}

/* The file is opened here and handed over, so the command cannot change its mind meanwhile. */
static int open_for(const Call *call)
{
    char path[PATH_MAX] = "";

    confine_read_path(call, call->data.args[call->data.nr == SYS_openat], path);
    if (strcmp(path, SANDBOX_IMAGE) != 0) {
        const char *file = stand_in_for(path);

        return confine_give(call, file ? open(file, O_RDONLY) : -1);
    }
    if (opened == IMAGE_FDS || (images[opened] = open(SANDBOX_IMAGE, O_RDONLY)) < 0) {
        return EMFILE;
    }
    opened++;
    return confine_give_as(call, images[opened - 1], FIRST_IMAGE_FD + opened - 1);
}

/* One that the server's functions have not seen, such as the C library's own. */
static int note_read(const Call *call)
{
    uint64_t index = call->data.args[0] - FIRST_IMAGE_FD;
    SandboxAccess read = {call->data.args[3], call->data.args[2], false};

    if (index >= opened) {
        return EBADF;
    }
    if (call->data.nr == SYS_read) {
        read.offset = (uint64_t)lseek(images[index], 0, SEEK_CUR);
    }
    if (read.offset == POSITION_IS_KEPT) {
        accesses->size = sizeof accesses->bytes + 1; /* the run does not count */
        return EIO;
    }
    sandbox_list(accesses, read, NULL);
    return GO_ON;
}

static int answer(const Call *call, pid_t server)
{
    switch (call->data.nr) {
    case SYS_open:
    case SYS_openat:
        return open_for(call);
    case SYS_read:
    case SYS_pread64:
        return note_read(call);
    case SYS_clone:
        while ((pid_t)call->pid == server && opened) {
            close(images[--opened]);
        }
        return (pid_t)call->pid == server ? GO_ON : EPERM;
    default:
        return EPERM;
    }
}

/* The command's descriptor of the image is only a name for it. */
static bool arrange_descriptors(void)
{
    int image = open("/proc/self/fd/3", O_PATH | O_CLOEXEC);

    return image >= 0 && dup2(image, SANDBOX_IMAGE_FD) >= 0 && close(SANDBOX_DISK) == 0 &&
           (accesses = sandbox_map_list(SANDBOX_ACCESSES));
}

void run_command(int argc, char **argv)
{
    char *environment[] = {(char[]){"TZ=UTC0"}, (char[]){"LD_BIND_NOW=1"}, NULL, NULL};
    int dashes = 1;

    while (dashes < argc && strcmp(argv[dashes], "--") != 0) {
        dashes++;
    }
    if (dashes > 1 && dashes + 1 < argc && arrange_descriptors() &&
        dup2(open(argv[1], O_PATH), SERVER_FD) >= 0 &&
        asprintf(&environment[2], "LD_PRELOAD=/proc/self/fd/%d", SERVER_FD) > 0 &&
        setrlimit(RLIMIT_AS, &(struct rlimit){MAX_MEMORY, MAX_MEMORY}) == 0) {
        argv[dashes] = NULL;
        files = argv + 1;
        confine_run(argv + dashes + 1, environment, filter_for_command, answer);
    }
}
