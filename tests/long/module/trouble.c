/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An out-of-tree module that warns or oopses on request. */
#include <linux/module.h>

static int cause(const char *kind, const struct kernel_param *parameter)
{
    BUG_ON(kind[0] == 'o');
    WARN_ON(kind[0] == 'w');
    return 0;
}

module_param_call(cause, cause, NULL, NULL, 0200);
MODULE_LICENSE("GPL");
