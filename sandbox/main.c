/* SPDX-License-Identifier: GPL-2.0-or-later */
/* See protocol/sandbox.h. */
#include "protocol/sandbox.h"
#include "sandbox/modes.h"

#include <string.h>

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], SANDBOX_KERNEL) == 0) {
        run_kernel(argv[2]);
    } else {
        run_command(argc, argv);
    }
    return 2;
}
