/* What the console writes to its ports and reads from them. */
#include "proto/base/hash.h"
#include "proto/links/rollback/engine.h"

/* Several times what a console can do in the longest window. */
#define MAX_READS (1 << 22)

/* An emulator may report an access a few cycles late. The logs have to stay in order. */
static int64_t access_time(irrelay_rollback_t *engine, int64_t console_ns)
{
    engine->access_ns = irr_max(engine->access_ns, console_ns + engine->status.offset_ns);
    return engine->access_ns;
}

/* ---- Writing ---- */

/* Our level now, without the start that may have come with it. */
static irr_change_t own_level(const irrelay_rollback_t *engine)
{
    irr_change_t level = irr_timeline_before(&engine->own->timeline, IRR_NEVER);
    level.flags &= IRR_CHANGE_LED | IRR_CHANGE_READY;
    return level;
}

/* Changes at the same moment become one, unless the first is a start or precedes the checkpoint. */
static void change_level(irrelay_rollback_t *engine, int64_t console_ns, irr_change_t change)
{
    irr_timeline_t *timeline = &engine->own->timeline;
    irr_change_t level = own_level(engine);
    if (irr_same_level(&change, &level)) {
        return;
    }
    change.time_ns = access_time(engine, console_ns);
    if (change.time_ns <= level.time_ns) {
        if (timeline->end > irr_rollback_checkpoint(engine, engine->current)->changes &&
            !(irr_timeline_at(timeline, timeline->end - 1)->flags & IRR_CHANGE_START)) {
            timeline->end--;
        } else {
            change.time_ns = engine->access_ns = level.time_ns + 1;
        }
    }
    change.is_answer = engine->saw_light;
    engine->saw_light = false;
    engine->has_changed = true;
    if (!irr_timeline_add(timeline, &change)) {
        engine->error = IRRELAY_ERROR_NO_MEMORY;
    }
}

void irrelay_rollback_led(irrelay_rollback_t *rollback, int64_t time_ns, bool on)
{
    irr_change_t change = own_level(rollback);
    change.flags = (uint8_t)((change.flags & ~IRR_CHANGE_LED) | (on ? IRR_CHANGE_LED : 0));
    change_level(rollback, time_ns, change);
}

void irrelay_rollback_offer(irrelay_rollback_t *rollback, int64_t time_ns,
                            const irrelay_offer_t *offer)
{
    irr_change_t change = own_level(rollback);
    change.flags =
        (uint8_t)((change.flags & ~IRR_CHANGE_READY) | (offer->ready ? IRR_CHANGE_READY : 0));
    change.gate = offer->gate;
    /* Nobody looks at the parent's word but in a start, nor at that of a port in another mode. */
    if (offer->ready && rollback->host.seat != rollback->parent) {
        change.word = offer->word;
    }
    change_level(rollback, time_ns, change);
}

/* ---- Answers ---- */

/* The other seats that a read at this time takes into account. */
static uint32_t present_at(const irrelay_rollback_t *engine, int64_t time_ns)
{
    uint32_t present = 0;
    IRR_EACH_SEAT (seat, engine->others) {
        present |= time_ns >= engine->seats[seat].present_from_ns ? 1U << seat : 0;
    }
    return present;
}

static bool sees_light(irrelay_rollback_t *engine, uint32_t present, int64_t time_ns, bool fades)
{
    const irr_sensor_t sensor = {engine->host.sensor_tail_ns,
                                 fades ? engine->host.sensor_fade_ns : 0};
    bool lit = false;
    IRR_EACH_SEAT (seat, present) {
        irr_timeline_t timeline = irr_rollback_visible(engine, seat, time_ns);
        lit |= irr_timeline_lit(&timeline, &sensor, time_ns);
    }
    return lit;
}

static int64_t first_rise(irrelay_rollback_t *engine, uint32_t present, const irr_read_t *read)
{
    int64_t rise_ns = IRR_NEVER;
    IRR_EACH_SEAT (seat, present) {
        irr_timeline_t timeline = irr_rollback_visible(engine, seat, read->time_ns);
        rise_ns = irr_min(rise_ns, irr_timeline_next_rise(&timeline, read->from_ns, read->to_ns));
    }
    return rise_ns;
}

static bool all_ready(const irrelay_rollback_t *engine, uint32_t present, int64_t time_ns)
{
    bool ready = true;
    IRR_EACH_SEAT (seat, present) {
        ready &= (irr_timeline_before(&engine->seats[seat].timeline, time_ns).flags &
                  IRR_CHANGE_READY) != 0;
    }
    return ready;
}

/* A seat that has gone dark keeps its place, so that the others keep theirs. */
static irrelay_transfer_t assemble(const irrelay_rollback_t *engine, uint32_t present,
                                   const irr_change_t *start)
{
    irr_change_t levels[IRRELAY_MAX_SEATS] = {0};
    int count = 0, own = 0;
    IRR_EACH_SEAT (seat, engine->host.seats) {
        if (seat == engine->parent) {
            levels[count] = *start;
        } else if (seat == engine->host.seat || present >> seat & 1) {
            levels[count] = irr_timeline_before(&engine->seats[seat].timeline, start->time_ns);
        }
        own = seat == engine->host.seat ? count : own;
        count++;
    }
    irrelay_transfer_t transfer = {
        .start_ns = start->time_ns,
        .baud = (start->flags & IRR_CHANGE_BAUD) >> IRR_CHANGE_BAUD_SHIFT,
    };
    uint8_t positions[IRRELAY_MAX_SEATS] = {0};
    irr_chain_consoles(levels, count, &transfer, positions);
    transfer.position = positions[own];
    return transfer;
}

/* Returns a hash of the transfer that the read finds, or 0 if it finds none. */
static uint64_t find_transfer(const irrelay_rollback_t *engine, uint32_t present,
                              const irr_read_t *read, irrelay_transfer_t *transfer)
{
    const irr_timeline_t *parent = &engine->seats[engine->parent].timeline;
    bool has_parent = read->kind == IRR_READ_WORDS || present >> engine->parent & 1;
    const irr_change_t *start =
        has_parent ? irr_timeline_next_start(parent, read->from_ns, read->to_ns) : NULL;
    if (!start) {
        return 0;
    }
    *transfer = assemble(engine, present, start);
    uint64_t hash = irr_hash_word((uint64_t)transfer->start_ns, transfer->baud);
    hash = irr_hash(hash, transfer->words, sizeof(transfer->words));
    return irr_hash(hash, transfer->gates, sizeof(transfer->gates)) | 1;
}

static uint64_t answer(irrelay_rollback_t *engine, const irr_read_t *read,
                       irrelay_transfer_t *transfer)
{
    uint32_t present = present_at(engine, read->time_ns);
    switch (read->kind) {
    case IRR_READ_SENSOR:
    case IRR_READ_UNFADED:
        return sees_light(engine, present, read->time_ns, read->kind == IRR_READ_SENSOR);
    case IRR_READ_RISE:
        return (uint64_t)first_rise(engine, present, read);
    case IRR_READ_READY:
        return all_ready(engine, present, read->time_ns);
    default:
        return find_transfer(engine, present, read, transfer);
    }
}

/* ---- Reading ---- */

static uint64_t ask(irrelay_rollback_t *engine, irr_read_t read, irrelay_transfer_t *transfer)
{
    read.answer = answer(engine, &read, transfer);
    engine->last_read_ns = read.time_ns;
    if (engine->reads.end - engine->reads.first == MAX_READS ||
        !irr_queue_push(&engine->reads, &read)) {
        engine->error = IRRELAY_ERROR_NO_MEMORY;
    }
    return read.answer;
}

static bool sense(irrelay_rollback_t *engine, int64_t time_ns, irr_read_kind_t kind)
{
    bool lit = ask(engine, (irr_read_t){access_time(engine, time_ns), .kind = kind}, NULL);
    engine->saw_light |= lit;
    return lit;
}

bool irrelay_rollback_sense(irrelay_rollback_t *rollback, int64_t time_ns)
{
    return sense(rollback, time_ns, IRR_READ_SENSOR);
}

bool irr_rollback_sense_unfaded(irrelay_rollback_t *rollback, int64_t time_ns)
{
    return sense(rollback, time_ns, IRR_READ_UNFADED);
}

int64_t irrelay_rollback_next_rise(irrelay_rollback_t *rollback, int64_t time_ns, int64_t from_ns,
                                   int64_t to_ns)
{
    int64_t offset_ns = rollback->status.offset_ns;
    irr_read_t read = {access_time(rollback, time_ns), from_ns + offset_ns,
                       irr_min(to_ns, time_ns) + offset_ns, .kind = IRR_READ_RISE};
    int64_t rise_ns = (int64_t)ask(rollback, read, NULL);
    rollback->saw_light |= rise_ns != IRR_NEVER;
    return rise_ns == IRR_NEVER ? IRR_NEVER : rise_ns - offset_ns;
}

bool irrelay_rollback_ready(irrelay_rollback_t *rollback, int64_t time_ns)
{
    return ask(rollback, (irr_read_t){access_time(rollback, time_ns), .kind = IRR_READ_READY},
               NULL);
}

void irrelay_rollback_start(irrelay_rollback_t *rollback, int64_t time_ns, uint8_t baud,
                            uint16_t word, irrelay_transfer_t *transfer)
{
    *transfer =
        (irrelay_transfer_t){.baud = baud, .units = 1, .words = {word, 0xFFFF, 0xFFFF, 0xFFFF}};
    if (rollback->host.seat == rollback->parent) {
        irr_change_t start = own_level(rollback);
        start.flags |= IRR_CHANGE_START | (baud << IRR_CHANGE_BAUD_SHIFT & IRR_CHANGE_BAUD);
        start.word = word;
        change_level(rollback, time_ns, start);
        int64_t at_ns = rollback->access_ns;
        ask(rollback, (irr_read_t){at_ns, at_ns, at_ns + 1, .kind = IRR_READ_WORDS}, transfer);
    }
    transfer->start_ns = time_ns;
}

bool irrelay_rollback_next_transfer(irrelay_rollback_t *rollback, int64_t time_ns, int64_t from_ns,
                                    irrelay_transfer_t *transfer)
{
    int64_t offset_ns = rollback->status.offset_ns;
    irr_read_t read = {access_time(rollback, time_ns), from_ns + offset_ns, time_ns + offset_ns,
                       .kind = IRR_READ_START};
    if (!ask(rollback, read, transfer)) {
        return false;
    }
    transfer->start_ns -= offset_ns;
    return true;
}

/* ---- The log of reads ---- */

uint64_t irr_rollback_first_wrong_read(irrelay_rollback_t *engine, int64_t after_ns)
{
    uint64_t index =
        irr_queue_find(&engine->reads, irr_max(after_ns, engine->status.horizon_ns) + 1);
    for (; index < engine->reads.end; index++) {
        const irr_read_t *read = irr_queue_at(&engine->reads, index);
        irrelay_transfer_t transfer;
        if (answer(engine, read, &transfer) != read->answer) {
            break;
        }
    }
    return index;
}

int64_t irr_rollback_final(const irrelay_rollback_t *engine)
{
    uint64_t index = irr_queue_find(&engine->reads, engine->status.horizon_ns + 1);
    int64_t now_ns = irr_rollback_now(engine);
    if (index == engine->reads.end) {
        return now_ns;
    }
    return irr_min(now_ns, ((const irr_read_t *)irr_queue_at(&engine->reads, index))->time_ns);
}

/* ---- Tracing ---- */

static void trace_led(irrelay_rollback_t *engine, int seat, int64_t time_ns, bool on)
{
    if (on != engine->seats[seat].traced_on && engine->host.edge) {
        engine->seats[seat].traced_on = on;
        engine->host.edge(engine->host.user, &(irrelay_edge_t){time_ns, (uint8_t)seat, on});
    }
}

static void trace_moment(irrelay_rollback_t *engine, uint32_t seats, int64_t time_ns)
{
    IRR_EACH_SEAT (seat, seats) {
        irr_change_t change = irr_timeline_before(&engine->seats[seat].timeline, time_ns + 1);
        if (change.time_ns != time_ns) {
            continue;
        }
        trace_led(engine, seat, time_ns, change.flags & IRR_CHANGE_LED);
        if (change.flags & IRR_CHANGE_START && seat == engine->parent && engine->host.transfer) {
            irrelay_transfer_t transfer = assemble(engine, present_at(engine, time_ns), &change);
            engine->host.transfer(engine->host.user, &transfer);
        }
    }
}

void irr_rollback_trace(irrelay_rollback_t *engine)
{
    IRR_EACH_SEAT (seat, engine->status.dark) {
        trace_led(engine, seat, engine->traced_ns, false);
    }
    uint32_t own = 1U << engine->host.seat;
    for (;;) {
        int64_t next_ns = IRR_NEVER;
        IRR_EACH_SEAT (seat, own | irr_rollback_present(engine)) {
            next_ns = irr_min(
                next_ns, irr_timeline_next_ns(&engine->seats[seat].timeline, engine->traced_ns));
        }
        if (next_ns >= engine->status.horizon_ns) {
            break;
        }
        trace_moment(engine, own | present_at(engine, next_ns), next_ns);
        engine->traced_ns = next_ns + 1;
    }
    engine->traced_ns = engine->status.horizon_ns;
}
