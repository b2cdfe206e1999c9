/* What each address has used. An IPv6 /64 counts as one address. */
#pragma once

#include "server/base/list.h"
#include "server/base/rate.h"
#include "server/base/runtime.h"
#include "server/base/table.h"

typedef struct {
    runtime_t *runtime;
    table_t by_address;
    list_t idle; /* those without a connection */
} peers_t;

typedef struct peer {
    table_entry_t entry;
    list_t node; /* in `idle` while it has no connection */
    char address[INET6_ADDRSTRLEN];
    bool is_trusted_proxy;
    int64_t connections, uploads;
    rate_t connects, wrong_keys, requests;
    traffic_t traffic; /* the most that any of its closed connections had used */
} peer_t;

void peers_init(peers_t *peers, runtime_t *runtime);

/* Counts a connection from this address. NULL if memory ran out. */
peer_t *peer_acquire(peers_t *peers, const struct sockaddr_storage *address);
/* The same for an address in text; NULL also if it is none. */
peer_t *peer_acquire_named(peers_t *peers, const char *address);
void peer_release(peers_t *peers, peer_t *peer);

/* Counts the new connection against --connect-rate. Returns NULL, or a sentence about the limit
 * that the address is over. */
const char *peer_check(peers_t *peers, peer_t *peer);

bool peer_may_try_key(const peers_t *peers, const peer_t *peer);
void peer_tried_wrong_key(peers_t *peers, peer_t *peer);

/* Frees the addresses that have no connection and whose allowances are full again. */
void peers_forget(peers_t *peers, int64_t now_ns);
