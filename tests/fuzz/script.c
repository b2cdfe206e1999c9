#include "tests/fuzz/script.h"

#define KINDS 8

bool script_next(script_t *script, int64_t most_ns)
{
    irr_reader_t *input = &script->input;
    uint64_t word = irr_read_varint(input);
    int64_t delay_ns = irr_min((int64_t)(word / KINDS), most_ns);
    script->now_ns = irr_min(script->now_ns + delay_ns, IRR_MAX_TIME_NS);
    script->kind = word % KINDS;
    if (script->kind < SCRIPT_WAIT) {
        script->lit ^= 1u << script->kind;
        script->edge = (irrelay_edge_t){script->now_ns, (uint8_t)script->kind,
                                        script->lit >> script->kind & 1};
    } else if (script->kind == SCRIPT_FRAME) {
        script->frame = (irrelay_frame_t){.time_ns = script->now_ns, .kind = irr_read_u8(input)};
        for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
            script->frame.words[seat] = irr_read_u16(input);
        }
    } else if (script->kind == SCRIPT_MESSAGE) {
        script->message = fuzz_take(input);
    } else if (script->kind == SCRIPT_OTHER) {
        script->other = irr_read_u8(input);
    }
    return !input->failed;
}

void script_put(irr_writer_t *seed, int64_t *last_ns, int64_t time_ns, unsigned kind)
{
    time_ns = irr_max(time_ns, *last_ns);
    irr_write_varint(seed, (uint64_t)(time_ns - *last_ns) * KINDS + kind);
    *last_ns = time_ns;
}

void script_put_signal(irr_writer_t *seed, const irr_capture_t *signal, size_t most_bytes)
{
    irr_capture_cursor_t cursor = {signal};
    const irrelay_edge_t *edge;
    const irrelay_frame_t *frame;
    int64_t last_ns = 0;
    while (irr_written(seed) < most_bytes && irr_capture_next(&cursor, &edge, &frame)) {
        if (edge) {
            script_put(seed, &last_ns, edge->time_ns, edge->side);
            continue;
        }
        script_put(seed, &last_ns, frame->time_ns, SCRIPT_FRAME);
        irr_write_u8(seed, frame->kind);
        for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
            irr_write_u16(seed, frame->words[seat]);
        }
    }
    script_put(seed, &last_ns, last_ns + IRR_SECOND, SCRIPT_WAIT);
}
