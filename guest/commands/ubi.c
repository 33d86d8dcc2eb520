/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ubi attach, ubi detach: of the flash. Those of mtd-utils take longer than a whole recovery. */
#include "guest/commands/helpers.h"
#include "protocol/agent.h"

#include <err.h>
#include <fcntl.h>
#include <mtd/ubi-user.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>

int ubi_main(int argc, char **argv)
{
    struct ubi_attach_req request = {.ubi_num = 0, .mtd_num = GUEST_FLASH_NUMBER};
    bool attaches = argc == 2 && strcmp(argv[1], "attach") == 0;

    if (!attaches && (argc != 2 || strcmp(argv[1], "detach") != 0)) {
        errx(2, "usage: ubi attach, or ubi detach");
    }

    int control = open("/dev/ubi_ctrl", O_RDONLY);

    if (control < 0 || (attaches ? ioctl(control, UBI_IOCATT, &request)
                                 : ioctl(control, UBI_IOCDET, &request.ubi_num)) != 0) {
        err(1, "cannot %s " GUEST_FLASH, argv[1]);
    }
    return 0;
}
