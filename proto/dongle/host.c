#include "proto/dongle/host.h"

#include "proto/stand_in/rounds.h"

/* No step of a frame runs before all of it has arrived, so frames are kept short. */
#define MAX_BODY_BYTES 48
#define HEADER_BYTES 2
#define RECORD_FIELD_BYTES 4
#define MAX_COMMANDS_IN_FLIGHT 64

void irr_dongle_init(irr_dongle_t *dongle, irr_dongle_sink_t sink)
{
    *dongle = (irr_dongle_t){.sink = sink};
}

/* ---- Commands ---- */

static void send_frame(const irr_dongle_t *dongle, uint8_t type, const uint8_t *body, size_t size)
{
    uint8_t payload[HEADER_BYTES + MAX_BODY_BYTES] = {type, dongle->command};
    uint8_t line[IRR_FRAME_LINE_BYTES(sizeof payload)];
    memcpy(payload + HEADER_BYTES, body, size);
    dongle->sink.write(dongle->sink.user, line,
                       irr_frame_encode(payload, HEADER_BYTES + size, line));
}

static void send_command(irr_dongle_t *dongle, uint8_t type, const uint8_t *body, size_t size)
{
    if (dongle->greeted) {
        uint16_t sent = dongle->step_bytes_sent[dongle->command++];
        dongle->step_bytes_sent[dongle->command] =
            (uint16_t)(sent + (type == IRR_DONGLE_STEPS ? size : 0));
        send_frame(dongle, type, body, size);
    }
}

void irr_dongle_forget(irr_dongle_t *dongle)
{
    dongle->greeted = dongle->has_time = false;
    dongle->command = dongle->obeyed = dongle->reported_generation = 0;
    dongle->packer = (irr_step_packer_t){0};
    dongle->trip_ns = 0;
}

void irr_dongle_start(irr_dongle_t *dongle, irr_dongle_mode_t mode, uint8_t flags)
{
    irr_dongle_forget(dongle);
    /* This ends whatever the dongle has half received. */
    dongle->sink.write(dongle->sink.user, (const uint8_t[]){IRR_SLIP_END}, 1);
    send_frame(dongle, IRR_DONGLE_START, (const uint8_t[]){(uint8_t)mode, flags}, 2);
}

void irr_dongle_set_slot(irr_dongle_t *dongle, uint16_t kind, uint16_t chip)
{
    uint8_t body[4];
    irr_writer_t out = irr_writer(body, sizeof body);
    irr_write_u16(&out, kind);
    irr_write_u16(&out, chip);
    send_command(dongle, IRR_DONGLE_SLOT, body, sizeof body);
}

void irr_dongle_transfer(irr_dongle_t *dongle, uint16_t word)
{
    send_command(dongle, IRR_DONGLE_TRANSFER, (const uint8_t[]){(uint8_t)word, word >> 8}, 2);
}

static int64_t sendable_bytes(const irr_dongle_t *dongle)
{
    if ((uint8_t)(dongle->command - dongle->obeyed) >= MAX_COMMANDS_IN_FLIGHT) {
        return 0;
    }
    uint16_t in_flight_bytes =
        dongle->step_bytes_sent[dongle->command] - dongle->step_bytes_sent[dongle->obeyed];
    return irr_min(dongle->room, dongle->window) - in_flight_bytes;
}

/* Sends one frame of steps, and returns false if it could not. */
static bool send_steps(irr_dongle_t *dongle, irr_steps_t *steps)
{
    uint8_t body[MAX_BODY_BYTES];
    irr_writer_t out = irr_writer(body, sizeof body);
    int64_t last_start = irr_min(sendable_bytes(dongle), sizeof body) - IRR_PACKED_STEP_MAX_BYTES;
    const irr_step_t *step;
    while ((step = irr_steps_peek(steps)) && step->kind != IRR_STEP_CLEAR &&
           (int64_t)irr_written(&out) <= last_start) {
        irr_step_pack(&dongle->packer, step, dongle->now_ns, dongle->now_ticks, &out);
        irr_steps_pop(steps);
    }
    if (irr_written(&out) > 0) {
        send_command(dongle, IRR_DONGLE_STEPS, body, irr_written(&out));
    }
    return irr_written(&out) > 0;
}

void irr_dongle_feed(irr_dongle_t *dongle, irr_steps_t *steps)
{
    for (const irr_step_t *step; dongle->has_time && (step = irr_steps_peek(steps));) {
        if (step->kind == IRR_STEP_CLEAR) {
            dongle->generation = step->value;
            dongle->packer = (irr_step_packer_t){0};
            irr_steps_pop(steps);
            send_command(dongle, IRR_DONGLE_CLEAR, &dongle->generation, 1);
        } else if (!send_steps(dongle, steps)) {
            return;
        }
    }
}

/* ---- Reports ---- */

typedef struct {
    uint32_t ticks;
    uint8_t command, faults;
    uint16_t room, trip;
} state_t;

/* Finds STATE at the end of a report. The records before it have only the low bits of their times,
 * which are completed from its time. */
static bool read_state(irr_reader_t in, state_t *state)
{
    for (uint8_t type; (type = irr_read_u8(&in)) != IRR_DONGLE_STATE;) {
        irr_read_bytes(&in, type & IRR_DONGLE_EDGE ? 1 : RECORD_FIELD_BYTES);
    }
    state->ticks = irr_read_u16(&in);
    state->ticks |= (uint32_t)irr_read_u16(&in) << 16;
    state->command = irr_read_u8(&in);
    state->room = irr_read_u16(&in);
    state->trip = irr_read_u16(&in);
    state->faults = irr_read_u8(&in);
    return !in.failed;
}

/* Advances to the last time that has these low bits and is not later than the report. */
static void advance_time(irr_dongle_t *dongle, const state_t *state, uint32_t bits, uint32_t mask)
{
    uint32_t ticks = state->ticks - ((state->ticks - bits) & mask);
    int32_t passed = (int32_t)(ticks - dongle->now_ticks);
    if (passed > 0) {
        dongle->now_ticks = ticks;
        dongle->now_ns += (int64_t)passed * IRR_DONGLE_TICK_NS;
    }
}

static void take_record(irr_dongle_t *dongle, const state_t *state, uint8_t type, irr_reader_t *in)
{
    const irr_dongle_sink_t *sink = &dongle->sink;
    if (type & IRR_DONGLE_EDGE) {
        advance_time(dongle, state, (uint32_t)type << 8 | irr_read_u8(in),
                     IRR_DONGLE_EDGE_TIME_MASK);
        if (sink->light) {
            sink->light(sink->user, dongle->now_ns, type & IRR_DONGLE_EDGE_LIGHT);
        }
        return;
    }
    uint16_t first = irr_read_u16(in), second = irr_read_u16(in);
    int place = type - IRR_DONGLE_ROUND_TRANSFER;
    if (type == IRR_DONGLE_REACHED || type == IRR_DONGLE_FAILED) {
        advance_time(dongle, state, first, UINT16_MAX);
        const irr_step_report_t report = {
            .time_ns = dongle->now_ns,
            .generation = (uint8_t)second,
            .tag = second >> 8,
            .failed = type == IRR_DONGLE_FAILED,
        };
        dongle->reported_generation = report.generation;
        if (sink->step_report) {
            sink->step_report(sink->user, &report);
        }
    } else if (place >= 0 && place <= IRR_PLACE_LAST_WORD) {
        const irr_step_report_t report = {
            .time_ns = dongle->now_ns,
            .generation = dongle->reported_generation,
            .is_transfer = true,
            .transfer = {first, second, (uint8_t)place},
        };
        if (sink->step_report) {
            sink->step_report(sink->user, &report);
        }
    } else if (sink->words) {
        sink->words(sink->user, type, first, second);
    }
}

static void take_report(irr_dongle_t *dongle, uint8_t number, const state_t *state, irr_reader_t in)
{
    unsigned faults = state->faults;
    if (!dongle->has_time) {
        dongle->has_time = true;
        dongle->now_ticks = state->ticks - IRR_DONGLE_EDGE_TIME_MASK;
    } else if (number != dongle->next_report) {
        faults |= IRR_DONGLE_LOST_REPORT;
    }
    dongle->next_report = number + 1;
    dongle->obeyed = state->command;
    dongle->room = state->room;
    dongle->trip_ns = ((int64_t)state->trip << IRR_DONGLE_TRIP_SHIFT) * IRR_DONGLE_TICK_NS;
    for (uint8_t type; (type = irr_read_u8(&in)) != IRR_DONGLE_STATE;) {
        take_record(dongle, state, type, &in);
    }
    advance_time(dongle, state, state->ticks, UINT32_MAX);
    dongle->sink.advance(dongle->sink.user, faults);
}

static void take_hello(irr_dongle_t *dongle, irr_reader_t in)
{
    dongle->version = irr_read_u8(&in);
    dongle->modes = irr_read_u8(&in);
    dongle->room = irr_read_u16(&in);
    dongle->window = irr_read_u16(&in);
    if (!in.failed) {
        dongle->greeted = true;
        dongle->sink.hello(dongle->sink.user);
    }
}

static void take_frame(irr_dongle_t *dongle, irr_reader_t in)
{
    uint8_t type = irr_read_u8(&in);
    uint8_t number = irr_read_u8(&in);
    state_t state;
    /* A second HELLO answers a repeated START, which reached the dongle before any command. */
    if (type == IRR_DONGLE_HELLO && !dongle->greeted) {
        take_hello(dongle, in);
    } else if (type == IRR_DONGLE_REPORT && read_state(in, &state)) {
        if (dongle->greeted) {
            take_report(dongle, number, &state, in);
        }
        uint16_t stamp = (uint16_t)(state.ticks >> IRR_DONGLE_TRIP_SHIFT);
        send_frame(dongle, IRR_DONGLE_HEARD, (const uint8_t[]){(uint8_t)stamp, stamp >> 8}, 2);
    }
}

void irr_dongle_receive(irr_dongle_t *dongle, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        size_t payload_size = irr_frame_read(&dongle->reader, bytes[i]);
        if (payload_size > 0) {
            take_frame(dongle, irr_reader(dongle->reader.bytes, payload_size));
        }
    }
}
