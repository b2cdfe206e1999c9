#include "client/firmware/reflex.h"

#include "client/firmware/history.h"
#include "client/firmware/led.h"
#include "client/firmware/queue.h"
#include "client/firmware/report.h"
#include "client/firmware/sensor.h"

#define LOOK_AHEAD_TICKS MICROSECONDS(2000)
#define LEAD_TICKS MICROSECONDS(40) /* from deciding on a late edge to making it */
#define MAX_IDLE_TICKS MICROSECONDS(4000)
#define EDGES_PER_RUN 4
#define MAX_TAGS 4
#define BYTE_CELLS 9

queue_t queue;

/* What the machine is busy with, besides the IRR_OP_ of a wait. */
enum {
    READY = 0,
    ECHOING = 0x7E,
    HALTED = 0x7F
};

static uint8_t state, generation;
static ticks_t seen;      /* all light before this is known */
static ticks_t cursor;    /* when the next step begins, or the present wait began */
static bool in_train;     /* the next edge has to keep its distance from the last */
static uint16_t next_due; /* nothing is due before this, unless light or steps come */
static bool ran_empty;    /* the queue, when a step was last wanted */
static bool lit, sees_light;
static uint16_t pulse_light;

static ticks_t limit; /* of the present wait; 0 for none */
static uint16_t count;
static struct {
    uint16_t light, dark_cells;
    uint8_t sum;
} echo;

/* REPORT steps that were taken early, and whose time has not come. */
static struct {
    uint16_t time;
    uint8_t tag;
} tags[MAX_TAGS];
static uint8_t first_tag, tag_count;

static void report_tags(void)
{
    while (tag_count && (int16_t)((uint16_t)seen - tags[first_tag].time) >= 0) {
        report_record(IRR_DONGLE_REACHED, tags[first_tag].time,
                      (uint16_t)tags[first_tag].tag << 8 | generation);
        first_tag = (uint8_t)(first_tag + 1) % MAX_TAGS;
        tag_count--;
    }
}

static void drop_steps(void)
{
    led_stop();
    lit = in_train = false;
    queue.first = queue.end;
    tag_count = 0;
    cursor = seen;
    next_due = (uint16_t)seen;
    ran_empty = true;
    history_forget_pattern();
    history_count_bytes(0);
}

void reflex_clear(uint8_t new_generation)
{
    drop_steps();
    generation = new_generation;
    state = READY;
}

void reflex_reset(ticks_t now)
{
    seen = now;
    sees_light = false;
    reflex_clear(0);
    led_set_carrier(0);
}

void reflex_fail(void)
{
    if (state != HALTED) {
        report_tags();
        drop_steps();
        state = HALTED;
        report_record(IRR_DONGLE_FAILED, (uint16_t)seen, generation);
    }
}

bool reflex_is_halted(void)
{
    return state == HALTED;
}

static void refuse_step(void)
{
    NOTE_FAULT(IRR_DONGLE_BAD_STEP);
    reflex_fail();
}

ALWAYS_INLINE int16_t ticks_until(ticks_t time)
{
    int32_t ticks = (int32_t)(time - seen);
    if (ticks < 0) {
        return -1;
    }
    return ticks > MAX_IDLE_TICKS ? MAX_IDLE_TICKS : (int16_t)ticks;
}

/* ---- Timed steps ---- */

static void set_led(bool on)
{
    if (lit == on) {
        return;
    }
    lit = on;
    if (!in_train) {
        in_train = true;
        int16_t slip = (int16_t)(timer_now() + LEAD_TICKS - (uint16_t)cursor);
        if (slip > 0) {
            cursor += (uint16_t)slip;
        }
    }
    led_toggle_at((uint16_t)cursor);
}

static void pulse(uint16_t light, uint16_t period)
{
    set_led(true);
    led_toggle_at((uint16_t)cursor + light);
    lit = false;
    cursor += period;
}

static void echo_cell(void)
{
    if (echo.dark_cells & 1) {
        cursor += history_bytes.cell;
    } else {
        pulse(echo.light, history_bytes.cell);
    }
    echo.dark_cells >>= 1;
    if (--count == 0) {
        state = READY;
    }
}

static void keep_tag(uint8_t tag)
{
    uint8_t at = (uint8_t)(first_tag + tag_count++) % MAX_TAGS;
    tags[at].time = (uint16_t)cursor;
    tags[at].tag = tag;
}

/* ---- Waits ---- */

static void check_sum(void)
{
    const history_bytes_t *bytes = &history_bytes;
    if (bytes->count < count) {
        return;
    }
    if (bytes->count > count || bytes->sum != echo.sum) {
        reflex_fail();
        return;
    }
    ticks_t soonest = bytes->start + (uint16_t)(bytes->cell * 10 + bytes->cell / 2);
    if (is_before(cursor, soonest)) {
        cursor = soonest;
    }
    echo.dark_cells = (uint16_t)bytes->last << 1;
    count = BYTE_CELLS;
    state = ECHOING;
}

static void begin_wait(uint8_t op)
{
    state = op;
    if (op == IRR_OP_ECHO_SUM) {
        count = queue_take_word();
        echo.light = queue_take_word();
        echo.sum = queue_take();
        check_sum();
    } else if (op == IRR_OP_WAIT_PULSES) {
        count = queue_take_word();
        state = count ? op : READY;
    } else if (op == (sees_light ? IRR_OP_WAIT_LIGHT : IRR_OP_WAIT_DARK)) {
        state = READY;
    }
}

static void take_edge(bool on)
{
    sees_light = on;
    report_edge((uint16_t)seen, on);
    bool over;
    if (on) {
        if (history_rise(seen)) {
            next_due = (uint16_t)seen;
        }
        over = state == IRR_OP_WAIT_LIGHT;
        if (state == IRR_OP_WAIT_PATTERN && history_fits_pattern()) {
            history_forget_pattern();
            over = true;
        }
    } else {
        over = state == IRR_OP_WAIT_DARK;
        if (state == IRR_OP_WAIT_PULSES) {
            cursor = seen;
            over = --count == 0;
        }
    }
    if (over) {
        cursor = seen;
        next_due = (uint16_t)seen;
        state = READY;
    }
}

/* ---- Taking steps ---- */

/* Takes a step that needs to know the light up to its own time. */
static void take_sensing_step(uint8_t kind, ticks_t span)
{
    in_train = false;
    switch (kind) {
    case IRR_OP_COUNT_BYTES:
        history_count_bytes(queue_take_word());
        break;
    case IRR_OP_CARRIER:
        led_set_carrier(queue_take());
        break;
    case IRR_OP_WAIT_LIGHT:
    case IRR_OP_WAIT_DARK:
    case IRR_OP_WAIT_PULSES:
    case IRR_OP_WAIT_PATTERN:
    case IRR_OP_ECHO_SUM:
        limit = span;
        begin_wait(kind);
        break;
    default:
        refuse_step();
    }
}

NEVER_INLINE void take_other_step(uint8_t op)
{
    uint8_t kind = op & IRR_OP_KIND_MASK;
    ticks_t span = op & (IRR_OP_16_BITS | IRR_OP_32_BITS) ? queue_take_word() : 0;
    if (op & IRR_OP_32_BITS) {
        span |= (ticks_t)queue_take_word() << 16;
    }
    if (kind == IRR_OP_ON || kind == IRR_OP_OFF) {
        set_led(kind == IRR_OP_ON);
        cursor += span;
    } else if (kind == IRR_OP_AT) {
        cursor = is_before(cursor, span) ? span : cursor;
        in_train = false;
    } else if (kind == IRR_OP_REPORT) {
        keep_tag(queue_take());
    } else if (kind == IRR_OP_INTERVAL) {
        uint16_t least = queue_take_word();
        if (!history_add_interval(least, queue_take_word())) {
            refuse_step();
        }
    } else {
        take_sensing_step(kind, span);
    }
}

ALWAYS_INLINE void take_step(uint8_t op)
{
    if (op & IRR_OP_NEXT_PULSE) {
        pulse(pulse_light, (uint16_t)(op & ~IRR_OP_NEXT_PULSE) << 8 | queue_take());
    } else if (op == IRR_OP_PULSE) {
        pulse_light = queue_take_word() & IRR_DONGLE_MAX_PULSE_TICKS;
        pulse(pulse_light, queue_take_word());
    } else {
        take_other_step(op);
    }
    if (queue_size() > QUEUE_BYTES) {
        refuse_step(); /* its fields ran past the end */
    }
}

ALWAYS_INLINE bool is_timed(uint8_t op)
{
    uint8_t kind = op & IRR_OP_KIND_MASK;
    return op & IRR_OP_NEXT_PULSE || kind <= IRR_OP_AT || kind == IRR_OP_INTERVAL;
}

/* Takes all the steps that it may, and returns how soon it may take more. */
ALWAYS_INLINE int16_t take_steps(void)
{
    while (state == READY || state == ECHOING) {
        int16_t ahead = ticks_until(cursor);
        if (state == READY && queue_size() == 0) {
            in_train = false;
            ran_empty = true;
            cursor = ahead < 0 ? seen : cursor;
            break;
        }
        if (state == READY && !is_timed(queue_peek())) {
            if (ahead > 0) {
                return ahead;
            }
        } else if (ahead >= LOOK_AHEAD_TICKS) {
            return ahead - LOOK_AHEAD_TICKS * 3 / 4;
        } else if (tag_count == MAX_TAGS || !led_has_room()) {
            return 0;
        }
        if (state == ECHOING) {
            echo_cell();
        } else {
            take_step(queue_take());
        }
    }
    return MAX_IDLE_TICKS;
}

ALWAYS_INLINE int16_t sooner(int16_t a, int16_t b)
{
    return a < b ? a : b;
}

/* Does what is due by `seen`, and works out when that is next needed. */
NEVER_INLINE void advance(void)
{
    int16_t idle_ticks = take_steps();
    if (history_bytes.open && !is_before(seen, history_bytes.end)) {
        history_end_byte();
        if (state == IRR_OP_ECHO_SUM) {
            cursor = history_bytes.end;
            check_sum();
            idle_ticks = 0;
        }
    }
    if (history_bytes.open) {
        idle_ticks = sooner(idle_ticks, ticks_until(history_bytes.end));
    }
    if (tag_count) {
        report_tags();
        idle_ticks = tag_count
                         ? sooner(idle_ticks, (int16_t)(tags[first_tag].time - (uint16_t)seen))
                         : idle_ticks;
    }
    if (state != READY && state < ECHOING && limit) {
        int16_t left = ticks_until(cursor + limit);
        idle_ticks = sooner(idle_ticks, left);
        if (left <= 0) {
            reflex_fail();
        }
    }
    next_due = (uint16_t)seen + idle_ticks;
}

ALWAYS_INLINE void move_to(uint16_t time)
{
    int16_t passed = (int16_t)(time - (uint16_t)seen);
    if (passed > 0) {
        seen += (uint16_t)passed;
    }
    if ((int16_t)((uint16_t)seen - next_due) >= 0) {
        advance();
    }
}

void reflex_notice_steps(void)
{
    if (ran_empty) {
        ran_empty = false;
        cursor = is_before(cursor, seen) ? seen : cursor;
        next_due = (uint16_t)seen;
    }
}

ticks_t reflex_run(ticks_t now)
{
    for (uint8_t i = 0; i < EDGES_PER_RUN; i++) {
        uint16_t time;
        bool on;
        if (!sensor_take((uint16_t)now, &time, &on)) {
            move_to((uint16_t)now);
            break;
        }
        move_to(time);
        if (on != sees_light) {
            take_edge(on);
        }
    }
    return seen;
}
