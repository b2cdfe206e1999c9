/* The GBA's registers, for our test ROMs. There is no C library, and no division. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define IO(offset) (((volatile uint16_t *)0x04000000)[(offset) / 2])
#define DISPCNT IO(0x000)
#define DISPSTAT IO(0x004)
#define VCOUNT IO(0x006)
#define TIMER_COUNT(n) IO(0x100 + 4 * (n))
#define TIMER_CONTROL(n) IO(0x102 + 4 * (n))
#define SIOMULTI(position) IO(0x120 + 2 * (position))
#define SIOCNT IO(0x128)
#define SIOMLT_SEND IO(0x12A)
#define KEYINPUT IO(0x130)
#define RCNT IO(0x134)
#define IE IO(0x200)
#define IF IO(0x202)
#define IME IO(0x208)

#define BACKDROP (*(volatile uint16_t *)0x05000000)
#define SRAM ((volatile uint8_t *)0x0E000000)
#define SRAM_BYTES 0x8000
/* The BIOS calls this in ARM mode; it has to acknowledge in IF. */
#define INTERRUPT_HANDLER (*(void (*volatile *)(void))0x03007FFC)
/* For buffers that do not fit the 28 KiB of internal RAM. */
#define EXTERNAL_RAM __attribute__((section(".bss.external")))

#define CYCLES_PER_SECOND 16777216
#define MICROSECONDS(us) ((uint32_t)((us) * (uint64_t)CYCLES_PER_SECOND / 1000000))

enum {
    DISPSTAT_VBLANK_IRQ = 1 << 3,
    TIMER_CASCADE = 1 << 2,
    TIMER_IRQ = 1 << 6,
    TIMER_ON = 1 << 7,

    IRQ_VBLANK = 1 << 0,
    IRQ_TIMER_0 = 1 << 3,
    IRQ_SERIAL = 1 << 7,

    SIO_INTERNAL_CLOCK = 1 << 0,
    SIO_115200 = 3,
    SIO_CHILD = 1 << 2,
    SIO_READY = 1 << 3,
    SIO_POSITION_SHIFT = 4,
    SIO_BUSY = 1 << 7,
    SIO_NORMAL32 = 1 << 12,
    SIO_MULTI16 = 1 << 13,
    SIO_IRQ = 1 << 14,

    /* RCNT values for an AGB-006. */
    ADAPTER_ASLEEP = 0x80B0,
    ADAPTER_DARK = 0x80B2,
    ADAPTER_LIGHT = 0x80BA,
    ADAPTER_ECHO = 0x81BA,
    ADAPTER_LISTEN = 0x8190,

    PAD_A = 1 << 0,
    PAD_B = 1 << 1,
    PAD_SELECT = 1 << 2,
    PAD_START = 1 << 3,
    PAD_RIGHT = 1 << 4,
    PAD_LEFT = 1 << 5,
    PAD_UP = 1 << 6,
    PAD_DOWN = 1 << 7,
};

static inline unsigned pad(void)
{
    return ~KEYINPUT & 0x3FF;
}

/* Sleeps until an interrupt in IE is requested, whatever IME says. */
static inline void halt(void)
{
    __asm__ volatile("swi 0x020000" ::: "r0", "r1", "r2", "r3", "memory");
}

/* For a ROM without an interrupt handler: sleeps until one of these is requested. */
static inline void sleep_until(uint16_t interrupts)
{
    IE = interrupts;
    while (!(IF & interrupts)) {
        halt();
    }
    IF = interrupts;
}

/* Makes timers 2 and 3 a 32-bit count of cycles. */
static inline void start_clock(void)
{
    TIMER_CONTROL(3) = TIMER_ON | TIMER_CASCADE;
    TIMER_CONTROL(2) = TIMER_ON;
}

static inline uint32_t clock_cycles(void)
{
    uint32_t high, low;
    do {
        high = TIMER_COUNT(3);
        low = TIMER_COUNT(2);
    } while (high != TIMER_COUNT(3));
    return high << 16 | low;
}

/* Spins until timer 2 has reached `due`, which is less than 1.9 ms away. */
static inline void wait_for_timer(uint16_t due)
{
    while ((int16_t)(TIMER_COUNT(2) - due) < 0) {
    }
}

/* Tests read a ROM's results from its save, as halfwords with the low byte first. */
static inline void record(unsigned index, uint16_t value)
{
    SRAM[2 * index] = (uint8_t)value;
    SRAM[2 * index + 1] = (uint8_t)(value >> 8);
}

/* They give it parameters the same way. */
static inline uint16_t recorded(unsigned index)
{
    return (uint16_t)(SRAM[2 * index] | SRAM[2 * index + 1] << 8);
}
