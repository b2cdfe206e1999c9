#include "server/net/peers.h"

#include "proto/base/text.h"

#include <stdlib.h>

#define CONNECT_BURST_NS (10 * IRR_SECOND)
#define MINUTE_NS (60 * IRR_SECOND)
#define IPV6_NETWORK_BYTES 8
#define IPV4_IN_IPV6_OFFSET 12

/* Names the address as it is counted, and says whether it is a trusted proxy. */
static bool identify(const server_t *server, const struct sockaddr_storage *address, char *name)
{
    struct in6_addr ipv6 = ((const struct sockaddr_in6 *)address)->sin6_addr;
    bool is_ipv6 = address->ss_family == AF_INET6;
    if (is_ipv6 && IN6_IS_ADDR_V4MAPPED(&ipv6)) {
        uv_inet_ntop(AF_INET, ipv6.s6_addr + IPV4_IN_IPV6_OFFSET, name, INET6_ADDRSTRLEN);
        is_ipv6 = false;
    } else {
        uv_ip_name((const struct sockaddr *)address, name, INET6_ADDRSTRLEN);
    }
    bool trusted = irr_text_lists(server->settings->trusted_proxies, name);
    if (is_ipv6 && !trusted) {
        memset(ipv6.s6_addr + IPV6_NETWORK_BYTES, 0, sizeof ipv6 - IPV6_NETWORK_BYTES);
        uv_inet_ntop(AF_INET6, &ipv6, name, INET6_ADDRSTRLEN);
    }
    return trusted;
}

peer_t *peer_acquire(server_t *server, const struct sockaddr_storage *address)
{
    char name[INET6_ADDRSTRLEN] = "";
    bool trusted = identify(server, address, name);
    peer_t *peer = (peer_t *)table_find(&server->peers_by_address, name);
    if (!peer) {
        peer = calloc(1, sizeof *peer);
        if (!peer) {
            return NULL;
        }
        memcpy(peer->address, name, sizeof name);
        peer->is_trusted_proxy = trusted;
        table_add(&server->peers_by_address, &peer->entry, peer->address);
        list_init(&peer->node);
    }
    list_remove(&peer->node);
    peer->connections++;
    return peer;
}

peer_t *peer_acquire_named(server_t *server, const char *address)
{
    struct sockaddr_storage parsed = {0};
    if (uv_ip4_addr(address, 0, (struct sockaddr_in *)&parsed) < 0 &&
        uv_ip6_addr(address, 0, (struct sockaddr_in6 *)&parsed) < 0) {
        return NULL;
    }
    return peer_acquire(server, &parsed);
}

void peer_release(server_t *server, peer_t *peer)
{
    if (--peer->connections == 0) {
        list_append(&server->idle_peers, &peer->node);
    }
}

const char *peer_check(server_t *server, peer_t *peer)
{
    if (peer->is_trusted_proxy) {
        return NULL;
    }
    if (peer->connections > server->settings->max_per_address) {
        return "Too many connections from your address (--max-per-address). Close some.";
    }
    if (!rate_allows(&peer->connects, server_now(server),
                     IRR_SECOND / server->settings->connect_rate, CONNECT_BURST_NS)) {
        return "Your address connects too often (--connect-rate). Wait a moment.";
    }
    return NULL;
}

static int64_t wrong_key_cost_ns(const server_t *server)
{
    return MINUTE_NS / server->settings->max_wrong_keys;
}

bool peer_may_try_key(const server_t *server, const peer_t *peer)
{
    return !rate_is_exceeded(&peer->wrong_keys, server_now(server),
                             MINUTE_NS - wrong_key_cost_ns(server));
}

void peer_tried_wrong_key(server_t *server, peer_t *peer)
{
    server->metrics.wrong_keys_total++;
    rate_charge(&peer->wrong_keys, server_now(server), wrong_key_cost_ns(server));
}

static bool owes(const peer_t *peer, int64_t now_ns)
{
    return rate_is_exceeded(&peer->connects, now_ns, 0) ||
           rate_is_exceeded(&peer->wrong_keys, now_ns, 0) ||
           rate_is_exceeded(&peer->traffic.messages, now_ns, 0) ||
           rate_is_exceeded(&peer->traffic.bytes, now_ns, 0);
}

void peers_forget(server_t *server, int64_t now_ns)
{
    LIST_EACH (node, &server->idle_peers) {
        peer_t *peer = LIST_OWNER(node, peer_t, node);
        if (!owes(peer, now_ns)) {
            table_remove(&server->peers_by_address, &peer->entry);
            list_remove(node);
            free(peer);
        }
    }
}
