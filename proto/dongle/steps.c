#include "proto/dongle/steps.h"

#define LONGEST_PULSE_NS IRR_SECOND /* which a step's `short_ns` can hold */
#define MAX_SPAN_NS ((int64_t)IRR_DONGLE_MAX_SPAN_TICKS * IRR_DONGLE_TICK_NS)

bool irr_steps_replay(irr_steps_t *steps, const irrelay_edge_t *edges, size_t count,
                      int64_t shift_ns, int64_t bridged_ns)
{
    if (count < 2) {
        return true;
    }
    if (count + 1 > IRR_MAX_STEPS - steps->count) {
        return false;
    }
    irr_steps_push(steps, (irr_step_t){.kind = IRR_STEP_AT, .ns = edges[0].time_ns + shift_ns});
    for (size_t rise = 0, next; rise + 1 < count; rise = next) {
        next = rise + 2;
        while (next + 1 < count && edges[next].time_ns - edges[next - 1].time_ns <= bridged_ns) {
            next += 2;
        }
        int64_t light_ns = edges[next - 1].time_ns - edges[rise].time_ns;
        int64_t period_ns = next + 1 < count ? edges[next].time_ns - edges[rise].time_ns : light_ns;
        if (light_ns <= LONGEST_PULSE_NS) {
            irr_steps_push(steps, (irr_step_t){.kind = IRR_STEP_PULSE,
                                               .short_ns = (int32_t)light_ns,
                                               .ns = period_ns});
        } else {
            irr_steps_push(steps, (irr_step_t){.kind = IRR_STEP_ON, .ns = light_ns});
            irr_steps_push(steps, (irr_step_t){.kind = IRR_STEP_OFF, .ns = period_ns - light_ns});
        }
    }
    return true;
}

int64_t irr_carrier_period_ns(const irrelay_edge_t *edges, size_t count)
{
    int64_t flashes = 0, total_ns = 0;
    for (size_t rise = 2; rise < count; rise += 2) {
        int64_t period_ns = edges[rise].time_ns - edges[rise - 2].time_ns;
        if (period_ns <= IRR_SECOND / IRR_MIN_CARRIER_HZ) {
            flashes++;
            total_ns += period_ns;
        }
    }
    if (flashes == 0 || flashes < (int64_t)count / 4) {
        return 0;
    }
    return irr_max(total_ns / flashes, IRR_SECOND / IRR_MAX_CARRIER_HZ);
}

static uint32_t ticks(int64_t ns, int64_t most)
{
    return (uint32_t)irr_min(irr_max(ns + IRR_DONGLE_TICK_NS / 2, 0) / IRR_DONGLE_TICK_NS, most);
}

/* Converts a span and carries its rounding error to the next, so that a train does not drift. */
static uint32_t exact_ticks(irr_step_packer_t *packer, int64_t ns)
{
    ns = irr_min(irr_max(ns, 0), MAX_SPAN_NS) + packer->rounding_ns;
    uint32_t span = ticks(ns, INT32_MAX);
    packer->rounding_ns = ns - (int64_t)span * IRR_DONGLE_TICK_NS;
    return span;
}

static void write_op_with_value(irr_writer_t *out, uint8_t op, uint32_t value)
{
    if (value) {
        op |= value > UINT16_MAX ? IRR_OP_32_BITS : IRR_OP_16_BITS;
    }
    irr_write_u8(out, op);
    if (value) {
        irr_write_u16(out, (uint16_t)value);
    }
    if (value > UINT16_MAX) {
        irr_write_u16(out, (uint16_t)(value >> 16));
    }
}

static void write_wait(irr_writer_t *out, uint8_t op, const irr_step_t *step)
{
    int64_t limit_ns = step->ns == IRR_NO_LIMIT ? 0 : irr_max(step->ns, IRR_DONGLE_TICK_NS);
    write_op_with_value(out, op, ticks(limit_ns, IRR_DONGLE_MAX_SPAN_TICKS));
}

static void write_pulse(irr_step_packer_t *packer, const irr_step_t *step, irr_writer_t *out)
{
    uint32_t light = ticks(irr_max(step->short_ns, IRR_DONGLE_TICK_NS), INT32_MAX);
    uint32_t period = (uint32_t)irr_max(exact_ticks(packer, step->ns), light);
    if (light == packer->light && period <= IRR_DONGLE_MAX_NEXT_PERIOD_TICKS) {
        irr_write_u8(out, (uint8_t)(IRR_OP_NEXT_PULSE | period >> 8));
        irr_write_u8(out, (uint8_t)period);
    } else if (light <= IRR_DONGLE_MAX_PULSE_TICKS) {
        packer->light = (uint16_t)light;
        irr_write_u8(out, IRR_OP_PULSE);
        irr_write_u16(out, (uint16_t)light);
        irr_write_u16(out, (uint16_t)(period <= UINT16_MAX ? period : light));
        if (period > UINT16_MAX) {
            write_op_with_value(out, IRR_OP_OFF, period - light);
        }
    } else {
        write_op_with_value(out, IRR_OP_ON, light);
        write_op_with_value(out, IRR_OP_OFF, period - light);
    }
}

static uint8_t carrier_half_period(int64_t period_ns)
{
    int64_t units = (period_ns * IRR_DONGLE_CARRIER_UNITS_PER_SECOND / IRR_SECOND + 1) / 2;
    return (uint8_t)irr_min(units, UINT8_MAX);
}

void irr_step_pack(irr_step_packer_t *packer, const irr_step_t *step, int64_t now_ns,
                   uint32_t now_ticks, irr_writer_t *out)
{
    switch (step->kind) {
    case IRR_STEP_REPORT:
        irr_write_u8(out, IRR_OP_REPORT);
        irr_write_u8(out, step->value);
        break;
    case IRR_STEP_PULSE:
        write_pulse(packer, step, out);
        break;
    case IRR_STEP_ON:
        write_op_with_value(out, IRR_OP_ON, exact_ticks(packer, step->ns));
        break;
    case IRR_STEP_OFF:
        write_op_with_value(out, IRR_OP_OFF, exact_ticks(packer, step->ns));
        break;
    case IRR_STEP_AT:
        write_op_with_value(out, IRR_OP_AT,
                            now_ticks + ticks(step->ns - now_ns, IRR_DONGLE_MAX_SPAN_TICKS));
        break;
    case IRR_STEP_WAIT_LIGHT:
        write_wait(out, IRR_OP_WAIT_LIGHT, step);
        break;
    case IRR_STEP_WAIT_DARK:
        write_wait(out, IRR_OP_WAIT_DARK, step);
        break;
    case IRR_STEP_WAIT_PULSES:
        write_wait(out, IRR_OP_WAIT_PULSES, step);
        irr_write_u16(out, step->count);
        break;
    case IRR_STEP_INTERVAL:
        irr_write_u8(out, IRR_OP_INTERVAL);
        irr_write_u16(out, (uint16_t)ticks(step->short_ns, UINT16_MAX));
        irr_write_u16(out, step->ns == IRR_NO_LIMIT ? UINT16_MAX
                                                    : (uint16_t)ticks(step->ns, UINT16_MAX));
        break;
    case IRR_STEP_WAIT_PATTERN:
        write_wait(out, IRR_OP_WAIT_PATTERN, step);
        break;
    case IRR_STEP_COUNT_BYTES:
        irr_write_u8(out, IRR_OP_COUNT_BYTES);
        irr_write_u16(out, (uint16_t)ticks(step->short_ns, UINT16_MAX));
        break;
    case IRR_STEP_ECHO_SUM:
        write_wait(out, IRR_OP_ECHO_SUM, step);
        irr_write_u16(out, step->count);
        irr_write_u16(out, (uint16_t)ticks(step->short_ns, IRR_DONGLE_MAX_PULSE_TICKS));
        irr_write_u8(out, step->value);
        break;
    case IRR_STEP_CARRIER:
        irr_write_u8(out, IRR_OP_CARRIER);
        irr_write_u8(out, carrier_half_period(step->short_ns));
        break;
    case IRR_STEP_PLUG:
        irr_write_u8(out, IRR_OP_PLUG);
        irr_write_u8(out, step->value);
        irr_write_u16(out, step->count);
        irr_write_u16(out, (uint16_t)ticks(step->ns, UINT16_MAX));
        irr_write_u16(out, (uint16_t)ticks(step->short_ns, UINT16_MAX));
        break;
    case IRR_STEP_ORDER:
        irr_write_u8(out, IRR_OP_ORDER);
        irr_write_u8(out, step->value);
        irr_write_u16(out, step->count);
        break;
    default:
        /* No dongle knows this one, so it fails there as it would in software. */
        irr_write_u8(out, IRR_OP_KIND_MASK);
    }
}
