/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/agent/key.h"

#include <linux/fscrypt.h>
#include <string.h>
#include <sys/ioctl.h>

bool key_add(int fd, uint8_t *identifier)
{
    union {
        struct fscrypt_add_key_arg head;
        char bytes[sizeof(struct fscrypt_add_key_arg) + FSCRYPT_MAX_KEY_SIZE];
    } key = {.bytes = ""};

    key.head.key_spec.type = FSCRYPT_KEY_SPEC_TYPE_IDENTIFIER;
    key.head.raw_size = FSCRYPT_MAX_KEY_SIZE;
    memset(key.head.raw, 'k', FSCRYPT_MAX_KEY_SIZE);
    if (ioctl(fd, FS_IOC_ADD_ENCRYPTION_KEY, &key) != 0) {
        return false;
    }
    if (identifier) {
        memcpy(identifier, key.head.key_spec.u.identifier, FSCRYPT_KEY_IDENTIFIER_SIZE);
    }
    return true;
}
