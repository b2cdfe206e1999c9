#include "client/firmware/multi16.h"

#include "client/firmware/report.h"
#include "client/firmware/uart.h"
#include "proto/gate/loop.h"

/* Bits are timed in processor cycles, of which a tick has eight. */
#define CYCLES_PER_TICK 8
#define BITS_PER_SECOND 115200
#define BIT_CYCLES ((uint16_t)((F_CPU + BITS_PER_SECOND / 2) / BITS_PER_SECOND))
/* From a start bit's edge to the reading of the timer, on average. */
#define INTERRUPT_DELAY_TICKS 9
#define POLL_DELAY_TICKS 3
/* How long a gate may take to answer, and how long the two units after it may take. */
#define CHILD_TIMEOUT_TICKS MICROSECONDS(100)
#define CHAIN_TIMEOUT_TICKS MICROSECONDS(500)

static irr_gate_loop_t gate;
static volatile uint16_t next_kind, next_chip, looped_kind, looped_chip;
static volatile bool looped;

static volatile bool is_child, has_transfer;
static volatile uint16_t offered_word, heard_word, sent_word;

ALWAYS_INLINE void pull_low(uint8_t pin)
{
    DDRD |= pin;
}

ALWAYS_INLINE void release(uint8_t pin)
{
    DDRD &= ~pin;
}

ALWAYS_INLINE bool is_low(uint8_t pin)
{
    return !(PIND & pin);
}

/* All of these run with interrupts off, and so have to keep the UART from overflowing. */

ALWAYS_INLINE void wait_until(uint16_t start, uint16_t cycles)
{
    uart_collect();
    uint16_t time = start + cycles / CYCLES_PER_TICK;
    while ((int16_t)(TCNT1 - time) < 0) {
    }
}

ALWAYS_INLINE bool wait_for(uint8_t pin, bool low, uint16_t patience)
{
    uint16_t start = TCNT1;
    while (is_low(pin) != low) {
        uart_collect();
        if (TCNT1 - start > patience) {
            return false;
        }
    }
    return true;
}

/* Reads the word whose start bit began at `start`, and returns in the middle of its last bit. */
ALWAYS_INLINE uint16_t read_word(uint16_t start)
{
    uint16_t word = 0;
    for (uint16_t cycles = BIT_CYCLES * 3 / 2; cycles < BIT_CYCLES * 17; cycles += BIT_CYCLES) {
        wait_until(start, cycles);
        word = word >> 1 | (is_low(PIN_SD) ? 0 : 0x8000);
    }
    return word;
}

/* Sends a start bit, the word and a stop bit, and passes the turn on. */
ALWAYS_INLINE void write_word(uint16_t word)
{
    uint16_t start = TCNT1 + POLL_DELAY_TICKS;
    wait_until(start, 0);
    pull_low(PIN_SD);
    for (uint16_t cycles = BIT_CYCLES; cycles < BIT_CYCLES * 18; cycles += BIT_CYCLES) {
        wait_until(start, cycles);
        if (word & 1) {
            release(PIN_SD);
        } else {
            pull_low(PIN_SD);
        }
        word = word >> 1 | 0x8000;
    }
    wait_until(start, BIT_CYCLES * 18);
    pull_low(PIN_SO);
}

void multi16_stop(void)
{
    EIMSK = 0;
    is_child = has_transfer = false;
    release(PIN_SD | PIN_SC | PIN_SO);
}

uint16_t multi16_transfer(uint16_t word)
{
    uint16_t reply = IRR_ABSENT_WORD;
    cli();
    pull_low(PIN_SC);
    write_word(word);
    if (wait_for(PIN_SD, true, CHILD_TIMEOUT_TICKS)) {
        uint16_t start = TCNT1 - POLL_DELAY_TICKS;
        reply = read_word(start);
        wait_until(start, BIT_CYCLES * 17);
        wait_until(start, BIT_CYCLES * 18);
    }
    release(PIN_SC | PIN_SO);
    sei();
    return reply;
}

ALWAYS_INLINE uint16_t gate_reply(uint16_t word)
{
    if (gate.stage <= IRR_GATE_STAGE_ID) {
        gate.kind = next_kind;
        gate.chip = next_chip;
    }
    return irr_gate_loop_transfer(&gate, word);
}

ALWAYS_INLINE void note_answer(uint16_t word, uint16_t reply)
{
    if (is_child) {
        if (has_transfer) {
            NOTE_FAULT(IRR_DONGLE_LOST_TRANSFER);
        }
        heard_word = word;
        sent_word = reply;
        has_transfer = true;
    } else if (gate.answered == IRR_GATE_STAGE_LAST) {
        looped_kind = gate.kind;
        looped_chip = gate.chip;
        looped = true;
    }
}

/* SD fell: the parent's start bit, if SC is low too. */
ISR(INT0_vect)
{
    uint16_t start = TCNT1 - INTERRUPT_DELAY_TICKS;
    if (!is_low(PIN_SC)) {
        return;
    }
    uint16_t word = read_word(start);
    uart_collect();
    uint16_t reply = is_child ? offered_word : gate_reply(word);
    wait_until(start, BIT_CYCLES * 18);
    if (wait_for(PIN_SI, true, CHAIN_TIMEOUT_TICKS)) {
        write_word(reply);
        note_answer(word, reply);
    }
    wait_for(PIN_SC, false, CHAIN_TIMEOUT_TICKS);
    if (!is_child) {
        release(PIN_SO);
    }
    EIFR = _BV(INTF0);
}

static void listen_for_parent(void)
{
    EICRA = _BV(ISC01);
    EIFR = _BV(INTF0);
    EIMSK = _BV(INT0);
}

void multi16_be_child(void)
{
    is_child = true;
    pull_low(PIN_SO); /* a GBA whose SI is low between transfers is the parent */
    listen_for_parent();
}

void multi16_offer(uint16_t word)
{
    cli();
    offered_word = word;
    sei();
}

bool multi16_take_transfer(uint16_t *parent_word, uint16_t *child_word)
{
    if (!has_transfer) {
        return false;
    }
    cli();
    *parent_word = heard_word;
    *child_word = sent_word;
    has_transfer = false;
    sei();
    return true;
}

void multi16_be_gate(uint16_t kind, uint16_t chip)
{
    cli();
    next_kind = kind;
    next_chip = chip;
    sei();
    if (!EIMSK) {
        /* Keep the stage across hosts, since a game may send its start signal only once. */
        if (gate.kind == IRR_GATE_UNKNOWN) {
            gate = irr_gate_loop(kind);
        }
        listen_for_parent();
    }
}

void multi16_empty_slot(void)
{
    cli();
    next_chip = IRR_GATE_EMPTY;
    sei();
}

void multi16_report_loop(void)
{
    if (looped) {
        cli();
        uint16_t kind = looped_kind, chip = looped_chip;
        looped = false;
        sei();
        report_record(IRR_DONGLE_LOOPED, kind, chip);
    }
}
