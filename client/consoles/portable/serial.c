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

/* Half the time of the shortest byte, which is a Game Boy Color's fast one at double speed. */
#define LOOK_TICKS (8 * FAST_BIT_CLOCKS / 2)

static uint8_t control_bits(const gb_t *gb)
{
    return SC_TRANSFERRING | SC_OWN_CLOCK | (gb_is_color(gb) ? SC_FAST : 0);
}

void gb_serial_power_on(gb_t *gb)
{
    gb->state.serial.control = gb_is_color(gb) ? SC_OWN_CLOCK | SC_FAST : 0;
}

static bool is_waiting(const gb_t *gb)
{
    return (gb->state.serial.control & (SC_TRANSFERRING | SC_OWN_CLOCK)) == SC_TRANSFERRING;
}

static void update_offer(gb_t *gb, int64_t time)
{
    port_serial_offer(&gb->console, gb_ticks_to_ns(time),
                      (irrelay_serial_offer_t){gb->state.serial.data, is_waiting(gb)});
}

/* The clock changes level whenever the divider is a multiple of half a bit. */
static int64_t end_of_own_byte(gb_t *gb)
{
    int64_t half_clocks =
        (gb->state.serial.control & SC_FAST ? FAST_BIT_CLOCKS : SLOW_BIT_CLOCKS) / 2;
    int64_t time = gb->state.now;
    for (int change = 0; change < 2 * 8; change++) {
        time = gb_timer_next_multiple(gb, time, half_clocks);
    }
    return time;
}

static void look_again_later(gb_t *gb, int64_t time)
{
    if (port_has_serial(&gb->console)) {
        gb_schedule(gb, GB_EVENT_SERIAL_BYTE, time + LOOK_TICKS);
    }
}

static void schedule_step(gb_t *gb)
{
    gb_cancel(gb, GB_EVENT_SERIAL_BYTE);
    if (is_waiting(gb)) {
        look_again_later(gb, gb->state.now);
    } else if (gb->state.serial.control & SC_TRANSFERRING) {
        gb_schedule(gb, GB_EVENT_SERIAL_BYTE, end_of_own_byte(gb));
    }
}

void gb_serial_step(gb_t *gb, int64_t time)
{
    gb_serial_t *serial = &gb->state.serial;
    uint32_t word;
    if (!is_waiting(gb)) {
        word = port_serial_swap(&gb->console, gb_ticks_to_ns(time), serial->data);
    } else if (!port_serial_receive(&gb->console, gb_ticks_to_ns(time), &word)) {
        look_again_later(gb, time);
        return;
    }
    serial->data = (uint8_t)word;
    serial->control &= ~SC_TRANSFERRING;
    gb_request_interrupt(gb, GB_INTERRUPT_SERIAL);
    update_offer(gb, time);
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
    } else {
        serial->control = value & control_bits(gb);
        schedule_step(gb);
    }
    update_offer(gb, gb->state.now);
}
