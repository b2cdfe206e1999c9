#include "client/firmware/report.h"

#include "client/firmware/queue.h"
#include "client/firmware/uart.h"

#include <util/crc16.h>

#define PERIOD_TICKS MICROSECONDS(1000)
/* The host may be waiting for the last edge of a signal, so that ends a report early. */
#define QUIET_TICKS MICROSECONDS(400)
/* What a record and the end of its report can take on the line, if every byte is escaped. */
#define RESERVED_BYTES 44
/* With their frames these fit the UART's ring, however busy the processor is. */
#define WINDOW_BYTES (UART_IN_BYTES * 7 / 8)
#define MODES                                                                   \
    (_BV(IRR_DONGLE_INFRARED) | _BV(IRR_DONGLE_GATE) | _BV(IRR_DONGLE_PARENT) | \
     _BV(IRR_DONGLE_ROUNDS))

static uint16_t crc;
static uint8_t number;
static bool is_light, told_light;
static uint16_t latest_close, next_close;

static void put(uint8_t byte)
{
    crc = _crc_ccitt_update(crc, byte);
    if (byte == IRR_SLIP_END || byte == IRR_SLIP_ESCAPE) {
        uart_write(IRR_SLIP_ESCAPE);
        byte = byte == IRR_SLIP_END ? IRR_SLIP_ESCAPED_END : IRR_SLIP_ESCAPED_ESCAPE;
    }
    uart_write(byte);
}

static void put_word(uint16_t word)
{
    put((uint8_t)word);
    put((uint8_t)(word >> 8));
}

static void begin_frame(uint8_t type)
{
    crc = IRR_DONGLE_CRC_START;
    put(type);
    put(number);
}

static void end_frame(void)
{
    put_word(crc);
    uart_write(IRR_SLIP_END);
}

static void open_report(ticks_t now)
{
    begin_frame(IRR_DONGLE_REPORT);
    latest_close = next_close = (uint16_t)now + PERIOD_TICKS;
}

void report_hello(ticks_t now)
{
    is_light = told_light = false;
    uart_write(IRR_SLIP_END);
    begin_frame(IRR_DONGLE_HELLO);
    put(IRR_DONGLE_VERSION);
    put(MODES);
    put_word(QUEUE_CAPACITY);
    put_word(WINDOW_BYTES);
    end_frame();
    open_report(now);
}

ALWAYS_INLINE bool has_room(void)
{
    if (uart_room() < RESERVED_BYTES) {
        NOTE_FAULT(IRR_DONGLE_LOST_EDGES);
        return false;
    }
    return true;
}

ALWAYS_INLINE void put_edge(uint16_t time)
{
    uint8_t high = (uint8_t)(time >> 8) & IRR_DONGLE_EDGE_TIME_MASK >> 8;
    put(IRR_DONGLE_EDGE | (is_light ? IRR_DONGLE_EDGE_LIGHT : 0) | high);
    put((uint8_t)time);
    told_light = is_light;
}

void report_edge(uint16_t time, bool on)
{
    is_light = on;
    if (has_room()) {
        put_edge(time);
        uint16_t quiet = time + QUIET_TICKS;
        next_close = (int16_t)(quiet - latest_close) < 0 ? quiet : latest_close;
    }
}

void report_record(uint8_t type, uint16_t first, uint16_t second)
{
    /* A host that never heard of a failure would wait for ever, so that one waits for room. */
    if (type == IRR_DONGLE_FAILED || has_room()) {
        put(type);
        put_word(first);
        put_word(second);
    }
}

bool report_is_due(ticks_t now)
{
    return (int16_t)((uint16_t)now - next_close) >= 0;
}

void report_close(ticks_t now, const report_state_t *state)
{
    cli();
    uint8_t faults = FAULTS;
    FAULTS = 0;
    sei();
    if (told_light != is_light) {
        put_edge((uint16_t)now);
    }
    put(IRR_DONGLE_STATE);
    put_word((uint16_t)now);
    put_word((uint16_t)(now >> 16));
    put(state->command);
    put_word(state->room);
    put_word(state->trip);
    put(faults);
    end_frame();
    number++;
    open_report(now);
}
