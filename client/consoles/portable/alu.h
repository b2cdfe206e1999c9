/* The processor's arithmetic, and the flags that it leaves. */
#pragma once

#include "client/consoles/portable/cpu.h"

enum {
    FLAG_CARRY = 0x10,
    FLAG_HALF_CARRY = 0x20,
    FLAG_SUBTRACT = 0x40,
    FLAG_ZERO = 0x80
};

/* Both are in the order in which opcodes number them. */
typedef enum {
    ADD,
    ADC,
    SUB,
    SBC,
    AND,
    XOR,
    OR,
    CP
} alu_operation_t;
typedef enum {
    RLC,
    RRC,
    RL,
    RR,
    SLA,
    SRA,
    SWAP,
    SRL
} alu_shift_t;

static inline bool flag(const gb_cpu_t *cpu, uint8_t mask)
{
    return cpu->registers[GB_F] & mask;
}

static inline void set_flags(gb_cpu_t *cpu, bool zero, bool subtract, bool half_carry, bool carry)
{
    cpu->registers[GB_F] = (uint8_t)(zero * FLAG_ZERO | subtract * FLAG_SUBTRACT |
                                     half_carry * FLAG_HALF_CARRY | carry * FLAG_CARRY);
}

/* In a sum or a difference, the bits of `a ^ b ^ result` are the carries into each place. */
static inline uint8_t alu_add(gb_cpu_t *cpu, unsigned a, unsigned b, bool carry)
{
    unsigned sum = a + b + carry;
    set_flags(cpu, (uint8_t)sum == 0, false, (a ^ b ^ sum) & 0x10, sum & 0x100);
    return (uint8_t)sum;
}

static inline uint8_t alu_subtract(gb_cpu_t *cpu, unsigned a, unsigned b, bool carry)
{
    unsigned rest = a - b - carry;
    set_flags(cpu, (uint8_t)rest == 0, true, (a ^ b ^ rest) & 0x10, rest & 0x100);
    return (uint8_t)rest;
}

/* Applies the operation to A and `value`. */
static inline void alu_operate(gb_cpu_t *cpu, alu_operation_t operation, uint8_t value)
{
    uint8_t *a = &cpu->registers[GB_A];
    switch (operation) {
    case ADD:
    case ADC:
        *a = alu_add(cpu, *a, value, operation == ADC && flag(cpu, FLAG_CARRY));
        break;
    case SUB:
    case SBC:
        *a = alu_subtract(cpu, *a, value, operation == SBC && flag(cpu, FLAG_CARRY));
        break;
    case AND:
        *a &= value;
        set_flags(cpu, *a == 0, false, true, false);
        break;
    case XOR:
        *a ^= value;
        set_flags(cpu, *a == 0, false, false, false);
        break;
    case OR:
        *a |= value;
        set_flags(cpu, *a == 0, false, false, false);
        break;
    case CP:
        alu_subtract(cpu, *a, value, false);
        break;
    }
}

static inline uint8_t alu_increment(gb_cpu_t *cpu, uint8_t value)
{
    value++;
    set_flags(cpu, value == 0, false, (value & 0x0F) == 0, flag(cpu, FLAG_CARRY));
    return value;
}

static inline uint8_t alu_decrement(gb_cpu_t *cpu, uint8_t value)
{
    value--;
    set_flags(cpu, value == 0, true, (value & 0x0F) == 0x0F, flag(cpu, FLAG_CARRY));
    return value;
}

static inline uint16_t alu_add_words(gb_cpu_t *cpu, uint32_t a, uint32_t b)
{
    uint32_t sum = a + b;
    set_flags(cpu, flag(cpu, FLAG_ZERO), false, (a ^ b ^ sum) & 0x1000, sum & 0x10000);
    return (uint16_t)sum;
}

/* The offset is signed, but the flags are those of adding it to the low byte without a sign. */
static inline uint16_t alu_offset_sp(gb_cpu_t *cpu, uint8_t offset)
{
    alu_add(cpu, cpu->sp & 0xFF, offset, false);
    cpu->registers[GB_F] &= ~FLAG_ZERO;
    return (uint16_t)(cpu->sp + (int8_t)offset);
}

static inline uint8_t alu_shift(gb_cpu_t *cpu, alu_shift_t shift, uint8_t value)
{
    bool low = value & 0x01, high = value & 0x80, carry = flag(cpu, FLAG_CARRY);
    switch (shift) {
    case RLC:
    case RL:
    case SLA:
        value = (uint8_t)(value << 1 | (shift == RLC ? high : shift == RL && carry));
        carry = high;
        break;
    case RRC:
    case RR:
        value = (uint8_t)(value >> 1 | (shift == RRC ? low : carry) << 7);
        carry = low;
        break;
    case SRA:
    case SRL:
        value = (uint8_t)(value >> 1 | (shift == SRA && high) << 7);
        carry = low;
        break;
    case SWAP:
        value = (uint8_t)(value << 4 | value >> 4);
        carry = false;
        break;
    }
    set_flags(cpu, value == 0, false, false, carry);
    return value;
}

/* Corrects A after a sum or a difference of two numbers in binary-coded decimal. */
static inline void alu_adjust_decimal(gb_cpu_t *cpu)
{
    uint8_t *a = &cpu->registers[GB_A];
    bool subtracted = flag(cpu, FLAG_SUBTRACT);
    bool low = flag(cpu, FLAG_HALF_CARRY) || (!subtracted && (*a & 0x0F) > 0x09);
    bool high = flag(cpu, FLAG_CARRY) || (!subtracted && *a > 0x99);
    int correction = low * 0x06 + high * 0x60;
    *a = (uint8_t)(subtracted ? *a - correction : *a + correction);
    set_flags(cpu, *a == 0, subtracted, false, high);
}
