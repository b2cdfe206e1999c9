/* GBE+'s two netplay connections, on loopback. It dials us and writes there; we dial it back and
 * write there. Game Boy messages are a value and a type. */
#pragma once

#include "client/bridges/bridge.h"

enum {
    GBE_SERIAL = 0x00,
    GBE_ALL_CLEAR = 0x01, /* the answer to GBE_STOP_WAITING */
    GBE_LIGHT = 0x40,
    GBE_LIGHT_SEEN = 0x41,
    GBE_DISCONNECT = 0x80,
    GBE_RESUME = 0x81,
    GBE_STOP_WAITING = 0xF0,
    GBE_RUN_FREE = 0xF1,
    GBE_SYNC = 0xFF,
};

typedef struct gbe_peer gbe_peer_t;

struct gbe_peer {
    bridge_t *bridge;
    int dial_port;
    /* Both connections are up; one has ended; a message came. */
    void (*connected)(bridge_t *bridge);
    void (*lost)(bridge_t *bridge);
    void (*message)(bridge_t *bridge, uint8_t value, uint8_t type);

    uv_tcp_t listener, from, to;
    uv_connect_t dialling;
    int open_handles; /* of `from` and `to` */
    bool is_connected, has_caller;
    char input[256];
    int half_message; /* a value whose type is still to come, or -1 */
};

/* Fill in the first five fields. A port of 0 is replaced by a free one. Returns a libuv error. */
int gbe_peer_listen(gbe_peer_t *peer, int *port);
/* Writes whole messages at once, since GBE+ cannot put pieces together. */
void gbe_peer_send(gbe_peer_t *peer, const uint8_t *bytes, size_t size);
