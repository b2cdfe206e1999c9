#include "proto/protocols/pinball/reader.h"

#include "proto/protocols/pinball/pinball.h"
#include "proto/protocols/pinball/scores.h"

/* The pulses of bits are shorter than this, and all others are longer. */
#define WIDE_LIGHT_NS (75 * IRR_US)
#define MIN_CALL_PERIOD_NS ((IRR_PINBALL_CALL_PERIOD_NS + IRR_PINBALL_REPLY_PERIOD_NS) / 2)

const char irr_pinball_kind_call[] = "call";
const char irr_pinball_kind_block[] = "block";
const char irr_pinball_kind_status[] = "status";
static const char kind_reply[] = "reply";

static void describe(const irr_unit_t *unit, irr_description_t *description)
{
    if (unit->kind == irr_pinball_kind_status) {
        irr_describe(description, unit->error ? "refuses the block" : "accepts the block");
    } else if (unit->kind != irr_pinball_kind_block) {
        irr_describe(description, unit->kind == kind_reply ? "answers the call" : "calls");
    } else if (unit->error) {
        irr_describe(description, "damaged block");
    } else if (unit->size == sizeof(irr_pinball_scores_t)) {
        irr_pinball_describe_scores(unit, description);
    } else {
        irr_describe(description, "block of %zu byte%s", unit->size, unit->size == 1 ? "" : "s");
    }
}

void irr_pinball_reader_init(irr_pinball_reader_t *reader, uint8_t side, irr_unit_sink_t sink)
{
    *reader = (irr_pinball_reader_t){.sink = sink, .side = side, .rise_ns = IRR_NEVER};
}

static void deliver(irr_pinball_reader_t *reader, const char *kind, const char *error)
{
    reader->phase = IRR_PINBALL_BETWEEN_UNITS;
    irr_deliver_unit(&reader->sink, &(irr_unit_t){.start_ns = reader->start_ns,
                                                  .end_ns = reader->last_fall_ns,
                                                  .side = reader->side,
                                                  .protocol = irr_pinball.name,
                                                  .kind = kind,
                                                  .data = reader->data,
                                                  .size = reader->count,
                                                  .error = error,
                                                  .describe = describe});
}

static void begin_frame(irr_pinball_reader_t *reader, irr_pinball_reading_t phase)
{
    reader->phase = phase;
    reader->pulses = 0;
}

static void end_first_byte(irr_pinball_reader_t *reader, uint8_t byte)
{
    if (byte == IRR_PINBALL_STATUS_GOOD || byte == IRR_PINBALL_STATUS_BAD_CHECKSUM) {
        reader->data[reader->count++] = byte;
        deliver(reader, irr_pinball_kind_status,
                byte == IRR_PINBALL_STATUS_GOOD ? NULL : "the receiver found a wrong checksum");
    } else if (byte != IRR_PINBALL_BLOCK_MARK) {
        reader->phase = IRR_PINBALL_SKIPPING;
        reader->error = "a frame is neither a header nor a status";
    }
}

static void end_checksum(irr_pinball_reader_t *reader)
{
    uint16_t sent = (uint16_t)(reader->bits << 8 | reader->bits >> 8);
    uint16_t sum = (uint16_t)(IRR_PINBALL_BLOCK_MARK + reader->count +
                              irr_pinball_sum(reader->data, reader->count));
    deliver(reader, irr_pinball_kind_block, sent == sum ? NULL : "the checksum is wrong");
}

/* Also called with no bytes, after a frame's second pulse. */
static void end_byte(irr_pinball_reader_t *reader, int bytes)
{
    if (reader->phase == IRR_PINBALL_DATA) {
        if (bytes > 0) {
            reader->data[reader->count++] = (uint8_t)reader->bits;
        }
        if (bytes == reader->size) {
            begin_frame(reader, IRR_PINBALL_CHECKSUM);
        }
    } else if (reader->phase == IRR_PINBALL_HEADER && bytes == 1) {
        end_first_byte(reader, (uint8_t)reader->bits);
    } else if (reader->phase == IRR_PINBALL_HEADER && bytes == 2) {
        reader->size = (uint8_t)reader->bits;
        begin_frame(reader, IRR_PINBALL_DATA);
    } else if (reader->phase == IRR_PINBALL_CHECKSUM && bytes == 2) {
        end_checksum(reader);
    }
}

static void take_pulse(irr_pinball_reader_t *reader, int64_t rise_ns, int64_t fall_ns)
{
    bool is_wide = fall_ns - rise_ns >= WIDE_LIGHT_NS;
    if (reader->phase == IRR_PINBALL_BETWEEN_UNITS) {
        if (!is_wide) {
            return;
        }
        begin_frame(reader, IRR_PINBALL_HEADER);
        reader->start_ns = rise_ns;
        reader->count = 0;
    }
    int64_t period_ns = rise_ns - reader->last_rise_ns;
    reader->last_rise_ns = rise_ns;
    reader->last_fall_ns = fall_ns;
    if (reader->phase == IRR_PINBALL_SKIPPING) {
        return;
    }
    int bits = ++reader->pulses - IRR_PINBALL_FRAME_PULSES(0);
    reader->bits = (uint16_t)(reader->bits << 1 | irr_pinball_bit(period_ns));
    if (reader->phase == IRR_PINBALL_HEADER && bits == 0 && is_wide) {
        deliver(reader, period_ns >= MIN_CALL_PERIOD_NS ? irr_pinball_kind_call : kind_reply, NULL);
    } else if (bits % 8 == 0) {
        end_byte(reader, bits / 8);
    }
}

void irr_pinball_reader_advance(irr_pinball_reader_t *reader, int64_t until_ns)
{
    if (until_ns - IRR_PINBALL_MAX_WAIT_NS > reader->rise_ns) {
        reader->rise_ns = IRR_NEVER; /* steady light is no pulse */
    }
    if (reader->phase != IRR_PINBALL_BETWEEN_UNITS && reader->rise_ns == IRR_NEVER &&
        until_ns - reader->last_fall_ns > IRR_PINBALL_MAX_WAIT_NS) {
        deliver(reader, irr_pinball_kind_block,
                reader->phase == IRR_PINBALL_SKIPPING ? reader->error : "it breaks off");
    }
}

void irr_pinball_reader_edge(irr_pinball_reader_t *reader, int64_t time_ns, bool on)
{
    irr_pinball_reader_advance(reader, time_ns);
    int64_t rise_ns = reader->rise_ns;
    reader->rise_ns = on ? time_ns : IRR_NEVER;
    if (!on && rise_ns != IRR_NEVER) {
        take_pulse(reader, rise_ns, time_ns);
    }
}

int64_t irr_pinball_reader_open_since(const irr_pinball_reader_t *reader)
{
    return reader->phase == IRR_PINBALL_BETWEEN_UNITS ? reader->rise_ns : reader->start_ns;
}
