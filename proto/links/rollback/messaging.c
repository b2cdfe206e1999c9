/* Sends our signal to the other seats, and receives theirs. */
#include "proto/links/rollback/engine.h"

#define HEARTBEAT_NS (100 * IRR_MS)
#define PROGRESS_GAP_NS (16 * IRR_MS)
/* On a cable nearly every message makes the others replay, so they get fewer and fuller ones. */
#define CABLE_GAP_NS (8 * IRR_MS)
#define RETRY_NS (20 * IRR_MS)
#define MAX_ROUND_TRIP_NS (2 * IRR_SECOND)
/* A sample moves the estimate of the round trip by its distance from it, divided by one of these.
 */
#define RISING_DIVISOR 4
#define FALLING_DIVISOR 32

/* Room for the changes has been reserved. */
static void apply(irr_seat_t *seat, irr_timeline_t *timeline, const irr_rollback_message_t *message)
{
    seat->summary = message->summary;
    if (message->rewrite_ns == IRR_NEVER) {
        return;
    }
    irr_rewrites_add(&seat->rewrites, message->summary.number, message->rewrite_ns);
    irr_queue_cut(timeline, irr_queue_find(timeline, message->rewrite_ns));
    for (size_t i = 0; i < message->count; i++) {
        irr_timeline_add(timeline, &message->changes[i]);
    }
}

/* ---- Receiving ---- */

int irrelay_rollback_receive(irrelay_rollback_t *rollback, int seat, const void *data, size_t size)
{
    if (seat < 0 || seat >= IRRELAY_MAX_SEATS || !(rollback->others >> seat & 1)) {
        return IRRELAY_ERROR_INVALID;
    }
    irr_seat_t *sender = &rollback->seats[seat];
    irr_rollback_message_t message;
    int error = irr_rollback_decode(data, size, &message, rollback->incoming);
    if (error) {
        return error;
    }
    if (message.summary.number != sender->summary.number + 1) {
        return IRRELAY_ERROR_ORDER;
    }
    if (!irr_queue_reserve(&sender->timeline, message.count)) {
        return IRRELAY_ERROR_NO_MEMORY;
    }
    apply(sender, &sender->timeline, &message);
    if (sender->present_from_ns != IRR_NEVER && message.rewrite_ns != IRR_NEVER) {
        rollback->status.too_late += message.rewrite_ns < rollback->status.horizon_ns;
    }
    rollback->unchecked_ns = irr_min(rollback->unchecked_ns, message.rewrite_ns);
    return IRRELAY_OK;
}

/* The estimate follows the slower round trips, which are the ones that the window must cover. */
static void update_round_trip(irrelay_rollback_t *engine, uint64_t ack)
{
    uint64_t sent = engine->own->summary.number;
    if (ack > sent || sent - ack >= IRR_ROLLBACK_TIMED_MESSAGES) {
        return;
    }
    int64_t sample_ns =
        irr_min(engine->wall_ns - engine->sent_wall_ns[ack % IRR_ROLLBACK_TIMED_MESSAGES],
                MAX_ROUND_TRIP_NS);
    int64_t error_ns = sample_ns - engine->status.round_trip_ns;
    engine->status.round_trip_ns += error_ns / (error_ns > 0 ? RISING_DIVISOR : FALLING_DIVISOR);
}

void irr_rollback_note_arrivals(irrelay_rollback_t *engine)
{
    engine->status.paused = 0;
    IRR_EACH_SEAT (index, engine->others) {
        irr_seat_t *seat = &engine->seats[index];
        if (seat->summary.number > seat->heard) {
            seat->heard = seat->summary.number;
            seat->heard_wall_ns = engine->wall_ns;
        }
        if (seat->summary.acks[engine->host.seat] > seat->timed) {
            seat->timed = seat->summary.acks[engine->host.seat];
            update_round_trip(engine, seat->timed);
        }
        engine->status.paused |= seat->summary.paused ? 1U << index : 0;
    }
}

/* ---- Sending ---- */

/* Changes that we sent before a rollback are not retracted until the replay contradicts them or has
 * run past their time. The replay usually repeats them, and then no other seat has to rewind. */
int64_t irr_rollback_compare_with_sent(irrelay_rollback_t *engine)
{
    const irr_timeline_t *real = &engine->own->timeline, *sent = &engine->sent;
    uint64_t i = irr_queue_find(real, engine->agreed_ns);
    uint64_t j = irr_queue_find(sent, engine->agreed_ns);
    while (i < real->end && j < sent->end &&
           irr_timeline_at(real, i)->time_ns == irr_timeline_at(sent, j)->time_ns &&
           irr_same_level(irr_timeline_at(real, i), irr_timeline_at(sent, j))) {
        i++, j++;
    }
    int64_t now_ns = irr_rollback_now(engine);
    int64_t stale_ns = j < sent->end ? irr_timeline_at(sent, j)->time_ns : IRR_NEVER;
    engine->stale_ns = stale_ns;
    int64_t unsent_ns = stale_ns < now_ns ? stale_ns : IRR_NEVER;
    if (i < real->end) {
        unsent_ns = irr_min(stale_ns, irr_timeline_at(real, i)->time_ns);
    }
    engine->agreed_ns = irr_min(unsent_ns, now_ns);
    return unsent_ns;
}

/* How far our signal is complete. Once a withheld answer is shown to the console, it may have to
 * rewind to that answer, so nothing later counts. */
static int64_t complete_until_ns(const irrelay_rollback_t *engine)
{
    return irr_min(irr_rollback_now(engine), engine->first_withheld_ns);
}

static irr_rollback_message_t compose(const irrelay_rollback_t *engine, int64_t unsent_ns)
{
    irr_rollback_message_t message = {
        .summary = {.number = engine->own->summary.number + 1,
                    .paused = engine->paused,
                    .present = (uint8_t)irr_rollback_present(engine),
                    .now_ns = complete_until_ns(engine)},
        .rewrite_ns = unsent_ns,
    };
    memcpy(message.summary.acks, engine->acks, sizeof(engine->acks));
    const irr_timeline_t *timeline = &engine->own->timeline;
    uint64_t first = irr_queue_find(timeline, unsent_ns);
    if (first < timeline->end) {
        message.changes = irr_timeline_at(timeline, first);
        message.count = (size_t)(timeline->end - first);
    }
    if (message.count > IRR_ROLLBACK_MAX_CHANGES) {
        message.count = IRR_ROLLBACK_MAX_CHANGES;
        message.summary.now_ns =
            irr_min(message.summary.now_ns, message.changes[message.count].time_ns);
    }
    message.summary.final_ns = irr_min(irr_rollback_final(engine), message.summary.now_ns);
    return message;
}

static void send_message(irrelay_rollback_t *engine, int64_t unsent_ns)
{
    irr_rollback_message_t message = compose(engine, unsent_ns);
    irr_writer_t writer = irr_writer(engine->outgoing, sizeof(engine->outgoing));
    irr_rollback_encode(&writer, &message);
    if (!irr_queue_reserve(&engine->sent, message.count) ||
        engine->host.send(engine->host.user, engine->outgoing, irr_written(&writer)) != 0) {
        engine->retry_wall_ns = engine->wall_ns + RETRY_NS;
        return;
    }
    if (unsent_ns != IRR_NEVER && engine->stale_ns != IRR_NEVER) {
        irr_rewrites_add(&engine->retractions, message.summary.number, engine->stale_ns);
    }
    apply(engine->own, &engine->sent, &message);
    engine->sent_wall_ns[message.summary.number % IRR_ROLLBACK_TIMED_MESSAGES] = engine->wall_ns;
    engine->owes_ack = false;
}

static int64_t next_message_wall_ns(const irrelay_rollback_t *engine, int64_t unsent_ns, bool idle)
{
    const irr_seat_summary_t *last_sent = &engine->own->summary;
    bool moved = last_sent->now_ns != complete_until_ns(engine);
    int64_t gap_ns = HEARTBEAT_NS;
    if (unsent_ns != IRR_NEVER || engine->owes_ack || (moved && idle)) {
        gap_ns = irr_rollback_on_cable(engine) ? CABLE_GAP_NS : 0;
    } else if (moved || last_sent->paused != engine->paused ||
               last_sent->present != irr_rollback_present(engine)) {
        gap_ns = PROGRESS_GAP_NS;
    }
    int64_t last_ns = engine->sent_wall_ns[last_sent->number % IRR_ROLLBACK_TIMED_MESSAGES];
    return irr_max(last_ns + gap_ns, engine->retry_wall_ns);
}

int64_t irr_rollback_send(irrelay_rollback_t *engine, bool idle)
{
    for (;;) {
        int64_t unsent_ns = irr_rollback_compare_with_sent(engine);
        int64_t due_ns = next_message_wall_ns(engine, unsent_ns, idle);
        if (due_ns > engine->wall_ns) {
            return due_ns;
        }
        send_message(engine, unsent_ns);
    }
}
