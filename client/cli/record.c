#include "client/cli/commands.h"
#include "client/cli/cursor.h"
#include "client/files/output.h"
#include "client/join/join.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "Takes a seat and writes the signals of the other seats to OUT, as a console would get them.\n"
    "It ends on Ctrl-C, or by itself with --idle. Times count from the first edge.\n\n"
    "  irrelay record ws://127.0.0.1:8456/r/test heard.edges --idle 2\n"
    "  irrelay record ws://127.0.0.1:8456/r/test heard.vcd\n";

/* Several seats may send at once, so what each has scheduled waits here until its time. */
typedef struct {
    irr_capture_t signal;
    irr_capture_cursor_t cursor;
    int side_of[IRRELAY_MAX_SEATS]; /* the side in the file of each of its sides, plus 1 */
} lane_t;

typedef struct {
    join_t join;
    output_t *output;
    lane_t lanes[IRRELAY_MAX_SEATS];
    int owner_of[IRRELAY_MAX_SEATS]; /* the seat that has each side in the file, plus 1 */
    int64_t origin_ns, last_ns;
    size_t written, late;
    bool has_failed;
} recorder_t;

/* A side keeps its letter, unless another sender has that already. */
static uint8_t side_in_file(recorder_t *recorder, int seat, uint8_t side)
{
    int *known = &recorder->lanes[seat].side_of[side];
    for (int i = 0; !*known && i < IRRELAY_MAX_SEATS; i++) {
        int candidate = (side + i) % IRRELAY_MAX_SEATS;
        if (!recorder->owner_of[candidate]) {
            recorder->owner_of[candidate] = seat + 1;
            *known = candidate + 1;
        }
    }
    return *known ? (uint8_t)(*known - 1) : side;
}

static void write_next(recorder_t *recorder, int seat, int64_t time_ns)
{
    const irrelay_edge_t *edge = NULL;
    const irrelay_frame_t *frame = NULL;
    irr_capture_next(&recorder->lanes[seat].cursor, &edge, &frame);
    if (recorder->written++ == 0) {
        recorder->origin_ns = time_ns;
    }
    time_ns -= recorder->origin_ns;
    if (edge) {
        irrelay_edge_t moved = {time_ns, side_in_file(recorder, seat, edge->side), edge->on};
        recorder->has_failed |= !output_edges(recorder->output, &moved, 1);
    } else if (frame) {
        irrelay_frame_t moved = *frame;
        moved.time_ns = time_ns;
        recorder->has_failed |= !output_frames(recorder->output, &moved, 1);
    }
}

static void write_due(recorder_t *recorder, int64_t now_ns)
{
    for (;;) {
        int first = 0;
        for (int seat = 1; seat < IRRELAY_MAX_SEATS; seat++) {
            if (cursor_time(recorder->lanes[seat].cursor) <
                cursor_time(recorder->lanes[first].cursor)) {
                first = seat;
            }
        }
        lane_t *lane = &recorder->lanes[first];
        if (cursor_time(lane->cursor) >= now_ns) {
            return;
        }
        write_next(recorder, first, cursor_time(lane->cursor));
        if (cursor_time(lane->cursor) == IRR_NEVER) {
            irr_capture_clear(&lane->signal);
            lane->cursor = (irr_capture_cursor_t){&lane->signal};
        }
    }
}

static void take(recorder_t *recorder, const irrelay_event_t *event)
{
    irr_capture_t *signal = &recorder->lanes[event->seat].signal;
    size_t last = event->count - 1;
    bool is_kept = event->edges ? irr_capture_add_edges(signal, event->edges, event->count)
                                : irr_capture_add_frames(signal, event->frames, event->count);
    if (!is_kept) {
        recorder->has_failed = true;
        failure(recorder->join.program, "out of memory");
    }
    recorder->late += event->late_ns > 0;
    recorder->last_ns = irr_max(recorder->last_ns, event->edges ? event->edges[last].time_ns
                                                                : event->frames[last].time_ns);
}

/* Returns false if the room was lost. */
static bool listen_in(recorder_t *recorder, irrelay_client_t *client, double idle_s)
{
    while (!recorder->has_failed) {
        const irrelay_event_t *event = NULL;
        int result = join_poll(&recorder->join, client, &event, -1);
        if (result < 0) {
            return join_interrupted();
        }
        if (result > 0 &&
            (event->type == IRRELAY_EVENT_EDGES || event->type == IRRELAY_EVENT_FRAMES)) {
            take(recorder, event);
        }
        int64_t now_ns = irrelay_now_ns();
        write_due(recorder, now_ns);
        if (result == 0 && idle_s >= 0 && recorder->last_ns &&
            now_ns - recorder->last_ns >= irr_seconds(idle_s)) {
            return true;
        }
    }
    return false;
}

static int record(recorder_t *recorder, const char *path, double idle_s)
{
    irrelay_client_t *client = NULL;
    int status = join_wait(&recorder->join, &client);
    if (status != EXIT_SUCCESS) {
        output_discard(recorder->output);
        return status;
    }
    bool is_whole = listen_in(recorder, client, idle_s);
    join_leave(&recorder->join, client);
    write_due(recorder, IRR_NEVER);
    if (recorder->written == 0) {
        output_discard(recorder->output);
        return failure(recorder->join.program, "no signal came, so %s was not written", path);
    }
    if (!output_close(recorder->output)) {
        return EXIT_FAILURE;
    }
    fprintf(stderr, "%s: wrote %zu edges and frames to %s; %zu pieces came late and were delayed\n",
            recorder->join.program, recorder->written, path, recorder->late);
    return is_whole ? EXIT_SUCCESS : EXIT_FAILURE;
}

int command_record(int argc, char **argv)
{
    recorder_t recorder = {0};
    join_init(&recorder.join, "irrelay record");
    const char *program = recorder.join.program;
    const char *format = NULL;
    double idle_s = -1;
    const option_t options[] = {
        {"idle", "SECONDS", "end once a signal has come and then stopped for this long",
         .number = &idle_s, .max = 1e6},
        OUTPUT_OPTION(&format),
        {0},
    };
    const usage_t usage = {program, "URL OUT", help, options, recorder.join.options, 2, 2};
    const char *operands[2];
    int status = options_parse(&usage, argc, argv, operands);
    status = status == OPTIONS_GO_ON ? output_check_format(program, operands[1], format) : status;
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    recorder.join.config.url = operands[0];
    recorder.join.config.kind = "file";
    recorder.join.config.abilities = IRRELAY_CAN_INFRARED | IRRELAY_CAN_MULTI16;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        recorder.lanes[seat].cursor.capture = &recorder.lanes[seat].signal;
    }
    join_catch_signals();
    recorder.output = output_open(program, operands[1], format, NULL);
    status = recorder.output ? record(&recorder, operands[1], idle_s) : EXIT_FAILURE;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        irr_capture_free(&recorder.lanes[seat].signal);
    }
    return status;
}
