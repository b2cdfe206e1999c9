#include "proto/wire/mailbox.h"

#include <stdlib.h>

enum {
    FINAL_BINARY_FRAME = 0x82,
    LENGTH_IN_2_BYTES = 126,
    LENGTH_IN_8_BYTES = 127,
    MAX_HEADER_BYTES = 10,
    MIN_CAPACITY = 512,
};

static void compact(irr_mailbox_t *mailbox)
{
    if (mailbox->head > 0) {
        memmove(mailbox->bytes, mailbox->bytes + mailbox->head, irr_mailbox_size(mailbox));
        mailbox->tail -= mailbox->head;
        mailbox->head = 0;
    }
}

static bool resize(irr_mailbox_t *mailbox, size_t capacity)
{
    uint8_t *bytes = realloc(mailbox->bytes, capacity);
    if (bytes) {
        mailbox->bytes = bytes;
        mailbox->capacity = capacity;
    }
    return bytes != NULL;
}

static bool make_room(irr_mailbox_t *mailbox, size_t size)
{
    if (mailbox->capacity - mailbox->tail >= size) {
        return true;
    }
    compact(mailbox);
    /* A third is kept free, or a nearly full queue would be moved for every message. */
    size_t wanted = mailbox->tail + mailbox->tail / 2 + size;
    return wanted <= mailbox->capacity || resize(mailbox, wanted + wanted / 4 + MIN_CAPACITY);
}

static size_t length_bytes(uint8_t code)
{
    if (code < LENGTH_IN_2_BYTES) {
        return 0;
    }
    return code == LENGTH_IN_2_BYTES ? 2 : 8;
}

bool irr_mailbox_push(irr_mailbox_t *mailbox, const void *first, size_t first_size,
                      const void *second, size_t second_size)
{
    size_t size = first_size + second_size;
    if (!make_room(mailbox, MAX_HEADER_BYTES + size)) {
        return false;
    }
    uint8_t code = (uint8_t)size;
    if (size >= LENGTH_IN_2_BYTES) {
        code = size <= UINT16_MAX ? LENGTH_IN_2_BYTES : LENGTH_IN_8_BYTES;
    }
    irr_writer_t writer = irr_writer(mailbox->bytes + mailbox->tail, MAX_HEADER_BYTES + size);
    irr_write_u8(&writer, FINAL_BINARY_FRAME);
    irr_write_u8(&writer, code);
    for (size_t i = length_bytes(code); i > 0; i--) {
        irr_write_u8(&writer, (uint8_t)((uint64_t)size >> (8 * (i - 1))));
    }
    irr_write_bytes(&writer, first, first_size);
    irr_write_bytes(&writer, second, second_size);
    mailbox->tail += irr_written(&writer);
    return true;
}

bool irr_mailbox_next(const irr_mailbox_t *mailbox, size_t *offset, irr_reader_t *message)
{
    if (*offset >= irr_mailbox_size(mailbox)) {
        return false;
    }
    const uint8_t *frame = mailbox->bytes + mailbox->head + *offset;
    size_t extra = length_bytes(frame[1]);
    size_t size = extra ? 0 : frame[1];
    for (size_t i = 0; i < extra; i++) {
        size = size << 8 | frame[2 + i];
    }
    *message = irr_reader(frame + 2 + extra, size);
    *offset += 2 + extra + size;
    return true;
}

void irr_mailbox_drop(irr_mailbox_t *mailbox, size_t offset)
{
    mailbox->head += offset;
    if (mailbox->head == mailbox->tail) {
        mailbox->head = mailbox->tail = 0;
    }
}

void irr_mailbox_trim(irr_mailbox_t *mailbox)
{
    size_t enough = 2 * irr_mailbox_size(mailbox) + MIN_CAPACITY;
    if (mailbox->capacity > 4 * enough) {
        compact(mailbox);
        resize(mailbox, enough);
    }
}

void irr_mailbox_free(irr_mailbox_t *mailbox)
{
    free(mailbox->bytes);
    *mailbox = (irr_mailbox_t){0};
}
