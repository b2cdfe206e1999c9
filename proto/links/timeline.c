#include "proto/links/timeline.h"

#include "proto/base/absent_word.h"

bool irr_timeline_add(irr_timeline_t *timeline, const irr_change_t *change)
{
    timeline->first += timeline->end - timeline->first == IRR_TIMELINE_MAX_CHANGES;
    return irr_queue_push(timeline, change);
}

void irr_timeline_forget(irr_timeline_t *timeline, int64_t time_ns)
{
    uint64_t index = irr_queue_find(timeline, time_ns);
    if (index > timeline->first) {
        timeline->first = index - 1;
    }
}

irr_change_t irr_timeline_before(const irr_timeline_t *timeline, int64_t time_ns)
{
    uint64_t index = irr_queue_find(timeline, time_ns);
    return index > timeline->first ? *irr_timeline_at(timeline, index - 1)
                                   : (irr_change_t){.time_ns = -IRR_MAX_TIME_NS};
}

int64_t irr_timeline_next_ns(const irr_timeline_t *timeline, int64_t time_ns)
{
    uint64_t index = irr_queue_find(timeline, time_ns);
    return index < timeline->end ? irr_timeline_at(timeline, index)->time_ns : IRR_NEVER;
}

static bool was_on_before(const irr_timeline_t *timeline, uint64_t index)
{
    return index > timeline->first && irr_timeline_at(timeline, index - 1)->flags & IRR_CHANGE_LED;
}

/* Not every change is the LED's, so the pulse's ends may lie a few changes back. */
bool irr_timeline_lit(const irr_timeline_t *timeline, const irr_sensor_t *sensor, int64_t time_ns)
{
    uint64_t index = irr_queue_find(timeline, time_ns);
    int64_t fall_ns = IRR_NEVER;
    while (!was_on_before(timeline, index)) {
        if (index == timeline->first) {
            return false;
        }
        fall_ns = irr_timeline_at(timeline, --index)->time_ns;
        if (fall_ns < time_ns - sensor->tail_ns) {
            return false;
        }
    }
    int64_t rise_ns;
    do {
        rise_ns = irr_timeline_at(timeline, --index)->time_ns;
    } while (time_ns - rise_ns <= sensor->fade_ns && was_on_before(timeline, index));
    return irr_sensor_lit(sensor, rise_ns, fall_ns, time_ns);
}

int64_t irr_timeline_next_rise(const irr_timeline_t *timeline, int64_t from_ns, int64_t to_ns)
{
    for (uint64_t index = irr_queue_find(timeline, from_ns);
         index < timeline->end && irr_timeline_at(timeline, index)->time_ns < to_ns; index++) {
        if (irr_timeline_at(timeline, index)->flags & IRR_CHANGE_LED &&
            !was_on_before(timeline, index)) {
            return irr_timeline_at(timeline, index)->time_ns;
        }
    }
    return IRR_NEVER;
}

const irr_change_t *irr_timeline_next_start(const irr_timeline_t *timeline, int64_t from_ns,
                                            int64_t to_ns)
{
    for (uint64_t index = irr_queue_find(timeline, from_ns);
         index < timeline->end && irr_timeline_at(timeline, index)->time_ns < to_ns; index++) {
        if (irr_timeline_at(timeline, index)->flags & IRR_CHANGE_START) {
            return irr_timeline_at(timeline, index);
        }
    }
    return NULL;
}

void irr_chain_consoles(const irr_change_t *levels, int count, irrelay_transfer_t *transfer,
                        uint8_t *positions)
{
    for (int position = 0; position < IRRELAY_MAX_SEATS; position++) {
        transfer->words[position] = IRR_ABSENT_WORD;
        transfer->gates[position] = 0;
    }
    transfer->units = 0;
    int room_for_gates = IRRELAY_MAX_SEATS - count;
    for (int i = 0; i < count; i++) {
        positions[i] = transfer->units++;
        if (levels[i].flags & (IRR_CHANGE_READY | IRR_CHANGE_START)) {
            transfer->words[positions[i]] = levels[i].word;
        }
        if (levels[i].gate && room_for_gates-- > 0) {
            transfer->gates[transfer->units++] = levels[i].gate;
        }
    }
}
