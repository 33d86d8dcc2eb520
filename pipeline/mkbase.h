/* Makes a base image with a GPT and one partition, through libguestfs. */
#pragma once

#include "common/json.h"

/* Takes "fs", "kernel", "size", "from", "mkfs-options" and "output" from @options. Returns what it
 * made. */
json_t *mkbase(json_t *options, GError **error);
