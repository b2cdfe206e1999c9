/* Slow talk makes a bit longer than an ordinary gap between frames. So frames are found by counting
 * pulses, and darkness only tells that one broke off. */
#include "proto/protocols/mystery_gift/reader.h"

#include "proto/protocols/mystery_gift/meaning.h"
#include "proto/protocols/mystery_gift/mystery_gift.h"

#include <stdio.h>
#include <string.h>

/* A little more than a console allows. */
#define MAX_BIT_DARK_NS (2600 * IRR_US)
/* At an ordinary pace, a bit is shorter than this and the darkness between frames is longer. */
#define ORDINARY_BIT_NS (480 * IRR_US)
/* From the first pulse of a hello or a frame to the second. */
#define MIN_OPENING_NS (450 * IRR_US)
#define MIN_HELLO_LIGHT_NS (64 * IRR_US)
#define MAX_ORDINARY_HELLO_LIGHT_NS (400 * IRR_US)
#define MAX_ORDINARY_HELLO_NS (1250 * IRR_US)

const char irr_gift_kind_hello[] = "hello";
const char irr_gift_kind_block[] = "block";
const char irr_gift_kind_status[] = "status";

void irr_gift_reader_init(irr_gift_reader_t *reader, uint8_t side, irr_unit_sink_t sink)
{
    /* Detection starts many readers, and most never get as far as their buffers. */
    memset(reader, 0, offsetof(irr_gift_reader_t, player));
    reader->sink = sink;
    reader->side = side;
    reader->deadline_ns = reader->rise_ns = IRR_NEVER;
}

static void deliver(irr_gift_reader_t *reader, irr_unit_t unit)
{
    unit.start_ns = reader->start_ns;
    unit.end_ns = reader->last.fall_ns;
    unit.side = reader->side;
    unit.protocol = irr_mystery_gift.name;
    unit.data = reader->data;
    reader->phase = IRR_GIFT_SEEKING;
    reader->loose = 0;
    irr_deliver_unit(&reader->sink, &unit);
}

static void deliver_block(irr_gift_reader_t *reader, const char *error)
{
    if (!error && irr_gift_layout_of_record(IRR_GIFT_PLAYER, reader->count)) {
        irr_gift_data_t player = irr_gift_data(IRR_GIFT_PLAYER, reader->data, reader->count);
        reader->player = irr_gift_player_name(&player);
        reader->has_player = true;
    }
    deliver(reader, (irr_unit_t){.kind = irr_gift_kind_block,
                                 .size = reader->count,
                                 .error = error,
                                 .describe = irr_gift_describe_block,
                                 .context = reader->has_player ? reader->player.text : NULL});
}

static void deliver_hello(irr_gift_reader_t *reader, const char *error)
{
    deliver(reader, (irr_unit_t){.kind = irr_gift_kind_hello,
                                 .error = error,
                                 .describe = irr_gift_describe_hello});
}

static void begin_frame(irr_gift_reader_t *reader, irr_gift_reading_t phase)
{
    reader->phase = phase;
    reader->pulses = 0;
    reader->ordinary = false;
}

static void end_first_byte(irr_gift_reader_t *reader, uint8_t byte)
{
    if ((byte & ~(IRR_GIFT_STATUS_BAD_CHECKSUM | IRR_GIFT_STATUS_TIMED_OUT)) ==
            IRR_GIFT_STATUS_GOOD ||
        byte == IRR_GIFT_STATUS_CANCELLED) {
        reader->data[0] = byte;
        deliver(reader, (irr_unit_t){.kind = irr_gift_kind_status,
                                     .size = 1,
                                     .error = irr_gift_status_error(byte),
                                     .describe = irr_gift_describe_status});
    } else if (byte != IRR_GIFT_BLOCK_MARK) {
        snprintf(reader->error, sizeof reader->error,
                 "a frame begins with %02X, which is neither a header nor a status", byte);
        reader->phase = IRR_GIFT_SKIPPING;
    }
}

static void end_checksum(irr_gift_reader_t *reader)
{
    uint16_t sent = (uint16_t)(reader->bits << 8 | reader->bits >> 8);
    uint16_t sum = irr_gift_checksum(reader->data, reader->count);
    if (sent == sum) {
        deliver_block(reader, NULL);
    } else {
        snprintf(reader->error, sizeof reader->error,
                 "the checksum is %04X, but the block adds up to %04X", sent, sum);
        reader->phase = IRR_GIFT_SKIPPING;
    }
}

/* Also called with no bytes, after a frame's second pulse. */
static void end_byte(irr_gift_reader_t *reader, int bytes)
{
    if (reader->phase == IRR_GIFT_DATA) {
        if (bytes > 0) {
            reader->data[reader->count++] = (uint8_t)reader->bits;
        }
        if (bytes == reader->size) {
            begin_frame(reader, IRR_GIFT_CHECKSUM);
        }
    } else if (reader->phase == IRR_GIFT_HEADER && bytes == 1) {
        end_first_byte(reader, (uint8_t)reader->bits);
    } else if (reader->phase == IRR_GIFT_HEADER && bytes == 2) {
        reader->size = (uint8_t)reader->bits;
        begin_frame(reader, IRR_GIFT_DATA);
    } else if (bytes == 2) {
        end_checksum(reader);
    }
}

static void read_frame(irr_gift_reader_t *reader, irr_gift_light_t pulse)
{
    int64_t period_ns = pulse.rise_ns - reader->last.rise_ns;
    reader->last = pulse;
    int bits = ++reader->pulses - IRR_GIFT_FRAME_PULSES(0);
    if (bits > 0) {
        bool bit = irr_gift_bit(period_ns);
        reader->bits = (uint16_t)(reader->bits << 1 | bit);
        reader->ordinary |= bit && period_ns < ORDINARY_BIT_NS;
    }
    if (bits % 8 == 0) {
        end_byte(reader, bits / 8);
    }
}

static int64_t light_ns(irr_gift_light_t pulse)
{
    return pulse.fall_ns - pulse.rise_ns;
}

static bool is_wide(irr_gift_light_t pulse)
{
    return light_ns(pulse) >= MIN_HELLO_LIGHT_NS;
}

static bool holds_hello(const irr_gift_reader_t *reader)
{
    return reader->loose == 2 && is_wide(reader->before_last) && is_wide(reader->last);
}

static bool holds_ordinary_hello(const irr_gift_reader_t *reader)
{
    return holds_hello(reader) && reader->last.fall_ns - reader->start_ns <= MAX_ORDINARY_HELLO_NS;
}

/* Takes the earlier of the loose pulses for noise. */
static void drop_loose(irr_gift_reader_t *reader)
{
    reader->loose--;
    reader->start_ns = reader->last.rise_ns;
}

/* No more pulses belong with the loose ones. */
static void explain_loose(irr_gift_reader_t *reader)
{
    if (holds_hello(reader)) {
        deliver_hello(reader, NULL);
    } else if (reader->loose == 1 && is_wide(reader->last)) {
        deliver_hello(reader, "one pulse of a hello is missing");
    } else {
        drop_loose(reader);
    }
}

/* Every header and status begins with a 0, which tells its first two pulses from a hello. */
static void seek(irr_gift_reader_t *reader, irr_gift_light_t pulse)
{
    int64_t period_ns = pulse.rise_ns - reader->last.rise_ns;
    if (reader->loose == 2 && !irr_gift_bit(period_ns)) {
        begin_frame(reader, IRR_GIFT_HEADER);
        reader->pulses = 2;
        reader->count = 0;
        read_frame(reader, pulse);
        return;
    }
    if (reader->loose > 0 && period_ns < MIN_OPENING_NS) {
        snprintf(reader->error, sizeof reader->error, "bits that do not begin as a block does");
        reader->phase = IRR_GIFT_SKIPPING;
        reader->count = 0;
        reader->last = pulse;
        return;
    }
    if (holds_ordinary_hello(reader)) {
        deliver_hello(reader, NULL);
    } else if (reader->loose == 2) {
        drop_loose(reader);
    }
    if (reader->loose++ == 0) {
        reader->start_ns = pulse.rise_ns;
    }
    reader->before_last = reader->last;
    reader->last = pulse;
    if (reader->expects_hello && holds_ordinary_hello(reader)) {
        deliver_hello(reader, NULL);
    }
}

static void take_pulse(irr_gift_reader_t *reader, irr_gift_light_t pulse)
{
    if (reader->phase == IRR_GIFT_SEEKING) {
        seek(reader, pulse);
    } else if (reader->phase == IRR_GIFT_SKIPPING) {
        reader->last = pulse;
    } else {
        read_frame(reader, pulse);
    }
}

static bool is_open(const irr_gift_reader_t *reader)
{
    return reader->phase != IRR_GIFT_SEEKING || reader->loose > 0;
}

/* How long an open unit waits in the dark for its next pulse. */
static int64_t patience_ns(const irr_gift_reader_t *reader)
{
    switch (reader->phase) {
    case IRR_GIFT_SEEKING:
        if (reader->loose == 1) {
            return IRR_GIFT_MAX_WAIT_NS;
        }
        /* After a long pulse, a 0 of the slowest talk may be under way. */
        return light_ns(reader->last) > IRR_GIFT_QUIET_NS ? MAX_BIT_DARK_NS : IRR_GIFT_QUIET_NS;
    case IRR_GIFT_SKIPPING:
        return IRR_GIFT_QUIET_NS;
    default:
        if (reader->pulses < 2) {
            return IRR_GIFT_MAX_WAIT_NS;
        }
        return reader->ordinary ? ORDINARY_BIT_NS : MAX_BIT_DARK_NS;
    }
}

static int64_t deadline_ns(const irr_gift_reader_t *reader)
{
    if (reader->rise_ns != IRR_NEVER) {
        return reader->rise_ns + IRR_GIFT_MAX_WAIT_NS;
    }
    return is_open(reader) ? reader->last.fall_ns + patience_ns(reader) : IRR_NEVER;
}

static void break_off(irr_gift_reader_t *reader)
{
    if (reader->phase == IRR_GIFT_DATA) {
        snprintf(reader->error, sizeof reader->error, "the data breaks off after %d of %d bytes",
                 reader->count, reader->size);
    } else {
        snprintf(reader->error, sizeof reader->error, "the %s breaks off",
                 reader->phase == IRR_GIFT_CHECKSUM ? "checksum" : "header or status");
    }
    reader->phase = IRR_GIFT_SKIPPING;
}

void irr_gift_reader_expire(irr_gift_reader_t *reader)
{
    if (reader->rise_ns != IRR_NEVER) {
        reader->rise_ns = IRR_NEVER; /* steady light is no pulse */
    } else if (reader->phase == IRR_GIFT_SEEKING) {
        explain_loose(reader);
    } else if (reader->phase == IRR_GIFT_SKIPPING) {
        deliver_block(reader, reader->error);
    } else {
        break_off(reader);
    }
    reader->deadline_ns = deadline_ns(reader);
}

void irr_gift_reader_edge(irr_gift_reader_t *reader, int64_t time_ns, bool on)
{
    irr_gift_light_t pulse = {reader->rise_ns, time_ns};
    reader->rise_ns = on ? time_ns : IRR_NEVER;
    if (!on && light_ns(pulse) >= IRR_GIFT_GLITCH_NS) {
        take_pulse(reader, pulse);
    }
    reader->deadline_ns = deadline_ns(reader);
}

int64_t irr_gift_reader_open_since(const irr_gift_reader_t *reader)
{
    return is_open(reader) ? reader->start_ns : reader->rise_ns;
}

bool irr_gift_is_ordinary_hello(const irr_gift_reader_t *reader, const irr_unit_t *unit)
{
    return unit->kind == irr_gift_kind_hello && !unit->error &&
           unit->end_ns - unit->start_ns <= MAX_ORDINARY_HELLO_NS &&
           light_ns(reader->before_last) <= MAX_ORDINARY_HELLO_LIGHT_NS &&
           light_ns(reader->last) <= MAX_ORDINARY_HELLO_LIGHT_NS;
}
