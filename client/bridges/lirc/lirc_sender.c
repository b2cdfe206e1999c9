#include "client/bridges/lirc/lirc_sender.h"

#include "client/bridges/lirc/lirc_device.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_WRITE_NS (499 * IRR_MS) /* of the kernel's 500, which leaves room for rounding */
/* A gap as long as this can be left to the scheduler. */
#define BREAK_NS (20 * IRR_MS)
/* The loop's timers are coarse, so the worker sleeps through the last of the wait. */
#define HAND_OVER_NS (3 * IRR_MS)

static void send_next(lirc_sender_t *sender);

void lirc_sender_open(lirc_sender_t *sender, bridge_t *bridge, int descriptor)
{
    sender->bridge = bridge;
    sender->descriptor = descriptor;
    uv_timer_init(&bridge->loop, &sender->timer);
    sender->timer.data = sender->work.data = sender;
}

/* How many edges go into the next write: up to a break, or else up to the longest gap in the later
 * half of what fits. */
static size_t choose_piece(lirc_sender_t *sender)
{
    const irrelay_edge_t *edges = sender->edges;
    size_t fitting = 2;
    for (; fitting < sender->count; fitting += 2) {
        if (edges[fitting].time_ns - edges[fitting - 1].time_ns >= BREAK_NS) {
            return fitting;
        }
        if (fitting + 1 > LIRC_MAX_DURATIONS ||
            edges[fitting + 1].time_ns - edges[0].time_ns > MAX_WRITE_NS) {
            break;
        }
    }
    if (fitting == sender->count) {
        return fitting;
    }
    if (!sender->told_of_split) {
        sender->told_of_split = true;
        bridge_say(sender->bridge,
                   "a signal is longer than the kernel sends at once (1024 durations, 500 ms). It "
                   "goes in pieces, and the gap between them may stretch.");
    }
    size_t best = fitting;
    for (size_t cut = fitting; cut > fitting / 2; cut -= 2) {
        if (edges[cut].time_ns - edges[cut - 1].time_ns >
            edges[best].time_ns - edges[best - 1].time_ns) {
            best = cut;
        }
    }
    return best;
}

static void take_piece(lirc_sender_t *sender)
{
    size_t count = choose_piece(sender);
    const irrelay_edge_t *edges = sender->edges;
    sender->start_ns = edges[0].time_ns;
    sender->duration_count = count - 1;
    if (edges[1].time_ns - edges[0].time_ns > MAX_WRITE_NS) {
        bridge_say(sender->bridge, "a pulse was cut to the 500 ms that the kernel allows");
    }
    /* Rounding each time, and not each duration, keeps the errors from adding up. */
    int64_t elapsed_us = 0;
    for (size_t i = 1; i < count; i++) {
        int64_t time_ns = irr_min(edges[i].time_ns - sender->start_ns, MAX_WRITE_NS);
        int64_t duration_us = irr_max((time_ns + IRR_US / 2) / IRR_US - elapsed_us, 1);
        sender->durations[i - 1] = (uint32_t)duration_us;
        elapsed_us += duration_us;
    }
    sender->count -= count;
    memmove(sender->edges, edges + count, sender->count * sizeof *edges);
}

static void transmit(uv_work_t *work)
{
    lirc_sender_t *sender = work->data;
    int64_t wait_ns = sender->start_ns - irrelay_now_ns();
    if (wait_ns > 0) {
        nanosleep(&(struct timespec){.tv_nsec = (long)wait_ns}, NULL);
    }
    sender->error =
        lirc_device_transmit(sender->descriptor, sender->durations, sender->duration_count);
}

static void on_transmitted(uv_work_t *work, int status)
{
    (void)status;
    lirc_sender_t *sender = work->data;
    sender->busy = false;
    if (sender->error == -ENODEV) {
        bridge_stop(sender->bridge, failure(sender->bridge->program, "the transmitter has gone"));
    } else if (sender->error) {
        bridge_say(sender->bridge, "the transmitter refused a signal of %zu durations: %s",
                   sender->duration_count, strerror(-sender->error));
    }
    send_next(sender);
}

static void on_due(uv_timer_t *timer)
{
    send_next(timer->data);
}

static void send_next(lirc_sender_t *sender)
{
    if (sender->busy || sender->count == 0 || sender->bridge->stopping) {
        return;
    }
    int64_t wait_ns = sender->edges[0].time_ns - irrelay_now_ns();
    if (wait_ns > HAND_OVER_NS) {
        uv_timer_start(&sender->timer, on_due, (uint64_t)((wait_ns - HAND_OVER_NS) / IRR_MS + 1),
                       0);
        return;
    }
    take_piece(sender);
    sender->busy = true;
    uv_queue_work(&sender->bridge->loop, &sender->work, transmit, on_transmitted);
}

bool lirc_sender_replay(lirc_sender_t *sender, const irrelay_edge_t *edges, size_t count)
{
    count -= count % 2;
    if (count > LIRC_MAX_WAITING_EDGES - sender->count) {
        return false;
    }
    /* Two seats may send at once, and there is only one LED. */
    int64_t shift_ns = 0;
    if (sender->count > 0 && count > 0) {
        int64_t overlap_ns = sender->edges[sender->count - 1].time_ns - edges[0].time_ns;
        shift_ns = overlap_ns > 0 ? overlap_ns + BREAK_NS : 0;
    }
    for (size_t i = 0; i < count; i++) {
        sender->edges[sender->count] = edges[i];
        sender->edges[sender->count++].time_ns += shift_ns;
    }
    send_next(sender);
    return true;
}

void lirc_sender_close(lirc_sender_t *sender)
{
    while (sender->busy) {
        uv_run(&sender->bridge->loop, UV_RUN_ONCE);
    }
}
