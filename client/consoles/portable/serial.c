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
#define IDLE_BYTE 0xFF

static uint8_t control_bits(const gb_t *gb)
{
    return SC_TRANSFERRING | SC_OWN_CLOCK | (gb_is_color(gb) ? SC_FAST : 0);
}

void gb_serial_power_on(gb_t *gb)
{
    gb->state.serial.control = gb_is_color(gb) ? SC_OWN_CLOCK | SC_FAST : 0;
}

/* The clock changes level whenever the divider is a multiple of half a bit. */
static void schedule_byte(gb_t *gb)
{
    uint8_t control = gb->state.serial.control;
    if (!(control & SC_TRANSFERRING && control & SC_OWN_CLOCK)) {
        gb_cancel(gb, GB_EVENT_SERIAL_BYTE);
        return;
    }
    int64_t half_clocks = (control & SC_FAST ? FAST_BIT_CLOCKS : SLOW_BIT_CLOCKS) / 2;
    int64_t time = gb->state.now;
    for (int change = 0; change < 2 * 8; change++) {
        time = gb_timer_next_multiple(gb, time, half_clocks);
    }
    gb_schedule(gb, GB_EVENT_SERIAL_BYTE, time);
}

static void receive(gb_t *gb, uint8_t byte)
{
    gb->state.serial.data = byte;
    gb->state.serial.control &= ~SC_TRANSFERRING;
    gb_request_interrupt(gb, GB_INTERRUPT_SERIAL);
}

void gb_serial_end_own_byte(gb_t *gb, int64_t time)
{
    const portable_cable_t *cable = &gb->cable;
    uint8_t ours = gb->state.serial.data;
    receive(gb,
            cable->exchange ? cable->exchange(cable->user, gb_ticks_to_ns(time), ours) : IDLE_BYTE);
}

uint8_t gb_serial_end_partners_byte(gb_t *gb, uint8_t byte)
{
    uint8_t ours = gb->state.serial.data, control = gb->state.serial.control;
    if (!(control & SC_TRANSFERRING) || control & SC_OWN_CLOCK) {
        return IDLE_BYTE;
    }
    receive(gb, byte);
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
    schedule_byte(gb);
}
