/* The SM83 processor: its interrupts, its ways of sleeping and its two speeds. */
#pragma once

#include "client/consoles/portable/events.h"

#define GB_NORMAL_CYCLE_TICKS 8
#define GB_DOUBLE_CYCLE_TICKS 4

typedef enum {
    GB_INTERRUPT_VBLANK = 0x01,
    GB_INTERRUPT_STAT = 0x02,
    GB_INTERRUPT_TIMER = 0x04,
    GB_INTERRUPT_SERIAL = 0x08,
    GB_INTERRUPT_JOYPAD = 0x10,
    GB_ALL_INTERRUPTS = 0x1F,
} gb_interrupt_t;

/* In the order in which opcodes number them. F has the number that stands for [HL] there. */
enum {
    GB_B,
    GB_C,
    GB_D,
    GB_E,
    GB_H,
    GB_L,
    GB_F,
    GB_A,
    GB_REGISTER_COUNT
};

typedef enum {
    GB_CPU_RUNNING,
    GB_CPU_HALTED,          /* until an interrupt is pending */
    GB_CPU_STOPPED,         /* until a key is pressed */
    GB_CPU_SWITCHING_SPEED, /* until its event */
    GB_CPU_LOCKED,          /* for good, by an opcode that does not exist */
} gb_cpu_mode_t;

typedef struct {
    uint8_t registers[GB_REGISTER_COUNT];
    uint16_t sp, pc;
    uint8_t mode;
    uint8_t cycle_ticks;
    uint8_t enabled, requested; /* IE and IF */
    bool interruptible;         /* IME */
    bool after_ei;              /* IME will be set after the next instruction */
    bool repeats_byte;          /* HALT's bug: the next fetch does not advance PC */
    bool switch_armed;
    uint8_t unused[4];
} gb_cpu_t;

void gb_cpu_power_on(gb_t *gb);
/* Runs or sleeps no further than the next event or the end of the run, to a whole instruction. */
void gb_cpu_run(gb_t *gb);

void gb_cpu_halt(gb_t *gb);
void gb_cpu_stop(gb_t *gb);
void gb_cpu_end_speed_switch(gb_t *gb, int64_t time);

uint8_t gb_cpu_read(const gb_t *gb, uint16_t address);
void gb_cpu_write(gb_t *gb, uint16_t address, uint8_t value);
