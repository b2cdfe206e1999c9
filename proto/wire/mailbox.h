/* A queue of messages in one buffer, each behind the header of a server's binary WebSocket frame,
 * so that the relay can write any run of them to a socket without copying. A zeroed mailbox is
 * empty. The buffer is reused: a steady flow allocates nothing. */
#pragma once

#include "proto/base/bytes.h"

typedef struct {
    uint8_t *bytes;
    size_t capacity, head, tail;
} irr_mailbox_t;

/* In bytes, headers included. */
static inline size_t irr_mailbox_size(const irr_mailbox_t *mailbox)
{
    return mailbox->tail - mailbox->head;
}

/* Adds a message made of two pieces. Returns false if memory ran out. */
bool irr_mailbox_push(irr_mailbox_t *mailbox, const void *first, size_t first_size,
                      const void *second, size_t second_size);
/* Gives the message that begins *offset bytes into the mailbox, and moves *offset past it. It stays
 * in place until the next push or trim, even if dropped. Returns false at the end. */
bool irr_mailbox_next(const irr_mailbox_t *mailbox, size_t *offset, irr_reader_t *message);
/* Forgets the messages before `offset`. */
void irr_mailbox_drop(irr_mailbox_t *mailbox, size_t offset);
/* Gives back memory that a burst left behind. */
void irr_mailbox_trim(irr_mailbox_t *mailbox);
void irr_mailbox_free(irr_mailbox_t *mailbox);
