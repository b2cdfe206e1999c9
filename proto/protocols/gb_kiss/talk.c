#include "proto/protocols/gb_kiss/talk.h"

#include <string.h>

/* From the rise of a cartridge's closing pulse until it is looking for our frame. */
#define TURN_NS IRR_GB_CYCLES(720)
/* Darkness that a cartridge is sure to notice, through a sensor that lingers. */
#define DARK_NS IRR_GB_CYCLES(340)
#define SYNC_DELAY_NS IRR_GB_CYCLES(80)
#define BITS_DELAY_NS IRR_GB_CYCLES(160)
/* The other half of a handshake: a wait, and then a frame. */
#define REPLY_LIMIT_NS (IRR_KISS_BIT_LIMIT_NS + 3 * IRR_MS / 2)
/* A cartridge may search or shuffle its files before it answers. */
#define ANSWER_PATIENCE_NS (10 * IRR_SECOND)
#define AFTER_POLL_NS (IRR_KISS_BIT_LIMIT_NS + IRR_MS)
#define FRAMES_DELAY_LIMIT_NS (IRR_KISS_SYNC_LIMIT_NS / 2)
#define REPEATED_CALLS 3
/* A long block is stored before it is forwarded. An emulator can make up for that time. */
#define HURRIED_FRAMES 64
#define HEAD_FRAMES (IRR_KISS_PREFIX_BYTES + IRR_KISS_REGISTER_BYTES + 1)

enum {
    TAG_OUR_HANDSHAKE_DONE,
    TAG_SENT,
    TAG_ITS_HANDSHAKE_DONE,
    TAG_RECEIVED,
    TAG_POLLED,
};

/* ---- Steps ---- */

static void queue_byte(irr_port_t *port, void (*encode)(irr_train_t *train, uint8_t byte),
                       uint8_t byte)
{
    irrelay_edge_t edges[2 * IRR_KISS_HANDSHAKE_PULSES];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    encode(&train, byte);
    irr_port_train(port, edges, train.count, train.now_ns);
}

static void await_handshake_frame(irr_port_t *port, uint8_t byte, int64_t limit_ns)
{
    for (int bit = 7; bit >= 0; bit--) {
        bool one = byte >> bit & 1;
        irr_port_interval(port, one ? IRR_KISS_LEAST_ONE_NS : IRR_KISS_LEAST_ZERO_NS,
                          one ? IRR_KISS_LEAST_STOP_NS : IRR_KISS_LEAST_ONE_NS);
    }
    irr_port_interval(port, IRR_KISS_LEAST_STOP_NS, IRR_KISS_MOST_STOP_NS);
    irr_port_timed(port, IRR_STEP_WAIT_PATTERN, limit_ns);
    irr_port_timed(port, IRR_STEP_OFF, TURN_NS);
}

static void send_frame(irr_port_t *port, uint8_t byte)
{
    irr_port_timed(port, IRR_STEP_OFF, DARK_NS);
    irr_port_timed(port, IRR_STEP_ON, SYNC_DELAY_NS);
    irr_port_timed(port, IRR_STEP_WAIT_LIGHT, IRR_KISS_SYNC_LIMIT_NS);
    irr_port_timed(port, IRR_STEP_ON, SYNC_DELAY_NS);
    irr_port_timed(port, IRR_STEP_OFF, 0);
    irr_port_timed(port, IRR_STEP_WAIT_DARK, IRR_KISS_SYNC_LIMIT_NS);
    irr_port_timed(port, IRR_STEP_OFF, BITS_DELAY_NS);
    queue_byte(port, irr_kiss_encode_bits, byte);
}

static void receive_frames(irr_port_t *port, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        irr_port_timed(port, IRR_STEP_WAIT_LIGHT, IRR_KISS_SYNC_LIMIT_NS);
        irr_port_timed(port, IRR_STEP_OFF, SYNC_DELAY_NS);
        irr_port_timed(port, IRR_STEP_ON, SYNC_DELAY_NS);
        irr_port_timed(port, IRR_STEP_WAIT_DARK, IRR_KISS_SYNC_LIMIT_NS);
        irr_port_timed(port, IRR_STEP_OFF, 0);
        irr_port_step(port, (irr_step_t){.kind = IRR_STEP_WAIT_PULSES,
                                         .count = IRR_KISS_DATA_PULSES,
                                         .ns = IRR_KISS_BIT_LIMIT_NS});
    }
}

/* Answers the cartridge's handshake, and the syncs of as many frames as are sure to follow. */
static void queue_listening(irr_kiss_talk_t *talk)
{
    irr_port_t *port = talk->port;
    await_handshake_frame(port, IRR_KISS_HELLO, IRR_NO_LIMIT);
    queue_byte(port, irr_kiss_encode_handshake_frame, IRR_KISS_HELLO_REPLY);
    await_handshake_frame(port, IRR_KISS_CONFIRM, REPLY_LIMIT_NS);
    queue_byte(port, irr_kiss_encode_handshake_frame, IRR_KISS_CONFIRM_REPLY);
    irr_port_report(port, TAG_ITS_HANDSHAKE_DONE);
    if (talk->task == IRR_KISS_LISTENING) {
        talk->expected = HEAD_FRAMES;
        receive_frames(port, talk->expected);
    } else if (talk->task == IRR_KISS_CALLING) {
        talk->expected = irr_kiss_frame_count(irr_kiss_answer_shape(talk->asked));
        receive_frames(port, talk->expected);
        irr_port_report(port, TAG_RECEIVED);
    }
}

static void queue_hello(irr_port_t *port)
{
    irr_port_timed(port, IRR_STEP_OFF, TURN_NS);
    queue_byte(port, irr_kiss_encode_handshake_frame, IRR_KISS_HELLO);
    await_handshake_frame(port, IRR_KISS_HELLO_REPLY, REPLY_LIMIT_NS);
}

static void queue_handshake(irr_port_t *port)
{
    queue_hello(port);
    queue_byte(port, irr_kiss_encode_handshake_frame, IRR_KISS_CONFIRM);
    await_handshake_frame(port, IRR_KISS_CONFIRM_REPLY, REPLY_LIMIT_NS);
}

static void queue_poll(irr_port_t *port)
{
    if (irr_port_can_pause(port)) {
        queue_handshake(port);
    } else {
        queue_hello(port);
        irr_port_timed(port, IRR_STEP_OFF, AFTER_POLL_NS);
    }
    irr_port_report(port, TAG_POLLED);
}

/* One try at a handshake, and all that follows it. A miss brings us back here. */
static void queue_sending(irr_kiss_talk_t *talk)
{
    irr_port_t *port = talk->port;
    if (port->now_ns >= talk->frames_due_ns) {
        queue_handshake(port);
    }
    talk->frames_due_ns = 0;
    irr_port_report(port, TAG_OUR_HANDSHAKE_DONE);
    for (size_t i = 0; i < talk->size; i++) {
        send_frame(port, talk->frames[i]);
    }
    irr_port_report(port, TAG_SENT);
    if (talk->task == IRR_KISS_CALLING && irr_kiss_is_echoed(talk->asked)) {
        talk->expected = 1;
        receive_frames(port, 1);
        irr_port_report(port, TAG_RECEIVED);
    } else if (talk->task == IRR_KISS_CALLING && irr_kiss_is_answered(talk->asked)) {
        queue_listening(talk);
    }
}

/* ---- Tasks ---- */

static void set_deadline(irr_kiss_talk_t *talk, int64_t patience_ns)
{
    irr_port_wake_at(talk->port,
                     patience_ns == IRR_NO_LIMIT ? IRR_NEVER : talk->port->now_ns + patience_ns);
}

/* Returns false if the task is one that is going on already and can be left to run. */
static bool begin(irr_kiss_talk_t *talk, irr_kiss_task_t task, int64_t patience_ns)
{
    talk->patience_ns = patience_ns;
    set_deadline(talk, patience_ns);
    if (talk->task == task && task <= IRR_KISS_LISTENING && talk->part == IRR_KISS_HANDSHAKE) {
        return false;
    }
    if (talk->task > IRR_KISS_HOLDING) {
        irr_port_clear(talk->port);
    }
    irr_port_pace(talk->port, IRR_PACE_NORMAL);
    talk->task = task;
    talk->part = IRR_KISS_HANDSHAKE;
    talk->calls = 0;
    return true;
}

bool irr_kiss_talk_is_busy(const irr_kiss_talk_t *talk)
{
    return talk->part != IRR_KISS_HANDSHAKE;
}

void irr_kiss_talk_stop(irr_kiss_talk_t *talk)
{
    begin(talk, IRR_KISS_IDLE, IRR_NO_LIMIT);
}

void irr_kiss_talk_hold(irr_kiss_talk_t *talk, int64_t patience_ns)
{
    begin(talk, IRR_KISS_HOLDING, patience_ns);
}

void irr_kiss_talk_refuse(irr_kiss_talk_t *talk, int64_t patience_ns)
{
    if (begin(talk, IRR_KISS_REFUSING, patience_ns)) {
        queue_listening(talk);
    }
}

void irr_kiss_talk_listen(irr_kiss_talk_t *talk, int64_t patience_ns)
{
    if (begin(talk, IRR_KISS_LISTENING, patience_ns)) {
        queue_listening(talk);
    }
}

void irr_kiss_talk_poll(irr_kiss_talk_t *talk, int64_t patience_ns)
{
    begin(talk, IRR_KISS_POLLING, patience_ns);
    queue_poll(talk->port);
}

void irr_kiss_talk_send(irr_kiss_talk_t *talk, int64_t patience_ns, const uint8_t *frames,
                        size_t size)
{
    begin(talk, IRR_KISS_ANSWERING, patience_ns);
    memcpy(talk->frames, frames, size);
    talk->size = size;
    queue_sending(talk);
}

void irr_kiss_talk_call(irr_kiss_talk_t *talk, int64_t patience_ns,
                        const irr_kiss_message_t *request)
{
    begin(talk, IRR_KISS_CALLING, patience_ns);
    memcpy(talk->asked, request->registers, sizeof talk->asked);
    talk->size = irr_kiss_to_frames(request, irr_kiss_request_shape(talk->asked), talk->frames);
    queue_sending(talk);
}

/* ---- What the cartridge sends ---- */

static irr_kiss_talk_event_t stop(irr_kiss_talk_t *talk, irr_kiss_talk_event_t event)
{
    irr_kiss_talk_stop(talk);
    return event;
}

static void hurry_if_long(irr_kiss_talk_t *talk, size_t frames)
{
    irr_port_pace(talk->port, frames >= HURRIED_FRAMES ? IRR_PACE_HURRIED : IRR_PACE_NORMAL);
}

static void begin_receiving(irr_kiss_talk_t *talk)
{
    talk->part = IRR_KISS_RECEIVING;
    talk->size = talk->pulses = 0;
    talk->told = false;
    hurry_if_long(talk, talk->expected);
    set_deadline(talk, ANSWER_PATIENCE_NS);
}

/* The cartridge missed the end of the handshake, or what it sent was not the start of a message. */
static irr_kiss_talk_event_t await_new_handshake(irr_kiss_talk_t *talk)
{
    irr_port_clear(talk->port);
    irr_port_pace(talk->port, IRR_PACE_NORMAL);
    talk->part = talk->task == IRR_KISS_CALLING ? IRR_KISS_AWAITING_ANSWER : IRR_KISS_HANDSHAKE;
    queue_listening(talk);
    if (talk->task == IRR_KISS_CALLING) {
        return IRR_KISS_TALK_NOTHING;
    }
    set_deadline(talk, talk->patience_ns);
    return IRR_KISS_TALK_ENDED;
}

static bool awaits_echo(const irr_kiss_talk_t *talk)
{
    return talk->task == IRR_KISS_CALLING && irr_kiss_is_echoed(talk->asked);
}

static irr_kiss_shape_t shape_heard(const irr_kiss_talk_t *talk)
{
    return talk->task == IRR_KISS_CALLING
               ? irr_kiss_answer_shape(talk->asked)
               : irr_kiss_request_shape(talk->frames + IRR_KISS_PREFIX_BYTES);
}

/* Queues the rest of a request as soon as its length is known, and an echo one frame early. */
static void extend_request(irr_kiss_talk_t *talk)
{
    const uint8_t *registers = talk->frames + IRR_KISS_PREFIX_BYTES;
    if (talk->size == IRR_KISS_PREFIX_BYTES + IRR_KISS_C + 1) {
        talk->expected = irr_kiss_frame_count(shape_heard(talk));
        receive_frames(talk->port, talk->expected - HEAD_FRAMES);
        hurry_if_long(talk, talk->expected);
    } else if (talk->size == talk->expected - 1) {
        if (irr_kiss_is_echoed(registers)) {
            send_frame(talk->port,
                       irr_kiss_checksum(talk->frames + HEAD_FRAMES, talk->size - HEAD_FRAMES));
        }
        irr_port_report(talk->port, TAG_RECEIVED);
    }
}

static irr_kiss_talk_event_t take_frame(irr_kiss_talk_t *talk, uint8_t byte)
{
    talk->frames[talk->size++] = byte;
    if (talk->task == IRR_KISS_LISTENING) {
        if (talk->size <= IRR_KISS_PREFIX_BYTES &&
            byte != (uint8_t)IRR_KISS_PREFIX[talk->size - 1]) {
            return await_new_handshake(talk);
        }
        extend_request(talk);
    }
    irr_kiss_shape_t shape = shape_heard(talk);
    size_t key_at = irr_kiss_block_offset(shape) + IRR_KISS_HANDLE_KEY;
    if (!shape.is_handle || talk->size < key_at ||
        talk->size != key_at + talk->frames[key_at - 1]) {
        return IRR_KISS_TALK_NOTHING;
    }
    talk->told = true;
    return irr_kiss_from_frames(talk->frames, talk->size, shape, &talk->heard)
               ? stop(talk, IRR_KISS_TALK_BROKEN)
               : IRR_KISS_TALK_HEARD;
}

irr_kiss_talk_event_t irr_kiss_talk_light(irr_kiss_talk_t *talk, bool on)
{
    int64_t *rises_ns = talk->rises_ns;
    if (!on) {
        return IRR_KISS_TALK_NOTHING;
    }
    memmove(rises_ns, rises_ns + 1, sizeof talk->rises_ns - sizeof *rises_ns);
    rises_ns[IRR_KISS_HANDSHAKE_PULSES - 1] = talk->port->now_ns;
    bool calls =
        irr_kiss_is_handshake_frame(rises_ns) && irr_kiss_read_bits(rises_ns) == IRR_KISS_HELLO;
    if (talk->part == IRR_KISS_RECEIVING) {
        if (calls && talk->size == 0 && !awaits_echo(talk)) {
            return await_new_handshake(talk);
        }
        if (++talk->pulses == 1 && talk->size == 0) {
            return IRR_KISS_TALK_PRESENT;
        }
        if (talk->pulses <= IRR_KISS_DATA_PULSES || talk->size == talk->expected) {
            return IRR_KISS_TALK_NOTHING;
        }
        talk->pulses = 0;
        return take_frame(talk, irr_kiss_read_bits(rises_ns + 1));
    }
    if (!calls || talk->part != IRR_KISS_HANDSHAKE) {
        return IRR_KISS_TALK_NOTHING;
    }
    talk->call_ns = rises_ns[0];
    if (talk->task >= IRR_KISS_HOLDING && talk->task <= IRR_KISS_LISTENING) {
        set_deadline(talk, talk->patience_ns);
        return talk->task == IRR_KISS_HOLDING ? IRR_KISS_TALK_PRESENT : IRR_KISS_TALK_NOTHING;
    }
    return ++talk->calls == REPEATED_CALLS ? IRR_KISS_TALK_CALLING : IRR_KISS_TALK_NOTHING;
}

irr_kiss_talk_event_t irr_kiss_talk_wake(irr_kiss_talk_t *talk)
{
    return stop(talk, IRR_KISS_TALK_SILENT);
}

static irr_kiss_talk_event_t end_receiving(irr_kiss_talk_t *talk)
{
    irr_kiss_message_t whole = {0};
    bool good = awaits_echo(talk)
                    ? talk->frames[0] == talk->checksum
                    : !irr_kiss_from_frames(talk->frames, talk->size, shape_heard(talk), &whole);
    if (!good || talk->size < talk->expected) {
        return stop(talk, IRR_KISS_TALK_BROKEN);
    }
    talk->heard = whole;
    return stop(talk, talk->told ? IRR_KISS_TALK_ENDED : IRR_KISS_TALK_HEARD);
}

static irr_kiss_talk_event_t end_sending(irr_kiss_talk_t *talk)
{
    if (talk->task != IRR_KISS_CALLING) {
        return stop(talk, IRR_KISS_TALK_ENDED);
    }
    if (irr_kiss_is_echoed(talk->asked)) {
        talk->checksum = talk->frames[talk->size - 1];
        begin_receiving(talk);
    } else if (irr_kiss_is_answered(talk->asked)) {
        talk->part = IRR_KISS_AWAITING_ANSWER;
        irr_port_pace(talk->port, IRR_PACE_NORMAL);
    } else {
        talk->heard = (irr_kiss_message_t){0};
        return stop(talk, IRR_KISS_TALK_HEARD);
    }
    return IRR_KISS_TALK_NOTHING;
}

irr_kiss_talk_event_t irr_kiss_talk_reached(irr_kiss_talk_t *talk, uint8_t tag)
{
    switch (tag) {
    case TAG_OUR_HANDSHAKE_DONE:
        talk->part = IRR_KISS_SENDING;
        hurry_if_long(talk, talk->size);
        set_deadline(talk, ANSWER_PATIENCE_NS);
        return IRR_KISS_TALK_HANDSHAKE_DONE;
    case TAG_POLLED:
        if (irr_port_can_pause(talk->port)) {
            talk->frames_due_ns = talk->port->now_ns + FRAMES_DELAY_LIMIT_NS;
        }
        return stop(talk, IRR_KISS_TALK_PRESENT);
    case TAG_SENT:
        return end_sending(talk);
    case TAG_ITS_HANDSHAKE_DONE:
        if (talk->task == IRR_KISS_REFUSING) {
            queue_listening(talk);
            return IRR_KISS_TALK_NOTHING;
        }
        begin_receiving(talk);
        return IRR_KISS_TALK_HANDSHAKE_DONE;
    default:
        return end_receiving(talk);
    }
}

irr_kiss_talk_event_t irr_kiss_talk_missed(irr_kiss_talk_t *talk)
{
    if (talk->task == IRR_KISS_POLLING) {
        queue_poll(talk->port);
    } else if (talk->part == IRR_KISS_HANDSHAKE && talk->task >= IRR_KISS_ANSWERING) {
        queue_sending(talk);
    } else if (talk->part == IRR_KISS_HANDSHAKE || talk->part == IRR_KISS_AWAITING_ANSWER) {
        if (talk->task > IRR_KISS_HOLDING) {
            queue_listening(talk);
        }
    } else if (talk->part == IRR_KISS_RECEIVING && talk->size == 0 && !awaits_echo(talk)) {
        return await_new_handshake(talk);
    } else {
        return stop(talk, IRR_KISS_TALK_BROKEN);
    }
    return IRR_KISS_TALK_NOTHING;
}
