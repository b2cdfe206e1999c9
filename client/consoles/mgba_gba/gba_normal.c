/* The serial port in its Normal mode: words of 8 or 32 bits, to a gate or to one other GBA. */
#include "client/consoles/mgba_gba/gba_machine.h"

enum {
    SIO_INTERNAL_CLOCK = 1 << 0,
    SIO_FAST_CLOCK = 1 << 1,
    SIO_IDLE_SO = 1 << 3, /* the level of SO between transfers */
};

#define SLOW_BIT_CYCLES 64 /* 256 kHz */
#define FAST_BIT_CYCLES 8  /* 2 MHz */

static bool is_wide(const machine_t *machine)
{
    return machine->board->sio.mode == SIO_NORMAL_32;
}

bool gba_normal_is_on(const machine_t *machine)
{
    return is_wide(machine) || machine->board->sio.mode == SIO_NORMAL_8;
}

static uint32_t read_word(const machine_t *machine)
{
    uint32_t high = *machine_io(machine, REG_SIODATA32_HI);
    return is_wide(machine) ? high << 16 | *machine_io(machine, REG_SIODATA32_LO)
                            : (uint8_t)*machine_io(machine, REG_SIODATA8);
}

static void write_word(machine_t *machine, uint32_t word)
{
    if (is_wide(machine)) {
        *machine_io(machine, REG_SIODATA32_LO) = (uint16_t)word;
        *machine_io(machine, REG_SIODATA32_HI) = (uint16_t)(word >> 16);
    } else {
        *machine_io(machine, REG_SIODATA8) = (uint8_t)word;
    }
}

static void step_after_word(machine_t *machine, int bit_cycles)
{
    int cycles = (is_wide(machine) ? 32 : 8) * bit_cycles;
    machine_schedule(machine, &machine->live.normal.step, machine_cycles(machine) + cycles);
}

static void look_again_later(machine_t *machine)
{
    if (port_has_serial(&machine->console)) {
        step_after_word(machine, FAST_BIT_CYCLES);
    }
}

/* During a transfer SO keeps the level that it had before. That is how a waiting GBA shows that it
 * is ready. */
void gba_normal_update_offer(machine_t *machine)
{
    normal_t *normal = &machine->live.normal;
    if (!normal->is_clocking && !normal->is_waiting) {
        normal->is_out_low = !(machine->board->sio.siocnt & SIO_IDLE_SO);
    }
    irrelay_serial_offer_t offer = {0};
    if (gba_normal_is_on(machine)) {
        offer =
            (irrelay_serial_offer_t){read_word(machine), normal->is_waiting, normal->is_out_low};
    }
    port_serial_offer(&machine->console, machine_ns(machine), offer);
}

static void on_step(struct mTiming *timing, void *context, uint32_t cycles_late)
{
    (void)timing;
    machine_t *machine = context;
    normal_t *normal = &machine->live.normal;
    uint32_t word;
    if (normal->is_clocking) {
        word = machine_has_gate(machine)
                   ? irr_gate_loop_normal32(&machine->live.serial.gate.loop)
                   : port_serial_swap(&machine->console, machine_ns(machine), read_word(machine));
    } else if (!port_serial_receive(&machine->console, machine_ns(machine), &word)) {
        look_again_later(machine);
        return;
    }
    write_word(machine, word);
    normal->is_clocking = normal->is_waiting = false;
    machine_end_transfer(machine, cycles_late);
    gba_cable_after_write(machine);
}

void gba_normal_cancel(machine_t *machine)
{
    normal_t *normal = &machine->live.normal;
    normal->is_clocking = normal->is_waiting = false;
    mTimingDeschedule(&machine->board->timing, &normal->step);
}

uint16_t gba_normal_write_control(machine_t *machine, uint16_t value)
{
    normal_t *normal = &machine->live.normal;
    if (!(value & SIO_BUSY)) {
        gba_normal_cancel(machine);
    } else if (value & SIO_INTERNAL_CLOCK && !normal->is_clocking) {
        normal->is_clocking = true;
        normal->is_waiting = false;
        step_after_word(machine, value & SIO_FAST_CLOCK ? FAST_BIT_CYCLES : SLOW_BIT_CYCLES);
    } else if (!normal->is_clocking && !normal->is_waiting) {
        normal->is_waiting = true;
        look_again_later(machine);
    }
    return machine_has_gate(machine) ? value & ~SIO_SI : value | SIO_SI;
}

unsigned gba_normal_pins(machine_t *machine)
{
    bool is_in_low =
        machine_has_gate(machine) || port_serial_is_in_low(&machine->console, machine_ns(machine));
    return PIN_SC | (is_in_low ? 0 : PIN_SI) |
           (machine->board->sio.siocnt & SIO_IDLE_SO ? PIN_SO : 0);
}

void gba_normal_attach(machine_t *machine)
{
    machine->live.normal.step = (struct mTimingEvent){machine, on_step, .priority = EVENT_PRIORITY};
}
