#include "proto/links/rollback/message.h"

#define FORMAT 1

enum {
    HEAD_PRESENT = 0x0F,
    HEAD_PAUSED = 0x10,
    HEAD_REWRITES = 0x20,
};

enum {
    CHANGE_FLAGS = 0x1F,
    CHANGE_HAS_WORD = 0x20,
    CHANGE_HAS_GATE = 0x40,
    CHANGE_IS_ANSWER = 0x80,
};

static void write_change(irr_writer_t *writer, const irr_change_t *change, const irr_change_t *last)
{
    bool has_word = change->word != last->word, has_gate = change->gate != last->gate;
    irr_write_varint(writer, (uint64_t)(change->time_ns - last->time_ns));
    irr_write_u8(writer, (uint8_t)(change->flags | (has_word ? CHANGE_HAS_WORD : 0) |
                                   (has_gate ? CHANGE_HAS_GATE : 0) |
                                   (change->is_answer ? CHANGE_IS_ANSWER : 0)));
    if (has_word) {
        irr_write_u16(writer, change->word);
    }
    if (has_gate) {
        irr_write_varint(writer, change->gate);
    }
}

void irr_rollback_encode(irr_writer_t *writer, const irr_rollback_message_t *message)
{
    const irr_seat_summary_t *summary = &message->summary;
    bool rewrites = message->rewrite_ns != IRR_NEVER;
    irr_write_u8(writer, FORMAT);
    irr_write_u8(writer, (uint8_t)(summary->present | (summary->paused ? HEAD_PAUSED : 0) |
                                   (rewrites ? HEAD_REWRITES : 0)));
    irr_write_varint(writer, summary->number);
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        irr_write_varint(writer, summary->acks[seat]);
    }
    irr_write_varint(writer, (uint64_t)summary->now_ns);
    irr_write_varint(writer, (uint64_t)(summary->now_ns - summary->final_ns));
    if (!rewrites) {
        return;
    }
    irr_write_varint(writer, (uint64_t)message->rewrite_ns);
    irr_write_varint(writer, message->count);
    irr_change_t last = {.time_ns = message->rewrite_ns};
    for (size_t i = 0; i < message->count; i++) {
        write_change(writer, &message->changes[i], &last);
        last = message->changes[i];
    }
}

static void read_changes(irr_reader_t *reader, irr_rollback_message_t *message,
                         irr_change_t *storage)
{
    message->rewrite_ns = irr_read_time(reader);
    uint64_t count = irr_read_varint(reader);
    if (count > IRR_ROLLBACK_MAX_CHANGES) {
        irr_read_fail(reader);
    }
    irr_change_t change = {.time_ns = message->rewrite_ns};
    while (message->count < count && !reader->failed) {
        int64_t gap_ns = irr_read_time(reader);
        uint8_t flags = irr_read_u8(reader);
        change.time_ns += gap_ns;
        change.flags = flags & CHANGE_FLAGS;
        change.is_answer = flags & CHANGE_IS_ANSWER;
        change.word = flags & CHANGE_HAS_WORD ? irr_read_u16(reader) : change.word;
        change.gate = flags & CHANGE_HAS_GATE ? irr_read_varint(reader) : change.gate;
        if (change.time_ns > IRR_MAX_TIME_NS || (gap_ns == 0 && message->count > 0)) {
            irr_read_fail(reader);
        }
        storage[message->count++] = change;
    }
}

/* Unknown bits, and bytes after the end, are left for later versions. */
int irr_rollback_decode(const void *data, size_t size, irr_rollback_message_t *message,
                        irr_change_t storage[IRR_ROLLBACK_MAX_CHANGES])
{
    irr_reader_t reader = irr_reader(data, size);
    *message = (irr_rollback_message_t){.rewrite_ns = IRR_NEVER, .changes = storage};
    if (irr_read_u8(&reader) != FORMAT && !reader.failed) {
        return IRRELAY_ERROR_VERSION;
    }
    irr_seat_summary_t *summary = &message->summary;
    uint8_t head = irr_read_u8(&reader);
    summary->present = head & HEAD_PRESENT;
    summary->paused = head & HEAD_PAUSED;
    summary->number = irr_read_varint(&reader);
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        summary->acks[seat] = irr_read_varint(&reader);
    }
    summary->now_ns = irr_read_time(&reader);
    summary->final_ns = summary->now_ns - irr_read_time(&reader);
    if (head & HEAD_REWRITES) {
        read_changes(&reader, message, storage);
    }
    return reader.failed || summary->final_ns < 0 ? IRRELAY_ERROR_MALFORMED : IRRELAY_OK;
}

bool irr_rollback_is_only_time(const uint8_t *data, size_t size)
{
    return size >= 2 && data[0] == FORMAT && !(data[1] & HEAD_REWRITES);
}
