#include "client/bridges/net_gate/net_gate_sender.h"

#include "common/address.h"
#include "proto/gate/loop.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* GBE+ takes a chip out by itself after a few seconds, so a held one is sent again. */
#define RESEND_MS 1000
#define ANSWER_MS 750
#define RETRY_MS 500
/* A new chip may just have missed its stage. The loop that carries it then ends this much later. */
#define EXTRA_FIRST_TRANSFERS (IRR_GATE_STAGE_LAST - IRR_GATE_STAGE_CHIP)

static void on_timer(uv_timer_t *timer);

static bridge_t *bridge_of(const net_gate_sender_t *sender)
{
    return sender->player.bridge;
}

static uint64_t now_ms(const net_gate_sender_t *sender)
{
    return uv_now(&bridge_of(sender)->loop);
}

static void continue_in(net_gate_sender_t *sender, uint64_t delay_ms)
{
    sender->awaited = NULL;
    if (!bridge_of(sender)->stopping) {
        uv_timer_start(&sender->timer, on_timer, delay_ms, 0);
    }
}

/* ---- Requests ---- */

static void on_closed(uv_handle_t *socket)
{
    ((net_gate_request_t *)socket->data)->sender = NULL;
}

static void close_request(net_gate_request_t *request)
{
    if (request->sender && !uv_is_closing((uv_handle_t *)&request->socket)) {
        uv_close((uv_handle_t *)&request->socket, on_closed);
    }
}

static void close_all_requests(net_gate_sender_t *sender)
{
    for (size_t i = 0; i < IRR_COUNT(sender->requests); i++) {
        close_request(&sender->requests[i]);
    }
    sender->unanswered = 0;
}

static void fail(net_gate_sender_t *sender, int error)
{
    if (!sender->is_unreachable) {
        bridge_say(bridge_of(sender),
                   "cannot reach GBE+ at %s: %s. Chips will wait until its game is running.",
                   sender->to, uv_strerror(error));
    }
    sender->is_unreachable = true;
    sender->version = NET_GATE_VERSION_UNKNOWN; /* another may be started next */
    sender->transfers = -EXTRA_FIRST_TRANSFERS;
    close_all_requests(sender);
    continue_in(sender, RETRY_MS);
}

static void note_taken(net_gate_sender_t *sender, uint16_t chip)
{
    if (chip != sender->delivered) {
        sender->delivered = chip;
        sender->transfers = -EXTRA_FIRST_TRANSFERS;
        sender->loop_start_ms = now_ms(sender);
    }
    sender->transfers += sender->transfers < IRR_GATE_STAGES;
    sender->delivered_ms = now_ms(sender);
}

static void lend_buffer(uv_handle_t *socket, size_t wanted, uv_buf_t *buffer)
{
    (void)wanted;
    net_gate_sender_t *sender = ((net_gate_request_t *)socket->data)->sender;
    *buffer = uv_buf_init(sender->answer, sizeof sender->answer);
}

static void on_answer(uv_stream_t *socket, ssize_t size, const uv_buf_t *buffer)
{
    (void)buffer;
    net_gate_request_t *request = socket->data;
    net_gate_sender_t *sender = request->sender;
    if (size == 0) {
        return;
    }
    if (size < 0 && size != UV_EOF) {
        fail(sender, (int)size);
        return;
    }
    if (size > 0) {
        sender->version = NET_GATE_VERSION_ANSWERS;
    }
    note_taken(sender, request->chip);
    close_request(request);
    if (request == sender->awaited) {
        continue_in(sender, 0);
    }
}

/* Silence may mean an old version, or a game that is not polling its gate. Only the first goes on
 * taking connections once the listener's queue would be full. */
static void on_no_answer(uv_timer_t *timer)
{
    net_gate_sender_t *sender = timer->data;
    if (sender->version == NET_GATE_VERSION_ANSWERS) {
        return;
    }
    if (sender->version == NET_GATE_VERSION_UNKNOWN && ++sender->unanswered > NET_GATE_MAX_QUEUED) {
        sender->version = NET_GATE_VERSION_SILENT;
        bridge_say(bridge_of(sender),
                   "this GBE+ is older than 1.10, and does not show when its game reads the gate. "
                   "A chip will count as read after --loop, so keep the game running.");
    }
    if (sender->version == NET_GATE_VERSION_SILENT) {
        note_taken(sender, sender->awaited->chip);
        close_all_requests(sender);
    }
    continue_in(sender, 0);
}

static void on_connected(uv_connect_t *connect, int error)
{
    net_gate_request_t *request = connect->handle->data;
    net_gate_sender_t *sender = request->sender;
    if (uv_is_closing((uv_handle_t *)&request->socket)) {
        return;
    }
    if (error) {
        fail(sender, error);
        return;
    }
    sender->is_unreachable = false;
    uv_read_start(connect->handle, lend_buffer, on_answer);
    uv_timer_start(&sender->timer, on_no_answer, ANSWER_MS, 0);
}

/* GBE+ freezes until a caller has sent something, so the request is queued with the connection. */
static void send_chip(net_gate_sender_t *sender)
{
    net_gate_request_t *request = sender->requests;
    while (request->sender) {
        if (++request == sender->requests + IRR_COUNT(sender->requests)) {
            continue_in(sender, 1); /* one is about to be closed */
            return;
        }
    }
    uv_timer_stop(&sender->timer);
    *request = (net_gate_request_t){sender, .chip = sender->player.chip};
    sender->awaited = request;
    net_gate_write(request->chip, request->bytes);
    uv_buf_t buffer = uv_buf_init((char *)request->bytes, sizeof request->bytes);
    uv_tcp_init(&bridge_of(sender)->loop, &request->socket);
    request->socket.data = request;
    int error = uv_tcp_connect(&request->connect, &request->socket,
                               (struct sockaddr *)&sender->address, on_connected);
    if (!error) {
        error = uv_write(&request->write, (uv_stream_t *)&request->socket, &buffer, 1, NULL);
    }
    if (error) {
        fail(sender, error);
    }
}

/* ---- Loops ---- */

static bool needs_transfers(const net_gate_sender_t *sender)
{
    return sender->version != NET_GATE_VERSION_SILENT && sender->transfers < IRR_GATE_STAGES &&
           irr_gate_slot_needs_loops(&sender->player.slot);
}

static void on_timer(uv_timer_t *timer)
{
    net_gate_sender_t *sender = timer->data;
    gate_player_t *player = &sender->player;
    uint64_t loop_ms = (uint64_t)sender->loop_ms;
    if (sender->delivered == player->chip && !needs_transfers(sender) &&
        now_ms(sender) - sender->loop_start_ms >= loop_ms) {
        sender->transfers = 0;
        sender->loop_start_ms = now_ms(sender);
        gate_player_looped(player);
    }
    bool is_expiring =
        player->slot.shown.held && now_ms(sender) - sender->delivered_ms >= RESEND_MS;
    if (sender->delivered != player->chip || needs_transfers(sender) || is_expiring) {
        send_chip(sender);
    } else {
        continue_in(sender, sender->loop_start_ms + loop_ms - now_ms(sender));
    }
}

/* ---- The interface ---- */

int net_gate_sender_open(net_gate_sender_t *sender)
{
    bridge_t *bridge = bridge_of(sender);
    const char *problem = address_parse(sender->to, &sender->address);
    if (problem) {
        return usage_error(bridge->program, "--to %s: %s", sender->to, problem);
    }
    int status = gate_player_open(&sender->player, IRR_GATE_UNKNOWN);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    uv_timer_init(&bridge->loop, &sender->timer);
    sender->timer.data = sender;
    continue_in(sender, 0);
    bridge_say(bridge, "put these lines into gbe.ini, in place of those with the same keys:");
    printf("[#use_netplay:1]\n[#use_net_gate:1]\n[#netplay_server_port:%s]\n[#sio_device:10]\n",
           strrchr(sender->to, ':') + 1);
    bridge_say(bridge, "(sio_device is 11 for a Progress Chip Gate and 12 for a Beast Link Gate.) "
                       "Then start the game; there is no key to press.");
    return EXIT_SUCCESS;
}

void net_gate_sender_event(net_gate_sender_t *sender, const irrelay_event_t *event)
{
    gate_player_event(&sender->player, event);
    if (!sender->awaited && !sender->is_unreachable && sender->delivered != sender->player.chip) {
        continue_in(sender, 0);
    }
}

/* A connection that is half made has to get its request. */
void net_gate_sender_close(net_gate_sender_t *sender)
{
    if (sender->awaited) {
        uv_run(&bridge_of(sender)->loop, UV_RUN_NOWAIT);
    }
}
