/* irrelay's dongle on an Arduino Nano: reads the host's commands, and runs the chosen mode. */
#include "client/firmware/cable.h"
#include "client/firmware/multi16.h"
#include "client/firmware/queue.h"
#include "client/firmware/reflex.h"
#include "client/firmware/report.h"
#include "client/firmware/sensor.h"
#include "client/firmware/uart.h"

#include <util/crc16.h>

#define HEADER_BYTES 2
#define CRC_BYTES 2
#define BYTES_PER_TURN 24
#define HOST_SILENCE_TICKS MICROSECONDS(2000000L)

static ticks_t now, last_command_time;
static uint8_t mode;
static report_state_t state;

/* The frame that is arriving. Steps go straight to the queue. */
static struct {
    uint8_t bytes[8]; /* type, number, and as much of a body as any command needs */
    uint8_t size;
    uint16_t crc;
    bool escaped, overflowed;
} frame = {.crc = IRR_DONGLE_CRC_START};

static uint16_t body_word(uint8_t offset)
{
    const uint8_t *at = frame.bytes + HEADER_BYTES + offset;
    return (uint16_t)at[1] << 8 | at[0];
}

static void set_mode(uint8_t new_mode, uint8_t flags)
{
    if (mode == IRR_DONGLE_ROUNDS) {
        cable_unplug();
    }
    mode = new_mode;
    sensor_stop();
    reflex_reset(now);
    multi16_empty_slot();
    /* A game that finds no gate may not look again, so the gate answers until another mode starts.
     */
    if (mode != IRR_DONGLE_GATE && mode != IRR_DONGLE_OFF) {
        multi16_stop();
    }
    if (mode == IRR_DONGLE_INFRARED) {
        sensor_start(flags & IRR_DONGLE_ACTIVE_LOW);
    }
    if (mode == IRR_DONGLE_OFF) {
        PORTB &= ~PIN_LAMP;
    } else {
        PORTB |= PIN_LAMP;
        state = (report_state_t){0};
        FAULTS = 0;
        report_hello(now);
    }
}

/* The steps that are left would no longer make the signal that the host meant. */
static void on_lost_command(void)
{
    NOTE_FAULT(IRR_DONGLE_LOST_COMMAND);
    if (mode == IRR_DONGLE_INFRARED) {
        reflex_fail();
    }
}

static void take_steps(void)
{
    if (frame.overflowed) {
        NOTE_FAULT(IRR_DONGLE_QUEUE_FULL);
        reflex_fail();
    } else if (!reflex_is_halted()) {
        queue.end = queue.staged_end - CRC_BYTES;
        reflex_notice_steps();
    }
}

static void run_command(uint8_t type, uint8_t number, uint8_t body_size)
{
    const uint8_t *body = frame.bytes + HEADER_BYTES;
    if (type == IRR_DONGLE_START && body_size >= 2) {
        set_mode(body[0], body[1]);
        return;
    }
    if (mode == IRR_DONGLE_OFF) {
        return;
    }
    if (number != (uint8_t)(state.command + (type != IRR_DONGLE_HEARD))) {
        on_lost_command();
    }
    state.command = number;
    if (type == IRR_DONGLE_HEARD && body_size >= 2) {
        state.trip = (uint16_t)(now >> IRR_DONGLE_TRIP_SHIFT) - body_word(0);
    } else if (type == IRR_DONGLE_STEPS && mode == IRR_DONGLE_INFRARED) {
        take_steps();
    } else if (type == IRR_DONGLE_STEPS && mode == IRR_DONGLE_ROUNDS && !frame.overflowed) {
        queue.end = queue.staged_end - CRC_BYTES;
        cable_take_steps(now);
    } else if (type == IRR_DONGLE_CLEAR && body_size >= 1 && mode == IRR_DONGLE_ROUNDS) {
        cable_clear(now, body[0]);
    } else if (type == IRR_DONGLE_CLEAR && body_size >= 1) {
        reflex_clear(body[0]);
    } else if (type == IRR_DONGLE_SLOT && body_size >= 4 && mode == IRR_DONGLE_GATE) {
        multi16_be_gate(body_word(0), body_word(2));
    } else if (type == IRR_DONGLE_TRANSFER && body_size >= 2 && mode == IRR_DONGLE_PARENT) {
        report_record(IRR_DONGLE_TRANSFERRED, body_word(0), multi16_transfer(body_word(0)));
    }
}

/* A damaged frame is dropped. If it mattered, the next one's number shows that. */
NEVER_INLINE void end_frame(void)
{
    if (frame.size >= HEADER_BYTES + CRC_BYTES && frame.crc == 0) {
        last_command_time = now;
        run_command(frame.bytes[0], frame.bytes[1], frame.size - HEADER_BYTES - CRC_BYTES);
    }
    frame.size = 0;
    frame.crc = IRR_DONGLE_CRC_START;
    frame.escaped = frame.overflowed = false;
    queue.staged_end = queue.end;
}

static void take_byte(uint8_t byte)
{
    if (byte == IRR_SLIP_END) {
        end_frame();
        return;
    }
    if (frame.escaped) {
        byte = byte == IRR_SLIP_ESCAPED_END ? IRR_SLIP_END : IRR_SLIP_ESCAPE;
        frame.escaped = false;
    } else if (byte == IRR_SLIP_ESCAPE) {
        frame.escaped = true;
        return;
    }
    frame.crc = _crc_ccitt_update(frame.crc, byte);
    if (frame.size >= HEADER_BYTES && frame.bytes[0] == IRR_DONGLE_STEPS && !queue_stage(byte)) {
        frame.overflowed = true;
    }
    if (frame.size < sizeof frame.bytes) {
        frame.bytes[frame.size++] = byte;
    }
}

static void run_mode(void)
{
    ticks_t told = now;
    if (mode == IRR_DONGLE_INFRARED) {
        told = reflex_run(now);
    } else if (mode == IRR_DONGLE_GATE) {
        multi16_report_loop();
    } else if (mode == IRR_DONGLE_ROUNDS) {
        cable_run(now);
    }
    if (report_is_due(told)) {
        state.room = QUEUE_CAPACITY - queue_size();
        report_close(told, &state);
        if (now - last_command_time > HOST_SILENCE_TICKS) {
            set_mode(IRR_DONGLE_OFF, 0);
        }
    }
}

int main(void)
{
    DDRB = PIN_LED | PIN_CARRIER | PIN_LAMP;
    TCCR1B = _BV(ICNC1) | _BV(CS11);
    uart_init();
    sei();
    for (;;) {
        now += (uint16_t)(timer_now() - (uint16_t)now);
        if (mode != IRR_DONGLE_OFF) {
            run_mode();
        }
        for (uint8_t i = 0; i < BYTES_PER_TURN && uart_has_input(); i++) {
            take_byte(uart_read());
        }
    }
}
