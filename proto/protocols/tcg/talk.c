#include "proto/protocols/tcg/talk.h"

#include <string.h>

#define CELL_TOLERANCE_NS (IRR_TCG_CELL_NS * 2 / 5)
/* No pulse within a message comes after this much darkness, so a sync is told from data. */
#define DARK_BEFORE_SYNC_NS (1200 * IRR_US)
/* The next byte of a message has begun by then, and a repeated sync has not. */
#define NEXT_BYTE_NS (IRR_TCG_BYTE_NS * 7 / 4)
#define SYNC_PERIOD_LIMIT_NS (5 * IRR_MS)
/* A follower waits 2.2 ms for the command after its answer, and then for a sync again. */
#define COMMAND_DELAY_LIMIT_NS IRR_MS
#define AFTER_POLL_NS (3 * IRR_MS)
#define SYNCS_IN_A_PROBE 4
#define MAX_TRIES 3

enum {
    TAG_ANSWERED,
    TAG_SENT,
    TAG_ACKNOWLEDGED
};

/* ---- Steps ---- */

/* The next step begins `period_ns` after the byte did. */
static void send_byte(irr_port_t *port, uint8_t byte, int64_t period_ns)
{
    irrelay_edge_t edges[IRR_TCG_MAX_BYTE_EDGES];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    irr_tcg_encode_byte(&train, byte);
    irr_port_train(port, edges, train.count, period_ns);
}

static void send_last_byte(irr_port_t *port, uint8_t byte)
{
    send_byte(port, byte, IRR_TCG_BYTE_CELLS * IRR_TCG_CELL_NS);
}

static void send_bytes(irr_port_t *port, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        send_byte(port, data[i], IRR_TCG_BYTE_NS);
    }
}

/* Waits for a byte, and then for the moment at which a console would answer it. */
static void await_byte(irr_port_t *port, uint8_t byte, int64_t limit_ns)
{
    int last_cell = 0;
    for (int cell = 1; cell < IRR_TCG_BYTE_CELLS; cell++) {
        if (!(byte >> (cell - 1) & 1)) {
            int64_t interval_ns = (cell - last_cell) * IRR_TCG_CELL_NS;
            irr_port_interval(port, interval_ns - CELL_TOLERANCE_NS,
                              interval_ns + CELL_TOLERANCE_NS);
            last_cell = cell;
        }
    }
    irr_port_timed(port, IRR_STEP_WAIT_PATTERN, limit_ns);
    irr_port_timed(port, IRR_STEP_OFF, IRR_TCG_TURN_NS - last_cell * IRR_TCG_CELL_NS);
}

static void answer_sync(irr_port_t *port)
{
    irr_port_interval(port, DARK_BEFORE_SYNC_NS, IRR_NO_LIMIT);
    await_byte(port, IRR_TCG_SYNC, IRR_NO_LIMIT);
    irr_port_step(port, (irr_step_t){.kind = IRR_STEP_COUNT_BYTES, .short_ns = IRR_TCG_CELL_NS});
    irr_port_report(port, TAG_ANSWERED);
    send_last_byte(port, IRR_TCG_ANSWER);
}

static void send_command(irr_tcg_talk_t *talk)
{
    const irr_tcg_transaction_t *transaction = &talk->transaction;
    uint8_t checksum = irr_tcg_checksum(transaction->command, IRR_TCG_COMMAND_BYTES);
    send_bytes(talk->port, (uint8_t[]){IRR_TCG_PREFIX_0, IRR_TCG_PREFIX_1}, IRR_TCG_PREFIX_BYTES);
    send_bytes(talk->port, transaction->command, IRR_TCG_COMMAND_BYTES);
    if (irr_tcg_operation(transaction->command) == IRR_TCG_WRITE) {
        size_t count = irr_tcg_count(transaction->command);
        send_byte(talk->port, checksum, IRR_TCG_TURN_NS);
        send_bytes(talk->port, transaction->data, count);
        checksum = irr_tcg_checksum(transaction->data, count);
    }
    send_last_byte(talk->port, talk->task == IRR_TCG_ABORTING ? (uint8_t)~checksum : checksum);
}

/* One sync, and all that follows its answer. A miss brings us back here. */
static void queue_sync_and_message(irr_tcg_talk_t *talk)
{
    irr_port_t *port = talk->port;
    talk->sent = talk->receiving = false;
    if (port->now_ns >= talk->command_due_ns) {
        send_last_byte(port, IRR_TCG_SYNC);
        await_byte(port, IRR_TCG_ANSWER, IRR_TCG_BYTE_LIMIT_NS - IRR_TCG_BYTE_NS / 2);
    }
    talk->command_due_ns = 0;
    if (talk->task == IRR_TCG_POLLING && !irr_port_can_pause(port)) {
        irr_port_timed(port, IRR_STEP_OFF, AFTER_POLL_NS);
    } else if (talk->task == IRR_TCG_COMMANDING || talk->task == IRR_TCG_ABORTING) {
        send_command(talk);
    } else if (talk->task == IRR_TCG_REPLYING && talk->reply_size > 0) {
        /* A leader takes a little longer to turn to the data than a follower to a command. */
        irr_port_timed(port, IRR_STEP_OFF, IRR_TCG_CELL_NS);
        send_bytes(port, talk->transaction.data, talk->reply_size);
        send_last_byte(port, irr_tcg_checksum(talk->transaction.data, talk->reply_size));
    }
    irr_port_report(port, TAG_SENT);
    if (talk->task == IRR_TCG_COMMANDING &&
        irr_tcg_operation(talk->transaction.command) == IRR_TCG_READ) {
        answer_sync(port);
    }
}

/* ---- Tasks ---- */

static void set_timer(irr_tcg_talk_t *talk)
{
    int64_t byte_ns = irr_tcg_reader_end_ns(&talk->reader);
    int64_t limit_ns = talk->receiving ? talk->byte_deadline_ns : talk->deadline_ns;
    irr_port_wake_at(talk->port, talk->reader.open ? byte_ns : limit_ns);
}

static void renew_patience(irr_tcg_talk_t *talk)
{
    talk->deadline_ns =
        talk->patience_ns == IRR_NO_LIMIT ? IRR_NEVER : talk->port->now_ns + talk->patience_ns;
}

static void change_patience(irr_tcg_talk_t *talk, int64_t patience_ns)
{
    talk->patience_ns = patience_ns;
    renew_patience(talk);
    set_timer(talk);
}

static void begin(irr_tcg_talk_t *talk, irr_tcg_task_t task, int64_t patience_ns)
{
    if (talk->task != IRR_TCG_IDLE) {
        irr_port_clear(talk->port);
    }
    talk->task = task;
    talk->sent = talk->receiving = false;
    talk->tries = 0;
    change_patience(talk, patience_ns);
}

void irr_tcg_talk_init(irr_tcg_talk_t *talk, irr_port_t *port)
{
    *talk = (irr_tcg_talk_t){.port = port, .reader.cell_ns = IRR_TCG_CELL_NS};
    irr_tcg_talk_stop(talk);
}

bool irr_tcg_talk_is_busy(const irr_tcg_talk_t *talk)
{
    return talk->receiving || talk->task >= IRR_TCG_POLLING;
}

void irr_tcg_talk_stop(irr_tcg_talk_t *talk)
{
    begin(talk, IRR_TCG_IDLE, IRR_NO_LIMIT);
}

void irr_tcg_talk_hold(irr_tcg_talk_t *talk, int64_t patience_ns)
{
    if (talk->task == IRR_TCG_HOLDING) {
        change_patience(talk, patience_ns);
    } else {
        begin(talk, IRR_TCG_HOLDING, patience_ns);
    }
}

void irr_tcg_talk_listen(irr_tcg_talk_t *talk, int64_t patience_ns, bool acknowledge)
{
    talk->acknowledges = acknowledge;
    /* Across USB, a sync might be answered while the new steps are on their way. */
    if (talk->task == IRR_TCG_LISTENING) {
        change_patience(talk, patience_ns);
    } else {
        begin(talk, IRR_TCG_LISTENING, patience_ns);
        answer_sync(talk->port);
    }
}

void irr_tcg_talk_reply(irr_tcg_talk_t *talk, int64_t patience_ns, const uint8_t *data, size_t size)
{
    begin(talk, IRR_TCG_REPLYING, patience_ns);
    if (size > 0) {
        memcpy(talk->transaction.data, data, size);
    }
    talk->reply_size = size;
    queue_sync_and_message(talk);
}

void irr_tcg_talk_probe(irr_tcg_talk_t *talk, int64_t patience_ns)
{
    begin(talk, IRR_TCG_PROBING, patience_ns);
    queue_sync_and_message(talk);
}

void irr_tcg_talk_poll(irr_tcg_talk_t *talk, int64_t patience_ns)
{
    begin(talk, IRR_TCG_POLLING, patience_ns);
    queue_sync_and_message(talk);
}

void irr_tcg_talk_command(irr_tcg_talk_t *talk, int64_t patience_ns,
                          const irr_tcg_transaction_t *transaction)
{
    begin(talk, IRR_TCG_COMMANDING, patience_ns);
    talk->transaction = *transaction;
    queue_sync_and_message(talk);
}

void irr_tcg_talk_abort(irr_tcg_talk_t *talk, int64_t patience_ns)
{
    begin(talk, IRR_TCG_ABORTING, patience_ns);
    talk->transaction = irr_tcg_transaction_for(IRR_TCG_CLOSING);
    queue_sync_and_message(talk);
}

bool irr_tcg_talk_refuse_write(irr_tcg_talk_t *talk)
{
    talk->acknowledges = false;
    return talk->task != IRR_TCG_LISTENING || !talk->sent;
}

/* ---- What the console sends ---- */

/* The steps have all run, so there is nothing to clear. */
static irr_tcg_talk_event_t finish(irr_tcg_talk_t *talk, irr_tcg_talk_event_t event)
{
    talk->task = IRR_TCG_IDLE;
    irr_tcg_talk_stop(talk);
    return event;
}

static irr_tcg_talk_event_t give_up(irr_tcg_talk_t *talk, irr_tcg_talk_event_t event)
{
    irr_tcg_talk_stop(talk);
    return event;
}

static void begin_receiving(irr_tcg_talk_t *talk, int64_t limit_ns)
{
    talk->receiving = true;
    talk->size = 0;
    talk->byte_deadline_ns = talk->port->now_ns + limit_ns;
}

/* The console's message stopped short or made no sense. */
static irr_tcg_talk_event_t recover(irr_tcg_talk_t *talk)
{
    bool commanding = talk->task == IRR_TCG_COMMANDING;
    bool is_read = irr_tcg_operation(talk->transaction.command) == IRR_TCG_READ;
    irr_port_clear(talk->port);
    talk->receiving = false;
    if (talk->size <= 1 && (!commanding || is_read)) {
        answer_sync(talk->port); /* it was a probe, or the console missed our answer */
    } else if (commanding && ++talk->tries < MAX_TRIES) {
        renew_patience(talk);
        queue_sync_and_message(talk);
    } else {
        return give_up(talk, IRR_TCG_TALK_BROKEN);
    }
    return IRR_TCG_TALK_NOTHING;
}

static void queue_acknowledgement(irr_tcg_talk_t *talk, size_t bytes)
{
    irr_port_step(talk->port, (irr_step_t){.kind = IRR_STEP_ECHO_SUM,
                                           .value = IRR_TCG_PREFIX_0 + IRR_TCG_PREFIX_1,
                                           .count = (uint16_t)bytes,
                                           .short_ns = IRR_TCG_PULSE_NS,
                                           .ns = IRR_TCG_BYTE_LIMIT_NS});
    irr_port_report(talk->port, TAG_ACKNOWLEDGED);
}

static irr_tcg_talk_event_t take_command_byte(irr_tcg_talk_t *talk)
{
    const uint8_t *command = talk->bytes + IRR_TCG_PREFIX_BYTES;
    const uint8_t *data = talk->bytes + IRR_TCG_SENT_COMMAND_BYTES;
    size_t count_known_at = IRR_TCG_PREFIX_BYTES + IRR_TCG_COUNT_OFFSET + 1;
    if (talk->bytes[0] != IRR_TCG_PREFIX_0) {
        return recover(talk);
    }
    if (talk->size < count_known_at) {
        return IRR_TCG_TALK_NOTHING;
    }
    size_t written = irr_tcg_operation(command) == IRR_TCG_WRITE ? irr_tcg_count(command) + 1 : 0;
    bool acknowledging = written > 0 && talk->acknowledges;
    if (talk->size == count_known_at && acknowledging) {
        queue_acknowledgement(talk, IRR_TCG_SENT_COMMAND_BYTES + written);
        talk->sent = true;
    }
    if (talk->size < IRR_TCG_SENT_COMMAND_BYTES + written) {
        return IRR_TCG_TALK_NOTHING;
    }
    if (talk->bytes[1] != IRR_TCG_PREFIX_1 || irr_tcg_checksum(data, written) != 0 ||
        irr_tcg_checksum(command, IRR_TCG_COMMAND_BYTES + 1) != 0) {
        return recover(talk);
    }
    memcpy(talk->transaction.command, command, IRR_TCG_COMMAND_BYTES);
    memcpy(talk->transaction.data, data, written ? written - 1 : 0);
    if (!talk->sent) {
        return finish(talk, IRR_TCG_TALK_HEARD);
    }
    /* The acknowledgement ends in a report or a miss. */
    talk->byte_deadline_ns = IRR_NEVER;
    return IRR_TCG_TALK_NOTHING;
}

static irr_tcg_talk_event_t take_reply_byte(irr_tcg_talk_t *talk)
{
    irr_tcg_transaction_t *transaction = &talk->transaction;
    size_t count = irr_tcg_count(transaction->command);
    if (irr_tcg_operation(transaction->command) == IRR_TCG_WRITE) {
        bool good = talk->bytes[0] == irr_tcg_checksum(transaction->data, count);
        return good ? finish(talk, IRR_TCG_TALK_DONE) : recover(talk);
    }
    if (talk->size <= count) {
        return IRR_TCG_TALK_NOTHING;
    }
    memcpy(transaction->data, talk->bytes, count);
    return irr_tcg_checksum(talk->bytes, talk->size) == 0 ? finish(talk, IRR_TCG_TALK_DONE)
                                                          : recover(talk);
}

static irr_tcg_talk_event_t take_byte(irr_tcg_talk_t *talk)
{
    irr_tcg_reader_t *reader = &talk->reader;
    reader->open = false;
    if (reader->value == IRR_TCG_SYNC) {
        bool repeated = reader->start_ns - talk->sync_ns < SYNC_PERIOD_LIMIT_NS;
        talk->syncs_in_a_row = repeated ? talk->syncs_in_a_row + 1 : 1;
        talk->sync_ns = reader->start_ns;
        if (talk->task == IRR_TCG_PROBING && talk->syncs_in_a_row > 2 * SYNCS_IN_A_PROBE) {
            return IRR_TCG_TALK_CONSOLE_LEADS;
        }
        if (talk->task == IRR_TCG_HOLDING) {
            return IRR_TCG_TALK_WAITING;
        }
    }
    if (!talk->receiving || talk->byte_deadline_ns == IRR_NEVER) {
        return IRR_TCG_TALK_NOTHING;
    }
    talk->bytes[talk->size++] = reader->value;
    talk->byte_deadline_ns = reader->start_ns + NEXT_BYTE_NS;
    return talk->task == IRR_TCG_LISTENING ? take_command_byte(talk) : take_reply_byte(talk);
}

void irr_tcg_talk_light(irr_tcg_talk_t *talk, bool on)
{
    if (on) {
        irr_tcg_reader_rise(&talk->reader, talk->port->now_ns);
        if (talk->task == IRR_TCG_HOLDING || talk->task == IRR_TCG_LISTENING) {
            renew_patience(talk);
        }
        set_timer(talk);
    }
}

irr_tcg_talk_event_t irr_tcg_talk_wake(irr_tcg_talk_t *talk)
{
    irr_tcg_talk_event_t event;
    if (talk->reader.open) {
        event = take_byte(talk);
    } else if (talk->receiving) {
        event = recover(talk);
    } else {
        event = give_up(talk, IRR_TCG_TALK_SILENT);
    }
    set_timer(talk);
    return event;
}

irr_tcg_talk_event_t irr_tcg_talk_reached(irr_tcg_talk_t *talk, uint8_t tag)
{
    uint8_t operation = irr_tcg_operation(talk->transaction.command);
    if (tag == TAG_ACKNOWLEDGED) {
        return finish(talk, IRR_TCG_TALK_HEARD);
    }
    if (talk->task == IRR_TCG_POLLING && irr_port_can_pause(talk->port)) {
        talk->command_due_ns = talk->port->now_ns + COMMAND_DELAY_LIMIT_NS;
    }
    if (tag == TAG_ANSWERED) {
        begin_receiving(talk, NEXT_BYTE_NS);
    } else if (talk->task != IRR_TCG_COMMANDING || irr_tcg_count(talk->transaction.command) == 0) {
        return finish(talk, IRR_TCG_TALK_DONE);
    } else if (operation == IRR_TCG_WRITE) {
        begin_receiving(talk, IRR_TCG_BYTE_LIMIT_NS);
    } else {
        renew_patience(talk);
    }
    talk->sent = talk->task == IRR_TCG_COMMANDING;
    set_timer(talk);
    return talk->task == IRR_TCG_LISTENING ? IRR_TCG_TALK_SYNCED : IRR_TCG_TALK_NOTHING;
}

irr_tcg_talk_event_t irr_tcg_talk_missed(irr_tcg_talk_t *talk)
{
    irr_tcg_talk_event_t event = IRR_TCG_TALK_NOTHING;
    if (talk->task == IRR_TCG_LISTENING || talk->sent) {
        talk->size = talk->receiving ? talk->size : 0;
        event = recover(talk);
    } else if (talk->task >= IRR_TCG_PROBING) {
        queue_sync_and_message(talk);
    }
    set_timer(talk);
    return event;
}
