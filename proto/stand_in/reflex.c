#include "proto/stand_in/reflex.h"

#include <string.h>

#define BYTE_CELLS 9
/* From the start of a byte: when its last pulse is past, and when its echo may begin. */
#define BYTE_END_HALF_CELLS 17
#define ECHO_START_HALF_CELLS 21
#define LONG_AGO_NS (-IRR_MAX_TIME_NS)

/* An echo first waits. Then each cell has a phase that may light the LED and one that ends it. */
enum {
    ECHO_WAITING,
    ECHO_FIRST_CELL,
    ECHO_OVER = ECHO_FIRST_CELL + 2 * BYTE_CELLS
};

void irr_reflex_init(irr_reflex_t *reflex, irr_reflex_sink_t sink)
{
    memset(reflex, 0, sizeof *reflex);
    reflex->sink = sink;
    for (size_t i = 0; i < IRR_COUNT(reflex->rises_ns); i++) {
        reflex->rises_ns[i] = LONG_AGO_NS;
    }
}

static void set_led(irr_reflex_t *reflex, bool on)
{
    if (reflex->lit != on) {
        reflex->lit = on;
        reflex->sink.led(reflex->sink.user, reflex->now_ns, on);
    }
}

static void report(irr_reflex_t *reflex, uint8_t tag, bool failed)
{
    irr_step_report_t report = {reflex->now_ns, reflex->generation, tag, failed};
    reflex->sink.report(reflex->sink.user, &report);
}

static void drop_everything(irr_reflex_t *reflex)
{
    reflex->queue.count = 0;
    reflex->pattern_size = 0;
    reflex->bytes = (irr_byte_counter_t){0};
    reflex->busy = false;
    set_led(reflex, false);
}

static void fail(irr_reflex_t *reflex)
{
    drop_everything(reflex);
    reflex->halted = true;
    report(reflex, 0, true);
}

bool irr_reflex_put(irr_reflex_t *reflex, irr_step_t step)
{
    if (step.kind == IRR_STEP_CLEAR) {
        drop_everything(reflex);
        reflex->halted = false;
        reflex->generation = step.value;
        return true;
    }
    return reflex->halted || irr_steps_push(&reflex->queue, step);
}

static void stay_until(irr_reflex_t *reflex, int64_t time_ns)
{
    reflex->busy = true;
    reflex->due_ns = irr_max(time_ns, reflex->now_ns);
}

static void start_limit(irr_reflex_t *reflex)
{
    int64_t limit_ns = reflex->step.ns;
    stay_until(reflex, limit_ns == IRR_NO_LIMIT ? IRR_NEVER : reflex->now_ns + limit_ns);
}

static bool is_running(const irr_reflex_t *reflex, irr_step_kind_t kind)
{
    return reflex->busy && reflex->step.kind == kind;
}

/* ---- Echoing a sum ---- */

static int64_t byte_end_ns(const irr_byte_counter_t *bytes)
{
    return bytes->open ? bytes->start_ns + bytes->cell_ns * BYTE_END_HALF_CELLS / 2 : IRR_NEVER;
}

static void await_sum(irr_reflex_t *reflex)
{
    const irr_byte_counter_t *bytes = &reflex->bytes;
    if (bytes->count < reflex->step.count) {
        start_limit(reflex);
    } else if (bytes->count > reflex->step.count || bytes->sum != reflex->step.value) {
        fail(reflex);
    } else {
        reflex->phase = ECHO_FIRST_CELL;
        reflex->step.value = bytes->last;
        stay_until(reflex, bytes->start_ns + bytes->cell_ns * ECHO_START_HALF_CELLS / 2);
    }
}

static void end_byte(irr_reflex_t *reflex)
{
    reflex->bytes.open = false;
    reflex->bytes.sum = (uint8_t)(reflex->bytes.sum + reflex->bytes.last);
    reflex->bytes.count++;
    if (is_running(reflex, IRR_STEP_ECHO_SUM) && reflex->phase == ECHO_WAITING) {
        await_sum(reflex);
    }
}

static void count_rise(irr_byte_counter_t *bytes, int64_t time_ns)
{
    if (!bytes->open) {
        bytes->open = true;
        bytes->start_ns = time_ns;
        bytes->last = 0xFF;
        return;
    }
    int64_t cell = (time_ns - bytes->start_ns + bytes->cell_ns / 2) / bytes->cell_ns;
    if (cell >= 1 && cell < BYTE_CELLS) {
        bytes->last &= (uint8_t) ~(1U << (cell - 1));
    }
}

static void continue_echo(irr_reflex_t *reflex)
{
    unsigned half_cell = reflex->phase++ - ECHO_FIRST_CELL;
    if (half_cell % 2 == 0) {
        unsigned dark_cells = (unsigned)reflex->step.value << 1;
        set_led(reflex, !(dark_cells >> (half_cell / 2) & 1));
        stay_until(reflex, reflex->now_ns + reflex->step.short_ns);
    } else {
        set_led(reflex, false);
        stay_until(reflex, reflex->now_ns + reflex->bytes.cell_ns - reflex->step.short_ns);
    }
}

/* ---- Running steps ---- */

static void begin_step(irr_reflex_t *reflex)
{
    const irr_step_t step = *irr_steps_peek(&reflex->queue);
    irr_steps_pop(&reflex->queue);
    reflex->step = step;
    reflex->phase = 0;
    switch (step.kind) {
    case IRR_STEP_REPORT:
        report(reflex, step.value, false);
        break;
    case IRR_STEP_PULSE:
        set_led(reflex, true);
        stay_until(reflex, reflex->now_ns + step.short_ns);
        break;
    case IRR_STEP_ON:
    case IRR_STEP_OFF:
        set_led(reflex, step.kind == IRR_STEP_ON);
        stay_until(reflex, reflex->now_ns + step.ns);
        break;
    case IRR_STEP_AT:
        stay_until(reflex, step.ns);
        break;
    case IRR_STEP_WAIT_LIGHT:
    case IRR_STEP_WAIT_DARK:
        if (reflex->sees_light != (step.kind == IRR_STEP_WAIT_LIGHT)) {
            start_limit(reflex);
        }
        break;
    case IRR_STEP_WAIT_PULSES:
        if (step.count > 0) {
            start_limit(reflex);
        }
        break;
    case IRR_STEP_INTERVAL:
        if (reflex->pattern_size == IRR_MAX_PATTERN_INTERVALS) {
            fail(reflex);
        } else {
            reflex->pattern[reflex->pattern_size++] = step;
        }
        break;
    case IRR_STEP_WAIT_PATTERN:
        start_limit(reflex);
        break;
    case IRR_STEP_COUNT_BYTES:
        reflex->bytes = (irr_byte_counter_t){.cell_ns = step.short_ns};
        break;
    case IRR_STEP_ECHO_SUM:
        await_sum(reflex);
        break;
    default:
        fail(reflex);
    }
}

/* The running step's time has come. */
static void continue_step(irr_reflex_t *reflex)
{
    const irr_step_t *step = &reflex->step;
    reflex->busy = false;
    switch (step->kind) {
    case IRR_STEP_PULSE:
        if (reflex->phase++ == 0) {
            set_led(reflex, false);
            stay_until(reflex, reflex->now_ns + step->ns - step->short_ns);
        }
        break;
    case IRR_STEP_ON:
    case IRR_STEP_OFF:
    case IRR_STEP_AT:
        break;
    case IRR_STEP_ECHO_SUM:
        if (reflex->phase == ECHO_WAITING) {
            fail(reflex);
        } else if (reflex->phase < ECHO_OVER) {
            continue_echo(reflex);
        }
        break;
    default:
        fail(reflex);
    }
}

int64_t irr_reflex_next_ns(const irr_reflex_t *reflex)
{
    int64_t idle_ns = reflex->queue.count ? reflex->now_ns : IRR_NEVER;
    return irr_min(reflex->busy ? reflex->due_ns : idle_ns, byte_end_ns(&reflex->bytes));
}

void irr_reflex_advance(irr_reflex_t *reflex, int64_t time_ns)
{
    for (int64_t next_ns; (next_ns = irr_reflex_next_ns(reflex)) <= time_ns;) {
        reflex->now_ns = next_ns;
        if (byte_end_ns(&reflex->bytes) == next_ns) {
            end_byte(reflex);
        } else if (reflex->busy) {
            continue_step(reflex);
        } else {
            begin_step(reflex);
        }
    }
    reflex->now_ns = irr_max(reflex->now_ns, time_ns);
}

/* ---- Light ---- */

static bool pattern_fits(const irr_reflex_t *reflex)
{
    for (size_t age = 0; age < reflex->pattern_size; age++) {
        const irr_step_t *wanted = &reflex->pattern[reflex->pattern_size - 1 - age];
        int64_t interval_ns = reflex->rises_ns[age] - reflex->rises_ns[age + 1];
        if (interval_ns < wanted->short_ns ||
            (wanted->ns != IRR_NO_LIMIT && interval_ns > wanted->ns)) {
            return false;
        }
    }
    return true;
}

static void see_rise(irr_reflex_t *reflex)
{
    memmove(reflex->rises_ns + 1, reflex->rises_ns, sizeof reflex->rises_ns - sizeof(int64_t));
    reflex->rises_ns[0] = reflex->now_ns;
    if (reflex->bytes.cell_ns > 0) {
        count_rise(&reflex->bytes, reflex->now_ns);
    }
    if (is_running(reflex, IRR_STEP_WAIT_LIGHT)) {
        reflex->busy = false;
    } else if (is_running(reflex, IRR_STEP_WAIT_PATTERN) && pattern_fits(reflex)) {
        reflex->pattern_size = 0;
        reflex->busy = false;
    }
}

static void see_fall(irr_reflex_t *reflex)
{
    if (is_running(reflex, IRR_STEP_WAIT_DARK)) {
        reflex->busy = false;
    } else if (is_running(reflex, IRR_STEP_WAIT_PULSES)) {
        start_limit(reflex);
        reflex->busy = ++reflex->phase < reflex->step.count;
    }
}

void irr_reflex_light(irr_reflex_t *reflex, int64_t time_ns, bool on)
{
    irr_reflex_advance(reflex, time_ns);
    if (reflex->sees_light == on) {
        return;
    }
    reflex->sees_light = on;
    if (on) {
        see_rise(reflex);
    } else {
        see_fall(reflex);
    }
}
