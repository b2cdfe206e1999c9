/* Every console's input, by its video frames: what the relay has ordered, and what was guessed. */
#pragma once

#include "proto/base/queue.h"
#include "proto/links/mirror/message.h"

/* Queues of uint64_t, in which an input's index is the number of video frames before it. */
typedef struct {
    irr_queue_t ordered;  /* that have come from the relay, our own included */
    irr_queue_t used;     /* that the present run was given */
    uint64_t first_wrong; /* the first that was used and has turned out otherwise, or UINT64_MAX */
} irr_mirror_lane_t;

typedef struct {
    irr_link_host_t *host;
    int count, own;
    irr_mirror_lane_t lanes[IRRELAY_MAX_SEATS];
    irr_queue_t asked; /* of our front end */
    uint64_t sent;     /* of those */

    bool is_order_complete; /* no more will come from the relay */
    bool has_run_out;       /* a console has since needed more, so no button counts any longer */
    bool is_out_of_memory;
} irr_mirror_inputs_t;

void irr_mirror_inputs_init(irr_mirror_inputs_t *inputs, irr_link_host_t *host, int count, int own);
void irr_mirror_inputs_free(irr_mirror_inputs_t *inputs);

/* Asks the front end, until it has given `count` in all. */
void irr_mirror_inputs_ask(irr_mirror_inputs_t *inputs, uint64_t count);
/* Lists ours that have not been sent. */
void irr_mirror_inputs_unsent(const irr_mirror_inputs_t *inputs, irr_mirror_list_t *list);
/* Takes a list from the relay. Returns false if no honest seat could have sent it. */
bool irr_mirror_inputs_take(irr_mirror_inputs_t *inputs, int console,
                            const irr_mirror_list_t *list);

/* The input, or the best guess, for the video frame that follows `frames` finished ones. */
uint64_t irr_mirror_inputs_use(irr_mirror_inputs_t *inputs, int console, uint64_t frames);
/* The console has been rewound to where it had taken `taken`. */
void irr_mirror_inputs_rewind(irr_mirror_inputs_t *inputs, int console, uint64_t taken);
/* The console will never be rewound to before it had taken `taken`. */
void irr_mirror_inputs_forget(irr_mirror_inputs_t *inputs, int console, uint64_t taken);

static inline uint64_t irr_mirror_item(const irr_queue_t *queue, uint64_t index)
{
    return *(const uint64_t *)irr_queue_at(queue, index);
}

/* Lists the items of a queue of uint64_t from `first` on, as far as they fit. */
void irr_mirror_list_from(const irr_queue_t *queue, uint64_t first, irr_mirror_list_t *list);
/* Appends a list to such a queue. Returns false if that would hold more than any honest seat sends
 * ahead, or if memory ran out. */
bool irr_mirror_list_append(irr_queue_t *queue, const irr_mirror_list_t *list);
