#include "client/cli/carrier.h"
#include "client/cli/commands.h"
#include "client/cli/cursor.h"
#include "client/cli/sender.h"
#include "client/files/input.h"

#include <stdio.h>
#include <stdlib.h>

#define BATCH_NS (5 * IRR_MS)
/* Said after the last edge, so that the relay sees its unit end. */
#define CLOSING_SILENCE_NS (60 * IRR_SECOND)

static const char help[] =
    "Takes a seat and plays a recorded signal into the room, in real time. Both sides of a\n"
    "two-sided recording are played, unless --side picks one.\n\n"
    "  irrelay send ws://127.0.0.1:8456/r/test gift.edges\n"
    "  irrelay send ws://127.0.0.1:8456/r/test gift.edges --side B\n"
    "  irrelay send ws://127.0.0.1:8456/r/test remote.ir --signal Power --wait 60\n";

typedef struct {
    join_t join;
    irrelay_client_t *client;
    irr_capture_t signal;
    irr_signal_info_t info;
    bool omits_carrier;
    irr_capture_cursor_t cursor;
} sender_t;

/* Sends the run of edges, or of frames, that comes next and begins before `until_ns`. */
static int send_run(sender_t *sender, int64_t until_ns)
{
    const irr_capture_t *signal = &sender->signal;
    const irr_capture_cursor_t from = sender->cursor;
    irr_capture_cursor_t to = from;
    const irrelay_edge_t *edge = NULL;
    const irrelay_frame_t *frame = NULL;
    for (irr_capture_cursor_t next = to; cursor_time(next) < until_ns &&
                                         irr_capture_next(&next, &edge, &frame) &&
                                         (next.edge == from.edge || next.frame == from.frame);) {
        to = next;
    }
    until_ns = irr_min(until_ns, cursor_time(to));
    int error =
        to.frame > from.frame
            ? irrelay_send_frames(sender->client, signal->frames + from.frame,
                                  to.frame - from.frame, until_ns)
            : irrelay_send_edges(sender->client, signal->edges ? signal->edges + from.edge : NULL,
                                 to.edge - from.edge, until_ns);
    if (!error) {
        sender->cursor = to;
    }
    return error;
}

static bool play(sender_t *sender)
{
    sender->cursor = (irr_capture_cursor_t){&sender->signal};
    int64_t offset_ns = cursor_time(sender->cursor) - irrelay_now_ns();
    int64_t until_ns = 0;
    while (cursor_time(sender->cursor) != IRR_NEVER) {
        if (!sender_wait_until(&sender->join, sender->client, irrelay_now_ns() + BATCH_NS)) {
            return false;
        }
        until_ns = irrelay_now_ns() + offset_ns;
        int error = IRRELAY_OK;
        do {
            error = send_run(sender, until_ns);
        } while (!error && cursor_time(sender->cursor) < until_ns);
        if (error && error != IRRELAY_ERROR_BUSY && error != IRRELAY_ERROR_CLOSED) {
            failure(sender->join.program, "cannot send: %s", irrelay_strerror(error));
            return false;
        }
    }
    irrelay_send_edges(sender->client, NULL, 0, until_ns + CLOSING_SILENCE_NS);
    return true;
}

/* Returns false, having said why, if the signal cannot be played. */
static bool add_carrier(sender_t *sender)
{
    if (sender->omits_carrier || !carrier_suits_room(sender->client) ||
        carrier_add(&sender->signal, sender->info)) {
        return true;
    }
    failure(sender->join.program, "with its carrier the signal is too long; give --no-carrier");
    return false;
}

static int send_signal(sender_t *sender, double wait_s)
{
    const irr_capture_t *signal = &sender->signal;
    irrelay_config_t *config = &sender->join.config;
    config->kind = "file";
    config->abilities = (signal->edge_count ? IRRELAY_CAN_INFRARED : 0) |
                        (signal->frame_count ? IRRELAY_CAN_MULTI16 : 0);
    join_catch_signals();
    int status = join_wait(&sender->join, &sender->client);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    bool is_played = sender_find_listener(&sender->join, sender->client, wait_s) &&
                     add_carrier(sender) && play(sender);
    if (join_leave(&sender->join, sender->client) != EXIT_SUCCESS || !is_played) {
        return EXIT_FAILURE;
    }
    fprintf(stderr, "%s: sent %zu %s\n", sender->join.program,
            signal->edge_count + signal->frame_count, signal->edge_count ? "edges" : "frames");
    return EXIT_SUCCESS;
}

int command_send(int argc, char **argv)
{
    sender_t sender = {0};
    join_init(&sender.join, "irrelay send");
    const char *program = sender.join.program;
    input_options_t input = {0};
    double wait_s = 3;
    const option_t options[] = {
        INPUT_OPTIONS(&input),
        {"wait", "SECONDS", "wait this long for a listener, then send anyway (default 3)",
         .number = &wait_s, .max = 1e6},
        {"no-carrier", NULL, "send a remote control's pulses as steady light",
         .flag = &sender.omits_carrier},
        {0},
    };
    const usage_t usage = {program, "URL FILE", help, options, sender.join.options, 2, 2};
    const char *operands[2];
    int status = options_parse(&usage, argc, argv, operands);
    status = status == OPTIONS_GO_ON ? input_check_options(program, &input) : status;
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    sender.join.config.url = operands[0];
    /* Read whole, so that a bad line is found before any of the file has been played. */
    if (!input_load(program, operands[1], &input, &sender.signal, &sender.info)) {
        return EXIT_FAILURE;
    }
    status = sender.signal.edge_count + sender.signal.frame_count > 0
                 ? send_signal(&sender, wait_s)
                 : failure(program, "%s: there is no signal in it to send", operands[1]);
    irr_capture_free(&sender.signal);
    return status;
}
