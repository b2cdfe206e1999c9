/* A quick hash for telling whether two things differ. It is no defence against an adversary. */
#pragma once

#include "proto/base/base.h"

#include <string.h>

static inline uint64_t irr_hash_word(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9E3779B97F4A7C15) + 1;
    return hash ^ hash >> 29;
}

static inline uint64_t irr_hash(uint64_t hash, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    uint64_t word;
    for (; size >= sizeof(word); size -= sizeof(word), bytes += sizeof(word)) {
        memcpy(&word, bytes, sizeof(word));
        hash = irr_hash_word(hash, word);
    }
    for (; size > 0; size--) {
        hash = irr_hash_word(hash, *bytes++);
    }
    return hash;
}
