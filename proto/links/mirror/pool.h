/* Blocks of one size, which are used again and again. A GBA's state has 750 kB, and the C library
 * would ask the system for fresh pages each time. */
#pragma once

#include "proto/base/base.h"

/* Set `block_bytes` in a zeroed one. A block has room for a pointer at least. */
typedef struct {
    size_t block_bytes;
    void *spare; /* it begins with a pointer to the next */
} irr_pool_t;

/* Returns NULL if memory ran out. */
void *irr_pool_take(irr_pool_t *pool);
/* `block` may be NULL. */
void irr_pool_give(irr_pool_t *pool, void *block);
/* Frees the blocks that have been given back. */
void irr_pool_free(irr_pool_t *pool);
