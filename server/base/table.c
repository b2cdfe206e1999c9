#include "server/base/table.h"

#include <string.h>

static table_entry_t **place_of(table_t *table, const char *name)
{
    uint64_t hash = table->seed;
    for (const char *letter = name; *letter; letter++) {
        hash = (hash ^ (uint8_t)*letter) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    table_entry_t **place = &table->buckets[hash % TABLE_BUCKETS];
    while (*place && strcmp((*place)->name, name) != 0) {
        place = &(*place)->next;
    }
    return place;
}

table_entry_t *table_find(table_t *table, const char *name)
{
    return *place_of(table, name);
}

void table_add(table_t *table, table_entry_t *entry, const char *name)
{
    *entry = (table_entry_t){.name = name};
    *place_of(table, name) = entry;
}

void table_remove(table_t *table, const table_entry_t *entry)
{
    *place_of(table, entry->name) = entry->next;
}
