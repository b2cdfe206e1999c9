/* There is no table of durations: each access to memory and each idle() takes one machine cycle.
 *
 * An opcode has the fields xxyyyzzz. `y` and `z` number registers, operations or bits; the upper
 * two bits of `y` number a pair of registers, and its lower two a condition.
 */
#include "client/consoles/portable/instructions.h"

#include "client/consoles/portable/alu.h"
#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

/* A call costs more than most instructions do, and compilers stop inlining in so long a switch. */
#define INLINE static inline __attribute__((always_inline))

enum {
    AT_HL = GB_F
};
enum {
    BC,
    DE,
    HL,
    SP_OR_AF
};

/* ---- Machine cycles ---- */

INLINE void idle(gb_t *gb)
{
    gb->state.now += gb_cycle_ticks(gb, 1);
}

INLINE uint8_t load(gb_t *gb, uint16_t address)
{
    const uint8_t *page = gb->readable[address / GB_PAGE_BYTES];
    uint8_t value = page ? page[address % GB_PAGE_BYTES] : gb_bus_read(gb, address);
    idle(gb);
    return value;
}

INLINE void store(gb_t *gb, uint16_t address, uint8_t value)
{
    uint8_t *page = gb->writable[address / GB_PAGE_BYTES];
    if (page) {
        page[address % GB_PAGE_BYTES] = value;
    } else {
        gb_bus_write(gb, address, value);
    }
    idle(gb);
}

INLINE uint8_t fetch(gb_t *gb)
{
    return load(gb, gb->state.cpu.pc++);
}

INLINE uint16_t fetch_word(gb_t *gb)
{
    uint8_t low = fetch(gb);
    return (uint16_t)(fetch(gb) << 8 | low);
}

INLINE void push(gb_t *gb, uint16_t value)
{
    idle(gb);
    store(gb, --gb->state.cpu.sp, value >> 8);
    store(gb, --gb->state.cpu.sp, (uint8_t)value);
}

INLINE uint16_t pop(gb_t *gb)
{
    uint8_t low = load(gb, gb->state.cpu.sp++);
    return (uint16_t)(load(gb, gb->state.cpu.sp++) << 8 | low);
}

/* ---- Operands ---- */

INLINE uint16_t get_pair(const gb_cpu_t *cpu, size_t pair)
{
    if (pair == SP_OR_AF) {
        return cpu->sp;
    }
    return (uint16_t)(cpu->registers[2 * pair] << 8 | cpu->registers[2 * pair + 1]);
}

INLINE void set_pair(gb_cpu_t *cpu, size_t pair, uint16_t value)
{
    if (pair == SP_OR_AF) {
        cpu->sp = value;
    } else {
        cpu->registers[2 * pair] = value >> 8;
        cpu->registers[2 * pair + 1] = (uint8_t)value;
    }
}

INLINE uint8_t get(gb_t *gb, unsigned operand)
{
    const gb_cpu_t *cpu = &gb->state.cpu;
    return operand == AT_HL ? load(gb, get_pair(cpu, HL)) : cpu->registers[operand];
}

INLINE void set(gb_t *gb, unsigned operand, uint8_t value)
{
    if (operand == AT_HL) {
        store(gb, get_pair(&gb->state.cpu, HL), value);
    } else {
        gb->state.cpu.registers[operand] = value;
    }
}

/* The address in [BC], [DE], [HL+] or [HL-]. */
INLINE uint16_t indirect_address(gb_cpu_t *cpu, unsigned pair)
{
    if (pair < HL) {
        return get_pair(cpu, pair);
    }
    uint16_t address = get_pair(cpu, HL);
    set_pair(cpu, HL, (uint16_t)(pair == HL ? address + 1 : address - 1));
    return address;
}

/* The conditions are NZ, Z, NC and C. */
INLINE bool holds(const gb_cpu_t *cpu, unsigned condition)
{
    return flag(cpu, condition & 2 ? FLAG_CARRY : FLAG_ZERO) == (condition & 1);
}

/* ---- Jumps ---- */

INLINE void jump(gb_t *gb, uint16_t address)
{
    gb->state.cpu.pc = address;
    idle(gb);
}

INLINE void jump_relative_if(gb_t *gb, bool taken)
{
    int8_t offset = (int8_t)fetch(gb);
    if (taken) {
        jump(gb, (uint16_t)(gb->state.cpu.pc + offset));
    }
}

INLINE void jump_if(gb_t *gb, bool taken)
{
    uint16_t address = fetch_word(gb);
    if (taken) {
        jump(gb, address);
    }
}

INLINE void call_if(gb_t *gb, bool taken)
{
    uint16_t address = fetch_word(gb);
    if (taken) {
        push(gb, gb->state.cpu.pc);
        gb->state.cpu.pc = address;
    }
}

/* ---- Decoding ---- */

static void execute_prefixed(gb_t *gb)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    uint8_t opcode = fetch(gb);
    unsigned y = opcode >> 3 & 7, z = opcode & 7;
    uint8_t value = get(gb, z), bit = (uint8_t)(1 << y);
    switch (opcode >> 6) {
    case 0:
        set(gb, z, alu_shift(cpu, y, value));
        break;
    case 1: /* BIT */
        set_flags(cpu, !(value & bit), false, true, flag(cpu, FLAG_CARRY));
        break;
    case 2: /* RES */
        set(gb, z, value & ~bit);
        break;
    default: /* SET */
        set(gb, z, value | bit);
    }
}

/* The opcodes from 0x40 to 0xBF, whose fields say everything. */
INLINE void execute_regular(gb_t *gb, uint8_t opcode)
{
    unsigned y = opcode >> 3 & 7, z = opcode & 7;
    if (opcode & 0x80) {
        alu_operate(&gb->state.cpu, y, get(gb, z));
    } else if (y == AT_HL && z == AT_HL) {
        gb_cpu_halt(gb);
    } else {
        set(gb, y, get(gb, z));
    }
}

/* Case labels for the opcodes that differ from `first` only in one field. */
/* clang-format off */
#define EACH_PAIR(first) (first): case (first) + 0x10: case (first) + 0x20: case (first) + 0x30
#define EACH_OF_4(first) (first): case (first) + 0x08: case (first) + 0x10: case (first) + 0x18
#define EACH_OF_8(first) EACH_OF_4(first): case EACH_OF_4((first) + 0x20)
/* clang-format on */

/* One switch makes one jump for each instruction, however long it is.
 * NOLINTNEXTLINE(readability-function-size) */
INLINE void execute(gb_t *gb, uint8_t opcode)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    uint8_t *a = &cpu->registers[GB_A];
    unsigned y = opcode >> 3 & 7, pair = y >> 1;
    uint16_t word;
    switch (opcode) {
    /* Loads of a byte */
    case EACH_OF_8(0x06): /* LD r, n */
        set(gb, y, fetch(gb));
        break;
    case EACH_PAIR(0x02): /* LD [rr], A */
        store(gb, indirect_address(cpu, pair), *a);
        break;
    case EACH_PAIR(0x0A): /* LD A, [rr] */
        *a = load(gb, indirect_address(cpu, pair));
        break;
    case 0xE0: /* LDH [n], A */
        store(gb, GB_REGISTERS_AT | fetch(gb), *a);
        break;
    case 0xF0: /* LDH A, [n] */
        *a = load(gb, GB_REGISTERS_AT | fetch(gb));
        break;
    case 0xE2: /* LDH [C], A */
        store(gb, GB_REGISTERS_AT | cpu->registers[GB_C], *a);
        break;
    case 0xF2: /* LDH A, [C] */
        *a = load(gb, GB_REGISTERS_AT | cpu->registers[GB_C]);
        break;
    case 0xEA: /* LD [nn], A */
        store(gb, fetch_word(gb), *a);
        break;
    case 0xFA: /* LD A, [nn] */
        *a = load(gb, fetch_word(gb));
        break;

    /* Loads of a word */
    case EACH_PAIR(0x01): /* LD rr, nn */
        set_pair(cpu, pair, fetch_word(gb));
        break;
    case 0x08: /* LD [nn], SP */
        word = fetch_word(gb);
        store(gb, word, (uint8_t)cpu->sp);
        store(gb, (uint16_t)(word + 1), cpu->sp >> 8);
        break;
    case 0xF8: /* LD HL, SP + e */
        set_pair(cpu, HL, alu_offset_sp(cpu, fetch(gb)));
        idle(gb);
        break;
    case 0xF9: /* LD SP, HL */
        cpu->sp = get_pair(cpu, HL);
        idle(gb);
        break;
    case EACH_PAIR(0xC5): /* PUSH rr */
        word = (uint16_t)(*a << 8 | cpu->registers[GB_F]);
        push(gb, pair == SP_OR_AF ? word : get_pair(cpu, pair));
        break;
    case EACH_PAIR(0xC1): /* POP rr */
        word = pop(gb);
        if (pair == SP_OR_AF) {
            *a = word >> 8;
            cpu->registers[GB_F] = word & 0xF0;
        } else {
            set_pair(cpu, pair, word);
        }
        break;

    /* Arithmetic on a byte */
    case EACH_OF_8(0x04): /* INC r */
        set(gb, y, alu_increment(cpu, get(gb, y)));
        break;
    case EACH_OF_8(0x05): /* DEC r */
        set(gb, y, alu_decrement(cpu, get(gb, y)));
        break;
    case EACH_OF_8(0xC6): /* ADD A, n and its kind */
        alu_operate(cpu, y, fetch(gb));
        break;
    case EACH_OF_4(0x07): /* RLCA, RRCA, RLA, RRA */
        *a = alu_shift(cpu, y, *a);
        cpu->registers[GB_F] &= ~FLAG_ZERO;
        break;
    case 0x27: /* DAA */
        alu_adjust_decimal(cpu);
        break;
    case 0x2F: /* CPL */
        *a = (uint8_t) ~*a;
        cpu->registers[GB_F] |= FLAG_SUBTRACT | FLAG_HALF_CARRY;
        break;
    case 0x37: /* SCF */
        set_flags(cpu, flag(cpu, FLAG_ZERO), false, false, true);
        break;
    case 0x3F: /* CCF */
        set_flags(cpu, flag(cpu, FLAG_ZERO), false, false, !flag(cpu, FLAG_CARRY));
        break;
    case 0xCB:
        execute_prefixed(gb);
        break;

    /* Arithmetic on a word */
    case EACH_PAIR(0x03): /* INC rr */
        set_pair(cpu, pair, (uint16_t)(get_pair(cpu, pair) + 1));
        idle(gb);
        break;
    case EACH_PAIR(0x0B): /* DEC rr */
        set_pair(cpu, pair, (uint16_t)(get_pair(cpu, pair) - 1));
        idle(gb);
        break;
    case EACH_PAIR(0x09): /* ADD HL, rr */
        set_pair(cpu, HL, alu_add_words(cpu, get_pair(cpu, HL), get_pair(cpu, pair)));
        idle(gb);
        break;
    case 0xE8: /* ADD SP, e */
        cpu->sp = alu_offset_sp(cpu, fetch(gb));
        idle(gb);
        idle(gb);
        break;

    /* Jumps */
    case 0x18: /* JR e */
        jump_relative_if(gb, true);
        break;
    case EACH_OF_4(0x20): /* JR cc, e */
        jump_relative_if(gb, holds(cpu, y));
        break;
    case 0xC3: /* JP nn */
        jump_if(gb, true);
        break;
    case EACH_OF_4(0xC2): /* JP cc, nn */
        jump_if(gb, holds(cpu, y));
        break;
    case 0xE9: /* JP HL */
        cpu->pc = get_pair(cpu, HL);
        break;
    case 0xCD: /* CALL nn */
        call_if(gb, true);
        break;
    case EACH_OF_4(0xC4): /* CALL cc, nn */
        call_if(gb, holds(cpu, y));
        break;
    case EACH_OF_8(0xC7): /* RST */
        push(gb, cpu->pc);
        cpu->pc = (uint16_t)(y * 8);
        break;
    case 0xC9: /* RET */
        jump(gb, pop(gb));
        break;
    case EACH_OF_4(0xC0): /* RET cc */
        idle(gb);
        if (holds(cpu, y)) {
            jump(gb, pop(gb));
        }
        break;
    case 0xD9: /* RETI */
        jump(gb, pop(gb));
        cpu->interruptible = true;
        gb_alert_cpu(gb);
        break;

    /* Control */
    case 0x00: /* NOP */
        break;
    case 0x10: /* STOP */
        gb_cpu_stop(gb);
        break;
    case 0xF3: /* DI */
        cpu->interruptible = cpu->after_ei = false;
        break;
    case 0xFB: /* EI */
        cpu->after_ei = true;
        gb_alert_cpu(gb);
        break;

    default:
        if (opcode < 0xC0) {
            execute_regular(gb, opcode);
        } else {
            cpu->mode = GB_CPU_LOCKED;
            gb_alert_cpu(gb);
        }
    }
}

void gb_execute_instructions(gb_t *gb)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    uint8_t opcode = fetch(gb);
    cpu->pc -= cpu->repeats_byte;
    cpu->repeats_byte = false;
    for (;; opcode = fetch(gb)) {
        execute(gb, opcode);
        if (gb->state.now >= gb->pause_at) {
            return;
        }
    }
}
