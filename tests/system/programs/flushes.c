/* SPDX-License-Identifier: GPL-2.0-or-later */
/* flushes FILE HOW: stores a line through a MAP_SYNC mapping; with "flush" it makes that durable.
 */
#include <emmintrin.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    int fd = argc == 3 ? open(argv[1], O_RDWR) : -1;
    char *bytes = mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_SHARED_VALIDATE | MAP_SYNC, fd, 0);

    if (bytes == MAP_FAILED) {
        return 1;
    }
    memset(bytes + 4096, 'x', 64);
    if (strcmp(argv[2], "flush") == 0) {
        _mm_clflush(bytes + 4096);
        _mm_sfence();
    }
    return close(fd);
}
