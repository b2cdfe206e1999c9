#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

enum {
    TAC_RATE = 0x03,
    TAC_ENABLED = 0x04,
    TAC_UNUSED = 0xF8
};

enum {
    CYCLE_CLOCKS = 4,
    /* Where each model's boot ROM leaves the divider. */
    MONOCHROME_BOOT_CLOCKS = 0xABCC,
    COLOR_BOOT_CLOCKS = 0x1EA0,
};

static int64_t clock_ticks(const gb_t *gb)
{
    return gb_cycle_ticks(gb, 1) / CYCLE_CLOCKS;
}

static int64_t divider_at(const gb_t *gb, int64_t time)
{
    return irr_max(time - gb->state.timer.divider_zero_at, 0) / clock_ticks(gb);
}

static int64_t step_clocks(const gb_timer_t *timer)
{
    static const int64_t periods[] = {1024, 16, 64, 256};
    return periods[timer->control & TAC_RATE];
}

int64_t gb_timer_next_multiple(const gb_t *gb, int64_t time, int64_t period_clocks)
{
    int64_t clocks = (divider_at(gb, time) / period_clocks + 1) * period_clocks;
    return gb->state.timer.divider_zero_at + clocks * clock_ticks(gb);
}

void gb_timer_power_on(gb_t *gb)
{
    gb_timer_t *timer = &gb->state.timer;
    int64_t clocks = gb_is_color(gb) ? COLOR_BOOT_CLOCKS : MONOCHROME_BOOT_CLOCKS;
    timer->divider_zero_at = -clocks * clock_ticks(gb);
    timer->reloaded_at = IRR_NEVER;
}

static void count_until(gb_t *gb, int64_t time)
{
    gb_timer_t *timer = &gb->state.timer;
    if (timer->control & TAC_ENABLED) {
        int64_t period = step_clocks(timer);
        int64_t steps = divider_at(gb, time) / period - divider_at(gb, timer->counted_at) / period;
        timer->counter = (uint8_t)(timer->counter + steps);
    }
    timer->counted_at = time;
}

static void schedule_overflow(gb_t *gb)
{
    const gb_timer_t *timer = &gb->state.timer;
    if (!(timer->control & TAC_ENABLED)) {
        gb_cancel(gb, GB_EVENT_TIMER_OVERFLOW);
        return;
    }
    int64_t period = step_clocks(timer);
    int64_t next_step = gb_timer_next_multiple(gb, timer->counted_at, period);
    gb_schedule(gb, GB_EVENT_TIMER_OVERFLOW,
                next_step + (UINT8_MAX - timer->counter) * period * clock_ticks(gb));
}

/* The counter reads 0 for one cycle before it is reloaded. */
void gb_timer_overflow(gb_t *gb, int64_t time)
{
    gb_schedule(gb, GB_EVENT_TIMER_RELOAD, time + gb_cycle_ticks(gb, 1));
}

void gb_timer_reload(gb_t *gb, int64_t time)
{
    gb_timer_t *timer = &gb->state.timer;
    timer->counter = timer->modulo;
    timer->counted_at = timer->reloaded_at = time;
    gb_request_interrupt(gb, GB_INTERRUPT_TIMER);
    schedule_overflow(gb);
}

/* The signal whose fall steps the counter. A write to DIV or TAC can make it fall early. */
static bool input_is_high(const gb_t *gb)
{
    const gb_timer_t *timer = &gb->state.timer;
    return timer->control & TAC_ENABLED && divider_at(gb, gb->state.now) & step_clocks(timer) / 2;
}

/* Such a step comes earlier in its cycle than a regular one, so the reload has no cycle to wait. */
static void step_early(gb_t *gb)
{
    if (++gb->state.timer.counter == 0) {
        gb_timer_reload(gb, gb->state.now);
    }
}

void gb_timer_reset_divider(gb_t *gb)
{
    int64_t now = gb->state.now;
    count_until(gb, now);
    if (input_is_high(gb)) {
        step_early(gb);
    }
    if (divider_at(gb, now) & gb_apu_step_clocks(gb) / 2) {
        gb_apu_step(gb, now);
    }
    gb_timer_start_divider_at(gb, now);
}

void gb_timer_start_divider_at(gb_t *gb, int64_t time)
{
    gb->state.timer.divider_zero_at = time;
    schedule_overflow(gb);
    gb_apu_schedule_step(gb, time);
}

uint8_t gb_timer_read(gb_t *gb, uint16_t address)
{
    const gb_timer_t *timer = &gb->state.timer;
    switch (address) {
    case GB_DIV:
        return (uint8_t)(divider_at(gb, gb->state.now) >> 8);
    case GB_TIMA:
        count_until(gb, gb->state.now);
        return timer->counter;
    case GB_TMA:
        return timer->modulo;
    default:
        return timer->control | TAC_UNUSED;
    }
}

static void write_control(gb_t *gb, uint8_t value)
{
    bool was_high = input_is_high(gb);
    gb->state.timer.control = value & ~TAC_UNUSED;
    /* On a Game Boy Color, turning the timer off does not step it. */
    if (was_high && !input_is_high(gb) && (value & TAC_ENABLED || !gb_is_color(gb))) {
        step_early(gb);
    }
}

void gb_timer_write(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_timer_t *timer = &gb->state.timer;
    bool reloading = timer->reloaded_at == gb->state.now;
    count_until(gb, gb->state.now);
    switch (address) {
    case GB_DIV:
        gb_timer_reset_divider(gb);
        break;
    case GB_TIMA:
        gb_cancel(gb, GB_EVENT_TIMER_RELOAD);
        timer->counter = reloading ? timer->modulo : value;
        break;
    case GB_TMA:
        timer->modulo = value;
        timer->counter = reloading ? value : timer->counter;
        break;
    default:
        write_control(gb, value);
    }
    schedule_overflow(gb);
}
