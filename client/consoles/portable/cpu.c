#include "client/consoles/portable/alu.h"
#include "client/consoles/portable/instructions.h"
#include "client/consoles/portable/machine.h"
#include "client/consoles/portable/registers.h"

enum {
    ENTRY_POINT = 0x0100,
    FIRST_VECTOR = 0x0040,
    VECTOR_BYTES = 8,
    SPEED_SWITCH_CYCLES = 2050,
};

enum {
    KEY1_ARMED = 0x01,
    KEY1_UNUSED = 0x7E,
    KEY1_DOUBLE_SPEED = 0x80
};

/* The registers are as each model's boot ROM leaves them. */
void gb_cpu_power_on(gb_t *gb)
{
    static const uint8_t monochrome[] = {0x00, 0x13, 0x00, 0xD8, 0x01, 0x4D, 0xB0, 0x01};
    static const uint8_t color[] = {0x00, 0x00, 0xFF, 0x56, 0x00, 0x0D, 0x80, 0x11};
    gb_cpu_t *cpu = &gb->state.cpu;
    memcpy(cpu->registers, gb_is_color(gb) ? color : monochrome, sizeof(cpu->registers));
    if (gb->header.checksum == 0) { /* a Game Boy's carries are left over from checking it */
        cpu->registers[GB_F] &= ~(FLAG_HALF_CARRY | FLAG_CARRY);
    }
    cpu->sp = 0xFFFE;
    cpu->pc = ENTRY_POINT;
    cpu->cycle_ticks = GB_NORMAL_CYCLE_TICKS;
    cpu->requested = GB_INTERRUPT_VBLANK;
}

static uint8_t pending_interrupts(const gb_cpu_t *cpu)
{
    return cpu->enabled & cpu->requested;
}

static void push_byte(gb_t *gb, uint8_t value)
{
    gb_bus_write(gb, --gb->state.cpu.sp, value);
    gb->state.now += gb_cycle_ticks(gb, 1);
}

/* The interrupt is chosen between the two pushes. If the first one overwrites IE so that none is
 * left, the processor jumps to 0. */
static void enter_interrupt(gb_t *gb)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    uint16_t return_address = (uint16_t)(cpu->pc - cpu->repeats_byte);
    cpu->interruptible = cpu->after_ei = cpu->repeats_byte = false;
    gb->state.now += gb_cycle_ticks(gb, 3);
    push_byte(gb, return_address >> 8);
    gb_events_catch_up(gb);
    cpu->pc = 0;
    for (int bit = 0; pending_interrupts(cpu) >> bit; bit++) {
        if (pending_interrupts(cpu) & 1 << bit) {
            cpu->requested &= ~(1 << bit);
            cpu->pc = (uint16_t)(FIRST_VECTOR + bit * VECTOR_BYTES);
            break;
        }
    }
    push_byte(gb, (uint8_t)return_address);
}

static bool wakes(const gb_t *gb)
{
    const gb_cpu_t *cpu = &gb->state.cpu;
    return (cpu->mode == GB_CPU_HALTED && pending_interrupts(cpu)) ||
           (cpu->mode == GB_CPU_STOPPED && gb_joypad_is_pressed(gb));
}

static void sleep_until(gb_t *gb, int64_t time)
{
    int64_t cycle = gb_cycle_ticks(gb, 1);
    gb->state.now += (irr_max(time - gb->state.now, 1) + cycle - 1) & -cycle;
}

void gb_cpu_run(gb_t *gb)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    gb->pause_at = irr_min(gb->state.events.earliest, gb->until);
    if (wakes(gb)) {
        cpu->mode = GB_CPU_RUNNING;
    }
    if (cpu->mode != GB_CPU_RUNNING) {
        sleep_until(gb, gb->pause_at);
    } else if (gb->state.dma.block_due) {
        gb_vram_dma_copy_block(gb);
    } else if (cpu->interruptible && pending_interrupts(cpu)) {
        enter_interrupt(gb);
    } else if (cpu->after_ei) {
        gb_alert_cpu(gb);
        gb_execute_instructions(gb);
        cpu->interruptible |= cpu->after_ei; /* unless that instruction was DI */
        cpu->after_ei = false;
    } else {
        gb_execute_instructions(gb);
    }
}

void gb_cpu_halt(gb_t *gb)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    gb_events_catch_up(gb);
    if (pending_interrupts(cpu)) {
        cpu->repeats_byte = !cpu->interruptible;
    } else {
        cpu->mode = GB_CPU_HALTED;
    }
    gb_alert_cpu(gb);
}

/* What STOP does depends on the keys, on KEY1 and on the interrupts. It skips the byte after it
 * only if no interrupt is pending. */
void gb_cpu_stop(gb_t *gb)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    gb_events_catch_up(gb);
    gb_alert_cpu(gb);
    cpu->pc += !pending_interrupts(cpu);
    if (gb_joypad_is_pressed(gb)) {
        cpu->mode = GB_CPU_HALTED;
        return;
    }
    gb_timer_reset_divider(gb);
    if (!cpu->switch_armed) {
        cpu->mode = GB_CPU_STOPPED;
        return;
    }
    cpu->switch_armed = false;
    cpu->cycle_ticks ^= GB_NORMAL_CYCLE_TICKS ^ GB_DOUBLE_CYCLE_TICKS;
    cpu->mode = GB_CPU_SWITCHING_SPEED;
    int64_t end = gb->state.now + gb_cycle_ticks(gb, SPEED_SWITCH_CYCLES);
    gb_timer_start_divider_at(gb, end);
    gb_schedule(gb, GB_EVENT_SPEED_SWITCHED, end);
}

void gb_cpu_end_speed_switch(gb_t *gb, int64_t time)
{
    (void)time;
    gb->state.cpu.mode = GB_CPU_RUNNING;
}

uint8_t gb_cpu_read(const gb_t *gb, uint16_t address)
{
    const gb_cpu_t *cpu = &gb->state.cpu;
    switch (address) {
    case GB_IF:
        return cpu->requested | (uint8_t)~GB_ALL_INTERRUPTS;
    case GB_IE:
        return cpu->enabled;
    default: /* KEY1 */
        return KEY1_UNUSED | cpu->switch_armed |
               (cpu->cycle_ticks == GB_DOUBLE_CYCLE_TICKS ? KEY1_DOUBLE_SPEED : 0);
    }
}

void gb_cpu_write(gb_t *gb, uint16_t address, uint8_t value)
{
    gb_cpu_t *cpu = &gb->state.cpu;
    switch (address) {
    case GB_IF:
        cpu->requested = value & GB_ALL_INTERRUPTS;
        break;
    case GB_IE:
        cpu->enabled = value;
        break;
    default: /* KEY1 */
        cpu->switch_armed = value & KEY1_ARMED;
    }
    gb_alert_cpu(gb);
}
