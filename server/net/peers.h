/* What each address has used. An IPv6 /64 counts as one address. */
#pragma once

#include "server/base/rate.h"
#include "server/server.h"

typedef struct peer {
    table_entry_t entry;
    list_t node; /* in the server's `idle_peers` while it has no connection */
    char address[INET6_ADDRSTRLEN];
    bool is_trusted_proxy;
    int64_t connections, uploads;
    rate_t connects, wrong_keys;
    traffic_t traffic; /* the greatest debts that its closed connections have left */
} peer_t;

/* Counts a connection from this address. NULL if memory ran out. */
peer_t *peer_acquire(server_t *server, const struct sockaddr_storage *address);
/* The same for an address in text; NULL also if it is none. */
peer_t *peer_acquire_named(server_t *server, const char *address);
void peer_release(server_t *server, peer_t *peer);

/* Charges for the connection just counted. Returns NULL, or the limit that it is over. */
const char *peer_check(server_t *server, peer_t *peer);

bool peer_may_try_key(const server_t *server, const peer_t *peer);
void peer_tried_wrong_key(server_t *server, peer_t *peer);

/* Frees the addresses that have no connection and owe nothing. */
void peers_forget(server_t *server, int64_t now_ns);
