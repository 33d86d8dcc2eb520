/* SPDX-License-Identifier: GPL-2.0-or-later */
/* crowd SEED THREADS CALLS: each thread makes so many calls at random, all on the same few names.
 */
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define MAX_THREADS 16
#define BLOCK 4096L

static const char *const files[] = {"a", "b", "c", "D/a", "D/b", "E/a", "D/F/a"};
static const char *const directories[] = {"D", "E", "D/F", "E/F"};
static long calls;

#define ANY(list) (list)[(size_t)rand_r(seed) % (sizeof(list) / sizeof *(list))]

static int change_bytes(int fd, unsigned *seed)
{
    char bytes[2 * BLOCK];
    long offset = rand_r(seed) % 4 * BLOCK, length = (1 + rand_r(seed) % 4) * BLOCK / 2;

    memset(bytes, 'a' + rand_r(seed) % 26, sizeof bytes);
    switch (rand_r(seed) % 6) {
    case 0:
        return ftruncate(fd, offset);
    case 1:
        return fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, length);
    case 2:
        return (int)write(fd, bytes, (size_t)length);
    default:
        return (int)pwrite(fd, bytes, (size_t)length, offset);
    }
}

static int use_file(const char *path, unsigned *seed)
{
    static const int flags[] = {0, 0, 0, O_APPEND, O_TRUNC, O_DSYNC};
    int fd = open(path, O_RDWR | O_CREAT | ANY(flags), 0644);

    change_bytes(fd, seed);
    if (rand_r(seed) % 3 == 0) {
        (rand_r(seed) % 2 ? fsync : fdatasync)(fd);
    }
    return close(fd);
}

static int make_call(unsigned *seed)
{
    const char *file = ANY(files), *other = ANY(files), *directory = ANY(directories);
    int fd;

    switch (rand_r(seed) % 16) {
    case 0:
    case 1:
        return rename(file, other);
    case 2:
        return link(file, other);
    case 3:
        return unlink(file);
    case 4:
    case 5:
        return mkdir(directory, 0755);
    case 6:
        return rand_r(seed) % 2 ? rmdir(directory) : rename(directory, ANY(directories));
    case 7:
        return chmod(file, 0600 | (mode_t)(rand_r(seed) % 64));
    case 8:
        return setxattr(file, "user.of", other, strlen(other), 0);
    case 9:
        fd = open(rand_r(seed) % 2 ? directory : ".", O_RDONLY);
        fsync(fd);
        return close(fd);
    default:
        return use_file(file, seed);
    }
}

static void *work(void *seed)
{
    for (long i = 0; i < calls; i++) {
        make_call(seed);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[MAX_THREADS];
    unsigned seeds[MAX_THREADS];
    long count = argc == 4 ? strtol(argv[2], NULL, 10) : 0;

    if (count < 1 || count > MAX_THREADS) {
        return 2;
    }
    calls = strtol(argv[3], NULL, 10);
    for (long i = 0; i < count; i++) {
        seeds[i] = (unsigned)(strtol(argv[1], NULL, 10) * MAX_THREADS + i);
        pthread_create(&threads[i], NULL, work, &seeds[i]);
    }
    for (long i = 0; i < count; i++) {
        pthread_join(threads[i], NULL);
    }
    return 0;
}
