/* The whole Game Boy: its state, and what the state is connected to. */
#pragma once

#include "client/consoles/battery/gb_battery.h"
#include "client/consoles/gb_common/frame.h"
#include "client/consoles/gb_header.h"
#include "client/consoles/portable/portable.h"

/* The state is hashed byte by byte and must be the same on every machine, so the compiler may not
 * pad it. The members named `unused` fill the gaps. */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"

#include "client/consoles/portable/apu.h"
#include "client/consoles/portable/bus.h"
#include "client/consoles/portable/cartridge.h"
#include "client/consoles/portable/cpu.h"
#include "client/consoles/portable/dma.h"
#include "client/consoles/portable/events.h"
#include "client/consoles/portable/joypad.h"
#include "client/consoles/portable/ppu.h"
#include "client/consoles/portable/rtc.h"
#include "client/consoles/portable/serial.h"
#include "client/consoles/portable/timer.h"

typedef struct {
    int64_t now; /* in ticks: when the processor makes its next access */
    gb_events_t events;
    gb_cpu_t cpu;
    gb_timer_t timer;
    gb_dma_t dma;
    gb_joypad_t joypad;
    gb_serial_t serial;
    gb_apu_t apu;
    gb_ppu_t ppu;
    gb_bus_t bus;
    gb_rtc_t rtc;
    gb_cartridge_t cartridge; /* last, so that a copy can leave out RAM that is not fitted */
} gb_state_t;

#pragma GCC diagnostic pop

struct gb {
    console_t console;

    /* The current run. */
    int64_t until;    /* the run ends at this time */
    int64_t pause_at; /* the processor looks up from its instructions at this time */

    /* Derived from the state by gb_bus_map(). NULL where an access needs more than a copy. */
    const uint8_t *readable[GB_PAGE_COUNT];
    uint8_t *writable[GB_PAGE_COUNT];

    gb_state_t state;
    console_frame_t frame;

    /* Fixed once the console runs. */
    console_config_t config;
    gb_header_t header;
    gb_battery_t battery;
};

/* Whether this is a Game Boy Color. A game that makes no use of one gets the first Game Boy. */
static inline bool gb_is_color(const gb_t *gb)
{
    return gb->header.color;
}

static inline int64_t gb_now_ns(const gb_t *gb)
{
    return gb_ticks_to_ns(gb->state.now);
}

/* The length of `cycles` machine cycles at the current speed. */
static inline int64_t gb_cycle_ticks(const gb_t *gb, int64_t cycles)
{
    return cycles * gb->state.cpu.cycle_ticks;
}

/* Makes the processor look for interrupts and transfers after its current instruction. */
static inline void gb_alert_cpu(gb_t *gb)
{
    gb->pause_at = 0;
}

static inline void gb_request_interrupt(gb_t *gb, gb_interrupt_t interrupt)
{
    gb->state.cpu.requested |= interrupt;
    gb_alert_cpu(gb);
}
