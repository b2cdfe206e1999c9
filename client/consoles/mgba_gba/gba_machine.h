/* What the gba*.c files share. They alone touch the internals of libmgba's GBA, as of 0.10. */
#pragma once

#include <mgba/flags.h> /* first: it decides the layout of the library's structs */

#include <mgba/core/core.h>
#include <mgba/internal/arm/arm.h>
#include <mgba/internal/gba/gba.h>
#include <mgba/internal/gba/io.h>
#include <mgba/internal/gba/renderers/video-software.h>

#include "client/consoles/mgba_gba/gba.h"

#define SCANLINE_CYCLES 1232
#define CLOCK_FOOTER_BYTES 16
#define EVENT_PRIORITY 0x80 /* after the library's own events of the same cycle */

/* The serial port's lines, as the low bits of RCNT show them. */
enum {
    PIN_SC = 1 << 0,
    PIN_SD = 1 << 1,
    PIN_SI = 1 << 2,
    PIN_SO = 1 << 3,
    PINS = 0xF,
};

/* The bits of SIOCNT that mean the same in the Multi16 and Normal modes. */
enum {
    SIO_SI = 1 << 2, /* in Multi16 mode, that makes this a child */
    SIO_BUSY = 1 << 7,
    SIO_IRQ = 1 << 14,
};

typedef struct {
    struct mTimingEvent step; /* the end of a word on our clock, or a look for the partner's */
    bool is_clocking, is_waiting, is_out_low;
} normal_t;

typedef struct {
    struct mTimingEvent done;
    irrelay_transfer_t transfer; /* the Multi16 transfer in progress */
    bool busy;
    int64_t from_ns; /* a child has seen every transfer that began before this */
    irr_gate_t gate;
    uint8_t chip_number; /* of the last one that went in */
} serial_t;

typedef struct {
    struct mTimingEvent poll;
    bool awake, listening;
    bool rising;            /* light rises at `seen_ns` */
    int64_t seen_ns;        /* how far the port has been asked about light */
    int64_t blind_until_ns; /* light before this is missed */
} adapter_t;

/* Our own part of a state. Its events are in the library's queue, so it never moves. */
typedef struct {
    console_frame_t frame;
    bool frame_ended;
    struct mTimingEvent scanline, run_end;
    serial_t serial;
    normal_t normal;
    adapter_t adapter;
    uint8_t battery[SIZE_CART_FLASH1M];
} live_t;

/* A raw copy, because the library's own states replay differently in mid-frame. */
typedef struct {
    live_t live;
    int64_t time_ns;
    bool led;
    irrelay_offer_t offer;
    struct GBA board;
    struct ARMCore cpu;
    struct GBAVideoSoftwareRenderer renderer;
    uint8_t work_ram[SIZE_WORKING_RAM], internal_ram[SIZE_WORKING_IRAM], video_ram[SIZE_VRAM];
    uint16_t cartridge_pins[3]; /* the clock's registers, which the library keeps in the ROM */
} gba_state_t;

typedef struct {
    console_t console;
    struct mCore *core;
    struct GBA *board;
    struct ARMCore *cpu;
    struct mAVStream stream;
    struct GBASIODriver driver;
    bool stopping;
    size_t least_battery_bytes, loaded_battery_bytes;
    bool has_footer;
    uint8_t footer[CLOCK_FOOTER_BYTES];
    bool has_clock_shift; /* as in console_config_t */
    int64_t clock_shift_s;
    live_t live;
} machine_t;

/* So many cycles last exactly so many ns. The conversions are split so that they cannot overflow.
 */
#define WHOLE_CYCLES 32768
#define WHOLE_NS 1953125

static inline int64_t cycles_to_ns(int64_t cycles)
{
    return cycles / WHOLE_CYCLES * WHOLE_NS + cycles % WHOLE_CYCLES * WHOLE_NS / WHOLE_CYCLES;
}

/* The first cycle at or after a time. */
static inline int64_t ns_to_cycles(int64_t ns)
{
    return ns / WHOLE_NS * WHOLE_CYCLES + (ns % WHOLE_NS * WHOLE_CYCLES + WHOLE_NS - 1) / WHOLE_NS;
}

static inline int64_t machine_cycles(const machine_t *machine)
{
    return (int64_t)mTimingGlobalTime(&machine->board->timing);
}

static inline int64_t machine_ns(const machine_t *machine)
{
    return cycles_to_ns(machine_cycles(machine));
}

static inline void machine_schedule(machine_t *machine, struct mTimingEvent *event, int64_t cycle)
{
    mTimingDeschedule(&machine->board->timing, event);
    mTimingSchedule(&machine->board->timing, event, (int32_t)(cycle - machine_cycles(machine)));
}

static inline uint16_t *machine_io(const machine_t *machine, unsigned address)
{
    return &machine->board->memory.io[address >> 1];
}

static inline bool machine_has_gate(const machine_t *machine)
{
    return machine->live.serial.gate.loop.kind != IRR_GATE_UNKNOWN;
}

static inline void machine_end_transfer(machine_t *machine, uint32_t cycles_late)
{
    machine->board->sio.siocnt &= ~SIO_BUSY;
    if (machine->board->sio.siocnt & SIO_IRQ) {
        GBARaiseIRQ(machine->board, GBA_IRQ_SIO, cycles_late);
    }
}

/* gba_cable.c: the serial port's registers, and the Multi16 mode. */
void gba_cable_attach(machine_t *machine);
void gba_cable_set_input(machine_t *machine, uint64_t input);
void gba_cable_after_write(machine_t *machine);
void gba_cable_before_siocnt_read(machine_t *machine);
void gba_cable_before_rcnt_read(machine_t *machine);
void gba_cable_scanline(machine_t *machine);

/* gba_normal.c: the Normal mode. */
void gba_normal_attach(machine_t *machine);
bool gba_normal_is_on(const machine_t *machine);
/* Takes what the game writes to SIOCNT, and returns what that then holds. */
uint16_t gba_normal_write_control(machine_t *machine, uint16_t value);
void gba_normal_cancel(machine_t *machine);
void gba_normal_update_offer(machine_t *machine);
/* The lines as they are between transfers, as in RCNT. The clock's pulses are not shown. */
unsigned gba_normal_pins(machine_t *machine);

/* gba_adapter.c: the general-purpose mode. `pins` is what the game wrote to RCNT's low bits. */
void gba_adapter_attach(machine_t *machine);
void gba_adapter_after_write(machine_t *machine, unsigned pins);

/* gba_battery.c: the save. */
bool gba_battery_attach(machine_t *machine, const console_config_t *config);
/* Call after the game has written to the clock's pins. */
void gba_battery_shift_clock(machine_t *machine);
bool gba_battery_load(console_t *console, const uint8_t *file, size_t size,
                      char error[CONSOLE_ERROR_BYTES]);
size_t gba_battery_write(console_t *console, const void *state, int64_t unix_s,
                         uint8_t file[CONSOLE_MAX_BATTERY_BYTES], size_t *clock_bytes);
