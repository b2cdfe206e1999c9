#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

enum {
    SC_OWN_CLOCK = 0x01,
    SC_FAST = 0x02,
    SC_TRANSFERRING = 0x80
};
enum {
    SLOW_BIT_CLOCKS = 512,
    FAST_BIT_CLOCKS = 16
};

/* A line that nothing drives is pulled high. */
#define IDLE_LINE true

static uint8_t control_bits(const gb_t *gb)
{
    return SC_TRANSFERRING | SC_OWN_CLOCK | (gb_is_color(gb) ? SC_FAST : 0);
}

void gb_serial_power_on(gb_t *gb)
{
    gb->state.serial.control = gb_is_color(gb) ? SC_OWN_CLOCK | SC_FAST : 0;
}

/* The clock changes level at multiples of half a bit, and a bit takes two changes. */
static void schedule_bit(gb_t *gb, int64_t time)
{
    uint8_t control = gb->state.serial.control;
    if (!(control & SC_TRANSFERRING && control & SC_OWN_CLOCK)) {
        gb_cancel(gb, GB_EVENT_SERIAL_BIT);
        return;
    }
    int64_t half_clocks = (control & SC_FAST ? FAST_BIT_CLOCKS : SLOW_BIT_CLOCKS) / 2;
    int64_t middle = gb_timer_next_multiple(gb, time, half_clocks);
    gb_schedule(gb, GB_EVENT_SERIAL_BIT, gb_timer_next_multiple(gb, middle, half_clocks));
}

static bool outgoing_bit(const gb_t *gb)
{
    return gb->state.serial.data & 0x80;
}

static void shift_in(gb_t *gb, bool bit)
{
    gb_serial_t *serial = &gb->state.serial;
    serial->data = (uint8_t)(serial->data << 1 | bit);
    if (++serial->bits_shifted == 8) {
        serial->control &= ~SC_TRANSFERRING;
        gb_request_interrupt(gb, GB_INTERRUPT_SERIAL);
    }
}

void gb_serial_clock_out(gb_t *gb, int64_t time)
{
    const portable_cable_t *cable = &gb->cable;
    shift_in(gb, cable->exchange
                     ? cable->exchange(cable->user, gb_ticks_to_ns(time), outgoing_bit(gb))
                     : IDLE_LINE);
    schedule_bit(gb, time);
}

bool gb_serial_clock_in(gb_t *gb, bool bit)
{
    uint8_t control = gb->state.serial.control;
    if (!(control & SC_TRANSFERRING) || control & SC_OWN_CLOCK) {
        return IDLE_LINE;
    }
    bool ours = outgoing_bit(gb);
    shift_in(gb, bit);
    return ours;
}

uint8_t gb_serial_read(const gb_t *gb, uint16_t address)
{
    const gb_serial_t *serial = &gb->state.serial;
    return address == GB_SB ? serial->data : serial->control | (uint8_t)~control_bits(gb);
}

void gb_serial_write(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_serial_t *serial = &gb->state.serial;
    if (address == GB_SB) {
        serial->data = value;
        return;
    }
    serial->control = value & control_bits(gb);
    serial->bits_shifted = 0;
    schedule_bit(gb, gb->state.now);
}
