#include "tests/roms/gba/agbir.h"

#define CLASS 0x4D
#define CONNECT_CELLS 0x4B
#define BYTE_CELLS 9
#define MAX_BYTES (2 * (MAX_HALFWORDS + 2))
#define PULSE_CYCLES 24
#define REPLY_CYCLES MICROSECONDS(3000) /* far less than any network takes */
#define FRACTION_BITS 8

#define SPEED(bits_per_second)                                              \
    {                                                                       \
        ((uint64_t)CYCLES_PER_SECOND << FRACTION_BITS) / (bits_per_second), \
            ((uint64_t)(bits_per_second) << 20) / CYCLES_PER_SECOND         \
    }

static const struct speed {
    uint32_t cell;    /* cycles, with a fraction */
    uint32_t inverse; /* cells in 2^20 cycles */
} speeds[] = {SPEED(40000), SPEED(47000), SPEED(104200)}, *speed;

static uint32_t due; /* the next cell, with a fraction */
static uint16_t words[MAX_HALFWORDS + 2];

static void wait_cycles(uint32_t cycles)
{
    for (uint32_t start = clock_cycles(); clock_cycles() - start < cycles;) {
    }
}

void ir_begin(void)
{
    speed = &speeds[recorded(SAVE_SPEED)];
    start_clock();
    RCNT = ADAPTER_DARK;
    wait_cycles(MICROSECONDS(2000));
}

void ir_end(void)
{
    RCNT = ADAPTER_ASLEEP;
    record(SAVE_DONE, 1);
    for (;;) {
        sleep_until(0);
    }
}

/* ---- Sending ---- */

static void begin_burst(void)
{
    wait_cycles(MICROSECONDS(500));
    RCNT = ADAPTER_DARK;
    due = (uint32_t)(TIMER_COUNT(2) + 200) << FRACTION_BITS;
}

static void send_cells(unsigned cells, int count)
{
    for (; count > 0; count--, cells >>= 1, due += speed->cell) {
        if (cells & 1) {
            wait_for_timer(due >> FRACTION_BITS);
            RCNT = ADAPTER_LIGHT;
            wait_for_timer((due >> FRACTION_BITS) + PULSE_CYCLES);
            RCNT = ADAPTER_DARK;
        }
    }
}

static void send_word(unsigned word, unsigned start_pulse)
{
    send_cells((word & 0xFF) << 1 | 1, BYTE_CELLS);
    send_cells((word >> 8) << 1 | start_pulse, BYTE_CELLS);
}

/* ---- Receiving ---- */

static bool await_light(uint32_t cycles)
{
    RCNT = ADAPTER_LISTEN;
    IF = IRQ_SERIAL;
    /* Only the low half of the clock is read here, to see the first pulse as promptly as the rest.
     */
    for (uint16_t last = TIMER_COUNT(2); !(IF & IRQ_SERIAL);) {
        uint16_t passed = TIMER_COUNT(2) - last;
        if (passed > cycles) {
            return false;
        }
        cycles -= passed;
        last += passed;
    }
    return true;
}

/* The cells from the pulse at `*rise` to the next, or 0 if none comes within `limit` cycles. */
static inline unsigned next_interval(uint16_t *rise, uint32_t limit)
{
    IF = IRQ_SERIAL;
    uint16_t interval;
    do {
        interval = TIMER_COUNT(2) - *rise;
        if (interval > limit) {
            return 0;
        }
    } while (!(IF & IRQ_SERIAL));
    *rise += interval;
    return (interval * speed->inverse + (1 << 19)) >> 20;
}

/* Reads the burst whose first pulse has just come into `words`. Returns its bytes, or -1. */
static int receive_bytes(void)
{
    uint8_t *bytes = (uint8_t *)words;
    uint16_t rise = TIMER_COUNT(2);
    unsigned cell = 0, count = 0, byte = 0;
    bool good = true;
    for (unsigned cells; (cells = next_interval(&rise, MICROSECONDS(500)));) {
        cell += cells;
        if (cell < BYTE_CELLS) {
            byte |= 1U << (cell - 1);
        } else {
            good &= cell == BYTE_CELLS && count < MAX_BYTES - 1;
            bytes[count] = (uint8_t)byte;
            count += good;
            cell = byte = 0;
        }
    }
    bytes[count++] = (uint8_t)byte;
    return good ? (int)count : -1;
}

/* The connection pulse happens to read as one byte. */
static bool is_connect(int bytes)
{
    return bytes == 1 && (words[0] & 0xFF) == CONNECT_CELLS >> 1;
}

/* ---- The calls ---- */

bool ir_send_connect(void)
{
    begin_burst();
    send_cells(CONNECT_CELLS, 8);
    return await_light(REPLY_CYCLES) && is_connect(receive_bytes());
}

bool ir_receive_connect(void)
{
    if (!await_light(CYCLES_PER_SECOND) || !is_connect(receive_bytes())) {
        return false;
    }
    begin_burst();
    send_cells(CONNECT_CELLS, 8);
    return true;
}

uint16_t ir_send_packet(const uint16_t *data, unsigned halfwords, uint16_t flaw)
{
    unsigned header = halfwords << 8 | (flaw == IR_CODE_ERR ? CLASS + 1 : CLASS);
    unsigned sum = header + (flaw == IR_SUM_ERR);
    begin_burst();
    send_word(header, 1);
    for (unsigned i = 0; i < halfwords; i++) {
        send_word(data[i], flaw != IR_PULSE_ERR || i > 0);
        sum += data[i];
    }
    send_word(sum & 0xFFFF, 1);
    return await_light(REPLY_CYCLES) && receive_bytes() == 2 ? words[0] : IR_SILENCE;
}

static uint16_t judge(int bytes, uint16_t *data, unsigned *halfwords)
{
    unsigned size = words[0] >> 8;
    if (bytes != (int)(2 * (size + 2))) {
        return IR_PULSE_ERR;
    }
    if ((words[0] & 0xFF) != CLASS) {
        return IR_CODE_ERR;
    }
    if (size > *halfwords) {
        return IR_BYTES_ERR;
    }
    uint16_t sum = words[0];
    for (unsigned i = 0; i < size; i++) {
        sum += data[i] = words[1 + i];
    }
    *halfwords = size;
    return sum == words[1 + size] ? IR_NORMAL : IR_SUM_ERR;
}

uint16_t ir_receive_packet(uint16_t *data, unsigned *halfwords)
{
    if (!await_light(recorded(SAVE_PATIENCE_MS) * MICROSECONDS(1000))) {
        return IR_SILENCE;
    }
    int bytes = receive_bytes();
    if (is_connect(bytes)) {
        return IR_SILENCE; /* the other side has started again */
    }
    uint16_t status = judge(bytes, data, halfwords);
    begin_burst();
    send_word(status, 1);
    return status;
}
