#include "proto/links/mirror/pool.h"

#include <stdlib.h>

void *irr_pool_take(irr_pool_t *pool)
{
    void **block = pool->spare;
    if (!block) {
        return malloc(pool->block_bytes);
    }
    pool->spare = *block;
    return block;
}

void irr_pool_give(irr_pool_t *pool, void *block)
{
    if (block) {
        *(void **)block = pool->spare;
        pool->spare = block;
    }
}

void irr_pool_free(irr_pool_t *pool)
{
    while (pool->spare) {
        free(irr_pool_take(pool));
    }
}
