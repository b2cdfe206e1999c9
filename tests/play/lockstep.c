/* Exact lockstep: a console that reads its port is suspended until all the others have got as far.
 * This is what the rollback and mirror links have to equal, so it shares none of their logic. */
#include "tests/play/trial.h"

#include "proto/signal/light.h"

#include <stdlib.h>
#include <ucontext.h>

/* The manual promises that a sensor which interrupts gets its light this much later. */
#define RISE_DELAY_NS 74001
#define STACK_BYTES (64 * 1024)

typedef struct {
    int64_t time_ns;
    irrelay_offer_t offer;
} timed_offer_t;

typedef struct {
    int64_t time_ns;
    irrelay_serial_offer_t offer;
    int64_t waiting_since_ns;
} timed_serial_offer_t;

typedef struct lockstep lockstep_t;

typedef struct {
    lockstep_t *lockstep;
    int seat;
    const trial_seat_t *player;
    trial_record_t *record;
    test_machine_t *machine;
    ucontext_t context;
    void *stack;
    int64_t offset_ns;
    int64_t reached_ns; /* it will do nothing more before this shared time */
    irr_queue_t offers, serial_offers;
    struct {
        int64_t time_ns, for_wait_since_ns;
        uint32_t word;
    } arrival;                            /* of the last word that the partner clocked */
    irr_light_t light[IRRELAY_MAX_SEATS]; /* from each of the others */
} runner_t;

struct lockstep {
    runner_t *runners[IRRELAY_MAX_SEATS]; /* in the order of the chain */
    int count;
    int64_t latency_ns;
    ucontext_t scheduler;
};

static runner_t *starting; /* makecontext() cannot pass a pointer */

static runner_t *furthest_behind(const lockstep_t *lockstep)
{
    runner_t *last = lockstep->runners[0];
    for (int i = 1; i < lockstep->count; i++) {
        last = lockstep->runners[i]->reached_ns < last->reached_ns ? lockstep->runners[i] : last;
    }
    return last;
}

static int64_t reach(runner_t *runner, int64_t time_ns)
{
    return runner->reached_ns = irr_max(runner->reached_ns, time_ns + runner->offset_ns);
}

/* Returns the time before which the console sees what the others have done. */
static int64_t wait_for_others(runner_t *runner, int64_t time_ns)
{
    reach(runner, time_ns);
    while (furthest_behind(runner->lockstep)->reached_ns < runner->reached_ns) {
        swapcontext(&runner->context, &furthest_behind(runner->lockstep)->context);
    }
    return runner->reached_ns - runner->lockstep->latency_ns;
}

/* ---- Light ---- */

static void led(void *user, int64_t time_ns, bool on)
{
    runner_t *runner = user;
    irrelay_edge_t edge = {reach(runner, time_ns), (uint8_t)runner->seat, on};
    assert_true(irr_queue_push(&runner->record->edges, &edge));
    for (int i = 0; i < runner->lockstep->count; i++) {
        runner_t *other = runner->lockstep->runners[i];
        if (other != runner) {
            assert_true(irr_light_add(&other->light[runner->seat], edge.time_ns, on));
        }
    }
}

static bool sense(void *user, int64_t time_ns)
{
    runner_t *runner = user;
    int64_t shared_ns = wait_for_others(runner, time_ns);
    bool lit = false;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        lit |= irr_light_sense(&runner->light[seat], &runner->machine->console->sensor, shared_ns);
    }
    return lit;
}

static int64_t next_rise(void *user, int64_t after_ns, int64_t until_ns)
{
    runner_t *runner = user;
    wait_for_others(runner, after_ns);
    int64_t shift_ns = runner->offset_ns - RISE_DELAY_NS - runner->lockstep->latency_ns;
    int64_t rise_ns = IRR_NEVER;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        rise_ns = irr_min(rise_ns, irr_light_next_rise(&runner->light[seat],
                                                       &runner->machine->console->sensor,
                                                       after_ns + shift_ns, until_ns + shift_ns));
    }
    return rise_ns == IRR_NEVER ? IRR_NEVER : rise_ns - shift_ns;
}

/* ---- The cable ---- */

static void offer(void *user, int64_t time_ns, const irrelay_offer_t *new_offer)
{
    runner_t *runner = user;
    assert_true(
        irr_queue_push(&runner->offers, &(timed_offer_t){reach(runner, time_ns), *new_offer}));
}

static irrelay_offer_t offer_before(const runner_t *runner, int64_t shared_ns)
{
    uint64_t index = irr_queue_find(&runner->offers, shared_ns);
    return index ? ((timed_offer_t *)irr_queue_at(&runner->offers, index - 1))->offer
                 : (irrelay_offer_t){0};
}

static bool others_ready(void *user, int64_t time_ns)
{
    runner_t *runner = user;
    int64_t shared_ns = wait_for_others(runner, time_ns);
    for (int i = 0; i < runner->lockstep->count; i++) {
        const runner_t *other = runner->lockstep->runners[i];
        if (other != runner && !offer_before(other, shared_ns).ready) {
            return false;
        }
    }
    return true;
}

/* The parent clocks in everyone's word, and the children copy the result. */
static void start_transfer(void *user, irrelay_transfer_t *transfer)
{
    runner_t *parent = user;
    const lockstep_t *lockstep = parent->lockstep;
    int64_t seen_ns = wait_for_others(parent, transfer->start_ns);
    irrelay_transfer_t whole = {parent->reached_ns, transfer->baud,
                                .words = {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}};
    for (int i = 0; i < lockstep->count; i++) {
        irrelay_offer_t given =
            i == 0 ? parent->machine->console->offer : offer_before(lockstep->runners[i], seen_ns);
        whole.words[whole.units++] = given.ready ? given.word : 0xFFFF;
        if (given.gate && whole.units + lockstep->count - i <= IRRELAY_MAX_SEATS) {
            whole.gates[whole.units++] = given.gate;
        }
    }
    assert_true(irr_queue_push(&parent->record->transfers, &whole));
    whole.start_ns = transfer->start_ns;
    *transfer = whole;
}

static bool next_transfer(void *user, int64_t from_ns, int64_t time_ns,
                          irrelay_transfer_t *transfer)
{
    runner_t *runner = user;
    const irr_queue_t *transfers = &runner->lockstep->runners[0]->record->transfers;
    wait_for_others(runner, time_ns);
    int64_t shift_ns = runner->offset_ns - runner->lockstep->latency_ns;
    uint64_t index = irr_queue_find(transfers, from_ns + shift_ns);
    if (index >= irr_queue_find(transfers, time_ns + shift_ns)) {
        return false;
    }
    *transfer = *(irrelay_transfer_t *)irr_queue_at(transfers, index);
    transfer->start_ns -= shift_ns;
    for (int i = 0; runner->lockstep->runners[i] != runner; i++) {
        transfer->position += transfer->gates[transfer->position + 1] ? 2 : 1;
    }
    return true;
}

/* ---- The serial cable ---- */

static timed_serial_offer_t serial_offer_before(const runner_t *runner, int64_t shared_ns)
{
    uint64_t index = irr_queue_find(&runner->serial_offers, shared_ns);
    return index ? *(timed_serial_offer_t *)irr_queue_at(&runner->serial_offers, index - 1)
                 : (timed_serial_offer_t){0};
}

static void serial_offer(void *user, int64_t time_ns, const irrelay_serial_offer_t *new_offer)
{
    runner_t *runner = user;
    timed_serial_offer_t last = serial_offer_before(runner, IRR_NEVER);
    int64_t shared_ns = reach(runner, time_ns);
    const timed_serial_offer_t next = {shared_ns, *new_offer,
                                       last.offer.is_waiting ? last.waiting_since_ns : shared_ns};
    assert_true(irr_queue_push(&runner->serial_offers, &next));
}

static runner_t *partner_of(const runner_t *runner)
{
    return runner->lockstep->runners[runner == runner->lockstep->runners[0]];
}

static timed_serial_offer_t look_at_partner(runner_t *runner, int64_t time_ns)
{
    const runner_t *partner = partner_of(runner);
    timed_serial_offer_t seen = serial_offer_before(partner, wait_for_others(runner, time_ns));
    return seen.offer.is_waiting && seen.waiting_since_ns == partner->arrival.for_wait_since_ns
               ? (timed_serial_offer_t){0}
               : seen;
}

static uint32_t serial_swap(void *user, int64_t time_ns, uint32_t word)
{
    runner_t *runner = user, *partner = partner_of(runner);
    timed_serial_offer_t seen = look_at_partner(runner, time_ns);
    if (!seen.offer.is_waiting) {
        return UINT32_MAX;
    }
    partner->arrival.time_ns = runner->reached_ns;
    partner->arrival.for_wait_since_ns = seen.waiting_since_ns;
    partner->arrival.word = word;
    return seen.offer.word;
}

static bool serial_receive(void *user, int64_t time_ns, uint32_t *word)
{
    runner_t *runner = user;
    int64_t seen_ns = wait_for_others(runner, time_ns);
    *word = runner->arrival.word;
    return runner->arrival.time_ns < seen_ns &&
           runner->arrival.for_wait_since_ns ==
               serial_offer_before(runner, IRR_NEVER).waiting_since_ns;
}

static bool serial_is_in_low(void *user, int64_t time_ns)
{
    return look_at_partner(user, time_ns).offer.is_out_low;
}

/* ---- Running ---- */

static void run_frames(void)
{
    runner_t *runner = starting;
    console_t *console = runner->machine->console;
    const console_frame_t *frame = runner->machine->state;
    const trial_record_t *committed = &runner->player->record;
    swapcontext(&runner->context, &runner->lockstep->scheduler);
    for (size_t i = 0; i < committed->count; i++) {
        runner->offset_ns = committed->frames[i].offset_ns;
        machine_run_frame(runner->machine, runner->player->inputs[i]);
        console->class->save(console, runner->machine->state);
        runner->record->frames[i] =
            (trial_frame_t){runner->offset_ns, frame->time_ns + runner->offset_ns,
                            machine_fingerprint(console, runner->machine->state)};
    }
    runner->reached_ns = IRR_NEVER;
}

static void start(runner_t *runner)
{
    runner->machine = trial_switch_on(runner->player);
    console_t *console = runner->machine->console;
    console->port->wiring = (irr_wiring_t){
        .user = runner,
        .led = led,
        .sense = sense,
        .next_rise = next_rise,
        .is_child = runner != runner->lockstep->runners[0],
        .offer = offer,
        .others_ready = others_ready,
        .start_transfer = start_transfer,
        .next_transfer = next_transfer,
    };
    /* Only the mirror link has a latency, and only it carries this cable. */
    if (runner->lockstep->latency_ns && runner->lockstep->count == 2) {
        console->port->wiring.serial_offer = serial_offer;
        console->port->wiring.serial_swap = serial_swap;
        console->port->wiring.serial_receive = serial_receive;
        console->port->wiring.serial_is_in_low = serial_is_in_low;
    }
    runner->offset_ns = -console->time_ns;
    runner->serial_offers.item_bytes = sizeof(timed_serial_offer_t);
    runner->offers.item_bytes = sizeof(timed_offer_t);
    offer(runner, console->time_ns, &console->offer);
    if (console->led) {
        led(runner, console->time_ns, true);
    }

    runner->stack = malloc(STACK_BYTES);
    getcontext(&runner->context);
    runner->context.uc_stack = (stack_t){.ss_sp = runner->stack, .ss_size = STACK_BYTES};
    runner->context.uc_link = &runner->lockstep->scheduler;
    makecontext(&runner->context, run_frames, 0);
    starting = runner;
    swapcontext(&runner->lockstep->scheduler, &runner->context);
}

void lockstep_run(const trial_t *trial, trial_record_t records[IRRELAY_MAX_SEATS])
{
    static lockstep_t lockstep;
    lockstep.count = 0;
    lockstep.latency_ns = trial->latency_ns;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (trial->players[seat].rom) {
            runner_t *runner = lockstep.runners[lockstep.count++] = calloc(1, sizeof(*runner));
            assert_non_null(runner);
            runner->lockstep = &lockstep;
            runner->seat = seat;
            runner->player = &trial->players[seat];
            runner->record = &records[seat];
        }
    }
    for (int i = 0; i < lockstep.count; i++) {
        start(lockstep.runners[i]);
    }
    while (furthest_behind(&lockstep)->reached_ns != IRR_NEVER) {
        swapcontext(&lockstep.scheduler, &furthest_behind(&lockstep)->context);
    }
    for (int i = 0; i < lockstep.count; i++) {
        machine_close(lockstep.runners[i]->machine);
        irr_queue_free(&lockstep.runners[i]->offers);
        irr_queue_free(&lockstep.runners[i]->serial_offers);
        free(lockstep.runners[i]->stack);
        free(lockstep.runners[i]);
    }
}
