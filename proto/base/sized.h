/* Public structs that begin with their size, so that later releases can add fields. */
#pragma once

#include "proto/base/base.h"

#include <string.h>

#define IRR_END_OF(type, field) (offsetof(type, field) + sizeof(((type *)0)->field))

/* Copies as much as both releases know, and zeroes the rest. Returns false if `given` is NULL or
 * smaller than `first_size`, which is the size in the struct's first release. */
static inline bool irr_copy_sized(void *copy, size_t size, const void *given, size_t first_size)
{
    size_t given_size = given ? *(const size_t *)given : 0;
    memset(copy, 0, size);
    if (!given || given_size < first_size) {
        return false;
    }
    memcpy(copy, given, given_size < size ? given_size : size);
    return true;
}
