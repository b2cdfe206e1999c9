/* Finds things by name. The hash is seeded, so that strangers cannot pick names that collide. */
#pragma once

#include <stdint.h>

#define TABLE_BUCKETS 16384

typedef struct table_entry {
    struct table_entry *next;
    const char *name;
} table_entry_t;

typedef struct {
    uint64_t seed;
    table_entry_t *buckets[TABLE_BUCKETS];
} table_t;

table_entry_t *table_find(table_t *table, const char *name);
/* `name` lives as long as the entry, and is not in the table yet. */
void table_add(table_t *table, table_entry_t *entry, const char *name);
void table_remove(table_t *table, const table_entry_t *entry);
