/* The ports of consoles in lockstep: what each writes is logged, and what it reads is looked up in
 * the others' logs. `user` is the irr_lockstep_console_t, and the times given are its own. */
#include "proto/links/mirror/lockstep.h"

#define HALF_WORD_BITS 16

/* Returns the shared time. An emulator may report an access a few cycles late, but the logs have to
 * stay in order. */
static int64_t reach(irr_lockstep_console_t *console, int64_t time_ns)
{
    irr_lockstep_inlet_t *inlet = &console->inlet;
    return inlet->reached_ns = irr_max(inlet->reached_ns, time_ns + console->offset_ns);
}

/* Runs the others, and returns the time before which this read sees what they have done. */
static int64_t begin_read(irr_lockstep_console_t *console, int64_t time_ns)
{
    int64_t seen_ns = reach(console, time_ns) - IRR_LOCKSTEP_LATENCY_NS;
    irr_lockstep_run(console->lockstep, seen_ns);
    return seen_ns;
}

static void log_item(irr_lockstep_t *lockstep, irr_queue_t *log, const void *item)
{
    lockstep->is_out_of_memory |= !irr_queue_push(log, item);
}

static irr_change_t present_level(const irr_lockstep_console_t *console)
{
    const irr_outputs_t *outputs = &console->runner->port.outputs;
    return (irr_change_t){
        .time_ns = console->inlet.reached_ns,
        .gate = outputs->offer.gate,
        .word = outputs->offer.word,
        .flags =
            (outputs->led ? IRR_CHANGE_LED : 0) | (outputs->offer.ready ? IRR_CHANGE_READY : 0),
    };
}

static void log_level(irr_lockstep_console_t *console, int64_t time_ns)
{
    reach(console, time_ns);
    irr_change_t level = present_level(console);
    log_item(console->lockstep, &console->changes, &level);
}

/* ---- Light ---- */

static void led(void *user, int64_t time_ns, bool on)
{
    (void)on; /* the port has it already */
    log_level(user, time_ns);
}

static bool sees_light(irr_lockstep_console_t *console, int64_t time_ns, irr_sensor_t sensor)
{
    irr_lockstep_t *lockstep = console->lockstep;
    int64_t seen_ns = begin_read(console, time_ns);
    for (int other = 0; other < lockstep->count; other++) {
        if (other != console->index &&
            irr_timeline_lit(&lockstep->consoles[other].changes, &sensor, seen_ns)) {
            lockstep->activity.light_ns = seen_ns;
            return true;
        }
    }
    return false;
}

static bool sense(void *user, int64_t time_ns)
{
    irr_lockstep_console_t *console = user;
    return sees_light(console, time_ns, console->runner->sensor);
}

static bool sense_unfaded(void *user, int64_t time_ns)
{
    irr_lockstep_console_t *console = user;
    return sees_light(console, time_ns, irr_sensor_unfaded(console->runner->sensor));
}

static int64_t next_rise(void *user, int64_t after_ns, int64_t until_ns)
{
    irr_lockstep_console_t *console = user;
    irr_lockstep_t *lockstep = console->lockstep;
    begin_read(console, after_ns);
    int64_t shift_ns = console->offset_ns - IRR_RISE_DELAY_NS - IRR_LOCKSTEP_LATENCY_NS;
    int64_t rise_ns = IRR_NEVER;
    for (int other = 0; other < lockstep->count; other++) {
        if (other != console->index) {
            rise_ns = irr_min(rise_ns, irr_timeline_next_rise(&lockstep->consoles[other].changes,
                                                              after_ns + 1 + shift_ns,
                                                              until_ns + 1 + shift_ns));
        }
    }
    if (rise_ns == IRR_NEVER) {
        return IRR_NEVER;
    }
    lockstep->activity.light_ns = rise_ns;
    return rise_ns - shift_ns;
}

/* ---- Multi16 ---- */

static void offer(void *user, int64_t time_ns, const irrelay_offer_t *new_offer)
{
    irr_lockstep_console_t *console = user;
    if (!new_offer->ready) {
        console->inlet.unshown_from_ns = IRR_NEVER;
    }
    log_level(console, time_ns);
}

static bool others_ready(void *user, int64_t time_ns)
{
    irr_lockstep_console_t *console = user;
    const irr_lockstep_t *lockstep = console->lockstep;
    int64_t seen_ns = begin_read(console, time_ns);
    for (int other = 0; other < lockstep->count; other++) {
        irr_change_t level = irr_timeline_before(&lockstep->consoles[other].changes, seen_ns);
        if (other != console->index && !(level.flags & IRR_CHANGE_READY)) {
            return false;
        }
    }
    return true;
}

static void start_transfer(void *user, irrelay_transfer_t *transfer)
{
    irr_lockstep_console_t *parent = user;
    irr_lockstep_t *lockstep = parent->lockstep;
    int64_t own_start_ns = transfer->start_ns, seen_ns = begin_read(parent, own_start_ns);
    irr_change_t levels[IRRELAY_MAX_SEATS] = {present_level(parent)};
    for (int child = 1; child < lockstep->count; child++) {
        levels[child] = irr_timeline_before(&lockstep->consoles[child].changes, seen_ns);
        if (levels[child].flags & IRR_CHANGE_READY) {
            lockstep->activity.cable_ns = seen_ns;
        }
    }
    irr_chained_transfer_t chained = {{parent->inlet.reached_ns, transfer->baud}};
    irr_chain_consoles(levels, lockstep->count, &chained.transfer, chained.positions);
    log_item(lockstep, &lockstep->transfers, &chained);
    *transfer = chained.transfer;
    transfer->start_ns = own_start_ns;
}

/* A child needs only the parent to have got as far, because the parent has asked all the others.
 *
 * A child that the parent is running can overshoot by much more than the latency, in a long DMA.
 * The transfers that it could not see then reach it late, rather than never. */
static bool next_transfer(void *user, int64_t from_ns, int64_t time_ns,
                          irrelay_transfer_t *transfer)
{
    irr_lockstep_console_t *child = user, *parent = &child->lockstep->consoles[0];
    const irr_queue_t *transfers = &child->lockstep->transfers;
    int64_t *unshown_from_ns = &child->inlet.unshown_from_ns;
    int64_t shift_ns = child->offset_ns - IRR_LOCKSTEP_LATENCY_NS;
    int64_t first_ns = irr_min(from_ns + shift_ns, *unshown_from_ns), end_ns = time_ns + shift_ns;
    reach(child, time_ns);
    irr_lockstep_run_one(parent, end_ns);
    uint64_t index = irr_queue_find(transfers, first_ns);
    if (index >= irr_queue_find(transfers, end_ns)) {
        bool has_overtaken = parent->is_running && parent->inlet.reached_ns < end_ns;
        *unshown_from_ns = has_overtaken ? irr_max(first_ns, parent->inlet.reached_ns) : IRR_NEVER;
        return false;
    }
    const irr_chained_transfer_t *chained = irr_queue_at(transfers, index);
    *transfer = chained->transfer;
    transfer->start_ns -= shift_ns;
    transfer->position = chained->positions[child->index];
    *unshown_from_ns = IRR_NEVER;
    return true;
}

/* ---- The serial cable ---- */

static irr_lockstep_console_t *partner_of(const irr_lockstep_console_t *console)
{
    return &console->lockstep->consoles[!console->index];
}

static irr_serial_change_t serial_before(const irr_lockstep_console_t *console, int64_t time_ns)
{
    const irr_queue_t *changes = &console->serial_changes;
    uint64_t index = irr_queue_find(changes, time_ns);
    return index > changes->first ? *(irr_serial_change_t *)irr_queue_at(changes, index - 1)
                                  : (irr_serial_change_t){0};
}

static void serial_offer(void *user, int64_t time_ns, const irrelay_serial_offer_t *new_offer)
{
    irr_lockstep_console_t *console = user;
    irr_serial_change_t last = serial_before(console, IRR_NEVER);
    const irrelay_serial_offer_t *old = &last.offer;
    if (new_offer->word != old->word || new_offer->is_waiting != old->is_waiting ||
        new_offer->is_out_low != old->is_out_low) {
        irr_serial_change_t change = {reach(console, time_ns), *new_offer, last.wait_number};
        change.wait_number += new_offer->is_waiting && !old->is_waiting;
        log_item(console->lockstep, &console->serial_changes, &change);
    }
}

/* A partner takes its word a few microseconds late. Until then it presents nothing, so that it
 * cannot be taken to be ready for the next. */
static irr_serial_change_t read_partner(irr_lockstep_console_t *console, int64_t time_ns)
{
    const irr_lockstep_console_t *partner = partner_of(console);
    irr_serial_change_t seen = serial_before(partner, begin_read(console, time_ns));
    bool is_served = seen.offer.is_waiting && seen.wait_number == partner->inlet.word_wait_number;
    return is_served ? (irr_serial_change_t){0} : seen;
}

static uint32_t serial_swap(void *user, int64_t time_ns, uint32_t word)
{
    irr_lockstep_console_t *console = user;
    irr_serial_change_t seen = read_partner(console, time_ns);
    if (!seen.offer.is_waiting) {
        return IRR_SERIAL_IDLE_WORD;
    }
    irr_lockstep_t *lockstep = console->lockstep;
    irr_lockstep_inlet_t *inlet = &partner_of(console)->inlet;
    inlet->word = word;
    inlet->word_ns = console->inlet.reached_ns;
    inlet->word_wait_number = seen.wait_number;
    /* The two consoles may take turns with the clock, and the log has to stay in order. */
    lockstep->activity.cable_ns = irr_max(lockstep->activity.cable_ns, inlet->word_ns);
    const irrelay_frame_t frame = {
        lockstep->activity.cable_ns,
        {(uint16_t)word, (uint16_t)(word >> HALF_WORD_BITS), (uint16_t)seen.offer.word,
         (uint16_t)(seen.offer.word >> HALF_WORD_BITS)},
        IRRELAY_FRAME_NORMAL32,
    };
    log_item(lockstep, &lockstep->serial_words, &frame);
    return seen.offer.word;
}

static bool serial_receive(void *user, int64_t time_ns, uint32_t *word)
{
    irr_lockstep_console_t *console = user;
    int64_t seen_ns = begin_read(console, time_ns);
    irr_serial_change_t own = serial_before(console, IRR_NEVER);
    *word = console->inlet.word;
    return own.offer.is_waiting && own.wait_number == console->inlet.word_wait_number &&
           console->inlet.word_ns < seen_ns;
}

static bool serial_is_in_low(void *user, int64_t time_ns)
{
    return read_partner(user, time_ns).offer.is_out_low;
}

irr_wiring_t irr_lockstep_wiring(irr_lockstep_console_t *console)
{
    irr_wiring_t wiring = {
        .user = console,
        .led = led,
        .sense = sense,
        .next_rise = next_rise,
        .sense_unfaded = sense_unfaded,
        .is_child = console->index > 0,
        .offer = offer,
        .others_ready = others_ready,
        .start_transfer = start_transfer,
        .next_transfer = next_transfer,
    };
    if (console->lockstep->count == 2) {
        wiring.serial_offer = serial_offer;
        wiring.serial_swap = serial_swap;
        wiring.serial_receive = serial_receive;
        wiring.serial_is_in_low = serial_is_in_low;
    }
    return wiring;
}
