/* An intrusive, doubly linked list. A node that is in no list points to itself. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct list {
    struct list *next, *previous;
} list_t;

#define LIST_OWNER(node, type, field) ((type *)(void *)((char *)(node)-offsetof(type, field)))

/* The body may remove `node`, but no other. */
#define LIST_EACH(node, list)                                                           \
    for (list_t * (node) = (list)->next, *node##_next = (node)->next; (node) != (list); \
         (node) = node##_next, node##_next = (node)->next)

static inline void list_init(list_t *list)
{
    list->next = list->previous = list;
}

static inline bool list_is_empty(const list_t *list)
{
    return list->next == list;
}

static inline void list_remove(list_t *node)
{
    node->previous->next = node->next;
    node->next->previous = node->previous;
    list_init(node);
}

/* Moves the node to the end of the list. */
static inline void list_append(list_t *list, list_t *node)
{
    list_remove(node);
    *node = (list_t){list, list->previous};
    list->previous->next = node;
    list->previous = node;
}
