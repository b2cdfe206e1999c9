#include "client/consoles/portable/machine.h"

static void (*const handlers[GB_EVENT_COUNT])(gb_t *gb, int64_t time) = {
    [GB_EVENT_PPU] = gb_ppu_step,
    [GB_EVENT_FRAME_WITHOUT_PICTURE] = gb_ppu_end_blank_frame,
    [GB_EVENT_TIMER_OVERFLOW] = gb_timer_overflow,
    [GB_EVENT_TIMER_RELOAD] = gb_timer_reload,
    [GB_EVENT_SOUND_STEP] = gb_apu_step,
    [GB_EVENT_SERIAL_BYTE] = gb_serial_step,
    [GB_EVENT_OAM_DMA] = gb_oam_dma_begin,
    [GB_EVENT_SPEED_SWITCHED] = gb_cpu_end_speed_switch,
    [GB_EVENT_CLOCK_SECOND] = gb_rtc_count_second,
};

void gb_events_power_on(gb_t *gb)
{
    for (int event = 0; event < GB_EVENT_COUNT; event++) {
        gb_cancel(gb, event);
    }
}

void gb_schedule(gb_t *gb, gb_event_t event, int64_t time)
{
    gb_events_t *events = &gb->state.events;
    events->due[event] = time;
    events->earliest = irr_min(events->earliest, time);
    gb->pause_at = irr_min(gb->pause_at, time);
}

void gb_cancel(gb_t *gb, gb_event_t event)
{
    gb->state.events.due[event] = IRR_NEVER;
}

void gb_events_catch_up(gb_t *gb)
{
    gb_events_t *events = &gb->state.events;
    while (events->earliest <= gb->state.now) {
        int first = 0;
        int64_t time = IRR_NEVER, second_time = IRR_NEVER;
        for (int event = 0; event < GB_EVENT_COUNT; event++) {
            second_time = irr_min(second_time, irr_max(events->due[event], time));
            if (events->due[event] < time) {
                time = events->due[event];
                first = event;
            }
        }
        events->earliest = time > gb->state.now ? time : second_time;
        if (time <= gb->state.now) {
            gb_cancel(gb, first);
            handlers[first](gb, time);
        }
    }
}
