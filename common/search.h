/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Binary search in an array whose elements begin with a uint32_t, by which they are sorted. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Returns how many elements are at most @limit. @array may be NULL. */
static inline uint32_t count_up_to(const GArray *array, uint32_t limit)
{
    size_t size = array ? g_array_get_element_size((GArray *)array) : 0;
    uint32_t low = 0, high = array ? array->len : 0;

    while (low < high) {
        uint32_t middle = low + (high - low) / 2;

        if (*(const uint32_t *)(array->data + middle * size) <= limit) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static inline bool array_has(const GArray *array, uint32_t key)
{
    return count_up_to(array, key) > (key ? count_up_to(array, key - 1) : 0);
}
