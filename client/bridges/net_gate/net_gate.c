/* Net Gate in both directions: the room's chips to GBE+, and a chip reader's to the room. */
#include "client/bridges/gate_feeder.h"
#include "client/bridges/net_gate/net_gate_sender.h"
#include "client/bridges/net_gate/net_gate_wire.h"
#include "common/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_CALLERS 16

typedef struct net_gate net_gate_t;

typedef struct {
    uv_tcp_t socket;
    uv_shutdown_t shutdown;
    net_gate_t *gate; /* NULL while this place is free */
    net_gate_reader_t reader;
    uint64_t heard_ms;
    bool answered;
} caller_t;

struct net_gate {
    bridge_t bridge;
    const char *listen;
    bool holds;
    char input[512];

    net_gate_sender_t sender;

    gate_feeder_t feeder;
    uv_tcp_t listener;
    caller_t callers[MAX_CALLERS];
    bool has_caller; /* that is waiting for a place */
};

static void lend_input(uv_handle_t *handle, size_t wanted, uv_buf_t *buffer)
{
    (void)wanted;
    net_gate_t *gate = handle->loop->data;
    *buffer = uv_buf_init(gate->input, sizeof gate->input);
}

/* ---- From chip readers ---- */

static void accept_caller(net_gate_t *gate);

static void on_caller_closed(uv_handle_t *socket)
{
    caller_t *caller = socket->data;
    net_gate_t *gate = caller->gate;
    caller->gate = NULL;
    if (gate->has_caller && !gate->bridge.stopping) {
        accept_caller(gate);
    }
}

static void hang_up(caller_t *caller)
{
    if (!uv_is_closing((uv_handle_t *)&caller->socket)) {
        uv_close((uv_handle_t *)&caller->socket, on_caller_closed);
    }
}

/* The caller hangs up first, or a reset could overtake the answer. */
static void answer(caller_t *caller, const char *status, const char *body)
{
    char text[512];
    int size = snprintf(text, sizeof text,
                        "HTTP/1.1 %s\r\nAccess-Control-Allow-Origin: *\r\n"
                        "Access-Control-Allow-Headers: *\r\nConnection: close\r\n"
                        "Content-Length: %zu\r\n\r\n%s",
                        status, strlen(body), body);
    uv_buf_t buffer = uv_buf_init(text, (unsigned)size);
    uv_try_write((uv_stream_t *)&caller->socket, &buffer, 1);
    uv_shutdown(&caller->shutdown, (uv_stream_t *)&caller->socket, NULL);
    caller->answered = true;
}

static void take_byte(caller_t *caller, uint8_t byte)
{
    net_gate_t *gate = caller->gate;
    net_gate_result_t result = net_gate_read(&caller->reader, byte);
    bool taken = true;
    if (result == NET_GATE_CHIP || result == NET_GATE_POSTED) {
        taken = gate_feeder_add(&gate->feeder, gate->holds ? IRR_GATE_HOLD : IRR_GATE_TAP,
                                caller->reader.chip);
    }
    if (result == NET_GATE_BAD) {
        bridge_say(&gate->bridge, "a caller sent something that is not Net Gate");
        answer(caller, "400 Bad Request", "POST the chip's id as four bytes, highest first.\n");
    } else if (result != NET_GATE_MORE && result != NET_GATE_CHIP) {
        answer(caller, taken ? "200 OK" : "503 Service Unavailable", "");
    }
}

static void on_caller_read(uv_stream_t *socket, ssize_t size, const uv_buf_t *buffer)
{
    caller_t *caller = socket->data;
    caller->heard_ms = uv_now(socket->loop);
    for (ssize_t i = 0; i < size && !caller->answered; i++) {
        take_byte(caller, (uint8_t)buffer->base[i]);
    }
    if (size < 0) {
        if (!caller->answered && caller->reader.size > 0 && !caller->reader.had_chip) {
            bridge_say(&caller->gate->bridge, "a caller hung up before its chip was complete");
        }
        hang_up(caller);
    }
}

/* With no place free, the caller that has been quiet for longest makes way. */
static void accept_caller(net_gate_t *gate)
{
    caller_t *caller = gate->callers;
    for (size_t i = 1; i < MAX_CALLERS && caller->gate; i++) {
        caller_t *other = &gate->callers[i];
        caller = !other->gate || other->heard_ms < caller->heard_ms ? other : caller;
    }
    gate->has_caller = caller->gate != NULL;
    if (gate->has_caller) {
        hang_up(caller);
        return;
    }
    *caller = (caller_t){.gate = gate, .heard_ms = uv_now(&gate->bridge.loop)};
    uv_tcp_init(&gate->bridge.loop, &caller->socket);
    caller->socket.data = caller;
    uv_stream_t *socket = (uv_stream_t *)&caller->socket;
    if (uv_accept((uv_stream_t *)&gate->listener, socket) != 0 ||
        uv_read_start(socket, lend_input, on_caller_read) != 0) {
        hang_up(caller);
    }
}

static void on_caller(uv_stream_t *listener, int error)
{
    if (!error) {
        accept_caller(listener->loop->data);
    }
}

static int open_listener(net_gate_t *gate)
{
    bridge_t *bridge = &gate->bridge;
    struct sockaddr_storage address;
    int size = sizeof address;
    const char *problem = address_parse(gate->listen, &address);
    if (problem) {
        return usage_error(bridge->program, "--listen %s: %s", gate->listen, problem);
    }
    uv_tcp_init(&bridge->loop, &gate->listener);
    int error = uv_tcp_bind(&gate->listener, (struct sockaddr *)&address, 0);
    error = error ? error : uv_listen((uv_stream_t *)&gate->listener, 128, on_caller);
    error = error ? error : uv_tcp_getsockname(&gate->listener, (struct sockaddr *)&address, &size);
    if (error) {
        return failure(bridge->program, "cannot listen on %s: %s", gate->listen,
                       uv_strerror(error));
    }
    gate_feeder_open(&gate->feeder, bridge);
    char text[ADDRESS_TEXT_BYTES];
    address_format(&address, text);
    printf("listening on %s\n", text);
    return EXIT_SUCCESS;
}

/* ---- The endpoint ---- */

static void configure(bridge_t *bridge)
{
    net_gate_t *gate = (net_gate_t *)bridge;
    gate->sender.loop_ms = 150;
    const option_t options[] = {
        {"to", "HOST:PORT", "give the room's chips to the GBE+ there", .text = &gate->sender.to},
        {"listen", "HOST:PORT", "take chips for the room there; port 0 takes a free one",
         .text = &gate->listen},
        {"hold", NULL, "a chip from --listen stays in until the next, or id 0",
         .flag = &gate->holds},
        {"loop", "MS", "the least time for one reading of the gate, up to 400 (default 150)",
         .integer = &gate->sender.loop_ms, .min = 1, .max = 400},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
    gate_player_configure(&gate->sender.player, bridge);
}

static int open_net_gate(bridge_t *bridge)
{
    net_gate_t *gate = (net_gate_t *)bridge;
    if (!gate->sender.to && !gate->listen) {
        return usage_error(bridge->program, "give --to, --listen or both");
    }
    bridge->loop.data = gate;
    bridge->join.config.kind = "Net Gate";
    bridge->join.config.role = gate->sender.to ? IRRELAY_ROLE_SEAT : IRRELAY_ROLE_FEEDER;
    int status = gate->sender.to ? net_gate_sender_open(&gate->sender) : EXIT_SUCCESS;
    if (status == EXIT_SUCCESS && gate->listen) {
        status = open_listener(gate);
    }
    fflush(stdout);
    return status;
}

static void on_event(bridge_t *bridge, const irrelay_event_t *event)
{
    net_gate_t *gate = (net_gate_t *)bridge;
    if (gate->listen) {
        gate_feeder_event(&gate->feeder, event);
    }
    if (gate->sender.to) {
        net_gate_sender_event(&gate->sender, event);
    }
}

static void close_net_gate(bridge_t *bridge)
{
    net_gate_sender_close(&((net_gate_t *)bridge)->sender);
}

const bridge_class_t bridge_net_gate = {
    .name = "net-gate",
    .summary = "Battle Chips to GBE+, or from programs that were made for it",
    .help = "Speaks Net Gate, GBE+'s way of taking Battle Chips, in its old form and its new.\n"
            "\n"
            "Give the room's chips to the GBE+ on this computer:\n"
            "  irrelay bridge net-gate ws://127.0.0.1:8456/r/chips --to 127.0.0.1:2000\n"
            "Let a chip reader or picker that was made for GBE+ feed a distant player:\n"
            "  irrelay bridge net-gate ws://127.0.0.1:8456/r/chips --listen 127.0.0.1:2000\n",
    .size = sizeof(net_gate_t),
    .configure = configure,
    .open = open_net_gate,
    .event = on_event,
    .close = close_net_gate,
};
