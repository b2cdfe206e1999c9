#include "proto/links/mirror/inputs.h"

#define EMPTY_QUEUE ((irr_queue_t){sizeof(uint64_t)})
#define MAX_HELD_ITEMS 4096

void irr_mirror_list_from(const irr_queue_t *queue, uint64_t first, irr_mirror_list_t *list)
{
    for (list->count = 0; list->count < IRR_MIRROR_MAX_LIST && first < queue->end; first++) {
        list->items[list->count++] = irr_mirror_item(queue, first);
    }
}

bool irr_mirror_list_append(irr_queue_t *queue, const irr_mirror_list_t *list)
{
    bool fits = queue->end - queue->first + list->count <= MAX_HELD_ITEMS;
    for (size_t i = 0; fits && i < list->count; i++) {
        fits = irr_queue_push(queue, &list->items[i]);
    }
    return fits;
}

void irr_mirror_inputs_init(irr_mirror_inputs_t *inputs, irr_link_host_t *host, int count, int own)
{
    *inputs = (irr_mirror_inputs_t){host, count, own, .asked = EMPTY_QUEUE};
    for (int console = 0; console < count; console++) {
        inputs->lanes[console] = (irr_mirror_lane_t){EMPTY_QUEUE, EMPTY_QUEUE, UINT64_MAX};
    }
}

void irr_mirror_inputs_free(irr_mirror_inputs_t *inputs)
{
    for (int console = 0; console < inputs->count; console++) {
        irr_queue_free(&inputs->lanes[console].ordered);
        irr_queue_free(&inputs->lanes[console].used);
    }
    irr_queue_free(&inputs->asked);
}

/* ---- Coming and going ---- */

void irr_mirror_inputs_ask(irr_mirror_inputs_t *inputs, uint64_t count)
{
    while (inputs->asked.end < count && !inputs->is_out_of_memory) {
        uint64_t input = irr_runner_input(&inputs->host->runner, inputs->asked.end);
        inputs->is_out_of_memory = !irr_queue_push(&inputs->asked, &input);
    }
}

void irr_mirror_inputs_unsent(const irr_mirror_inputs_t *inputs, irr_mirror_list_t *list)
{
    irr_mirror_list_from(&inputs->asked, inputs->sent, list);
}

/* Nobody else may press our buttons, so what comes back has to be what we sent. */
static bool is_our_own(const irr_mirror_inputs_t *inputs, const irr_mirror_list_t *list)
{
    uint64_t first = inputs->lanes[inputs->own].ordered.end;
    bool is_same = first + list->count <= inputs->sent;
    for (size_t i = 0; is_same && i < list->count; i++) {
        is_same = list->items[i] == irr_mirror_item(&inputs->asked, first + i);
    }
    return is_same;
}

bool irr_mirror_inputs_take(irr_mirror_inputs_t *inputs, int console, const irr_mirror_list_t *list)
{
    irr_mirror_lane_t *lane = &inputs->lanes[console];
    uint64_t index = lane->ordered.end;
    if ((console == inputs->own && !is_our_own(inputs, list)) ||
        !irr_mirror_list_append(&lane->ordered, list)) {
        return false;
    }
    for (; index < lane->ordered.end && index < lane->used.end && index < lane->first_wrong;
         index++) {
        if (irr_mirror_item(&lane->ordered, index) != irr_mirror_item(&lane->used, index)) {
            lane->first_wrong = index;
        }
    }
    return true;
}

/* ---- Using ---- */

/* The last input without its one-off bits: the buttons stay as they are, and no chip goes in. */
static uint64_t lasting_input(const irr_mirror_inputs_t *inputs, const irr_queue_t *queue)
{
    uint64_t last = queue->end > queue->first ? irr_mirror_item(queue, queue->end - 1) : 0;
    return last & ~inputs->host->mirror.one_off_bits;
}

/* Once one console has run out, no button counts on any. Otherwise a player could still confirm a
 * trade with the console of a partner whose own machine never hears of it. */
static uint64_t choose(irr_mirror_inputs_t *inputs, int console, uint64_t frames)
{
    const irr_mirror_lane_t *lane = &inputs->lanes[console];
    bool is_ordered = frames < lane->ordered.end;
    inputs->has_run_out |= inputs->is_order_complete && !is_ordered;
    if (inputs->has_run_out) {
        return lasting_input(inputs, &lane->used) & ~inputs->host->mirror.button_bits;
    }
    if (is_ordered) {
        return irr_mirror_item(&lane->ordered, frames);
    }
    bool is_asked = console == inputs->own && frames < inputs->asked.end;
    return is_asked ? irr_mirror_item(&inputs->asked, frames)
                    : lasting_input(inputs, &lane->ordered);
}

uint64_t irr_mirror_inputs_use(irr_mirror_inputs_t *inputs, int console, uint64_t frames)
{
    if (console == inputs->own) {
        irr_mirror_inputs_ask(inputs, frames + 1);
    }
    uint64_t input = choose(inputs, console, frames);
    inputs->is_out_of_memory |= !irr_queue_push(&inputs->lanes[console].used, &input);
    return input;
}

void irr_mirror_inputs_rewind(irr_mirror_inputs_t *inputs, int console, uint64_t taken)
{
    irr_queue_cut(&inputs->lanes[console].used, taken);
    inputs->lanes[console].first_wrong = UINT64_MAX;
}

/* The last one stays, since the next is guessed from it. */
static void forget_before_last(irr_queue_t *queue, uint64_t taken)
{
    uint64_t end = taken < queue->end ? taken : queue->end;
    queue->first = end > queue->first ? end - 1 : queue->first;
}

void irr_mirror_inputs_forget(irr_mirror_inputs_t *inputs, int console, uint64_t taken)
{
    forget_before_last(&inputs->lanes[console].ordered, taken);
    forget_before_last(&inputs->lanes[console].used, taken);
    if (console == inputs->own) {
        forget_before_last(&inputs->asked, taken);
    }
}
