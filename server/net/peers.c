#include "server/net/peers.h"

#include "server/base/networks.h"

#include <stdlib.h>
#include <string.h>

#define CONNECT_BURST_NS (10 * IRR_SECOND)
#define MINUTE_NS (60 * IRR_SECOND)
#define IPV6_NETWORK_BYTES 8
#define IPV4_IN_IPV6_OFFSET 12

void peers_init(peers_t *peers, runtime_t *runtime)
{
    peers->runtime = runtime;
    list_init(&peers->idle);
}

/* Names the address as it is counted, and says whether it is a trusted proxy. */
static bool identify(const peers_t *peers, const struct sockaddr_storage *address, char *name)
{
    struct in6_addr ipv6 = ((const struct sockaddr_in6 *)address)->sin6_addr;
    bool is_ipv6 = address->ss_family == AF_INET6;
    if (is_ipv6 && IN6_IS_ADDR_V4MAPPED(&ipv6)) {
        uv_inet_ntop(AF_INET, ipv6.s6_addr + IPV4_IN_IPV6_OFFSET, name, INET6_ADDRSTRLEN);
        is_ipv6 = false;
    } else {
        uv_ip_name((const struct sockaddr *)address, name, INET6_ADDRSTRLEN);
    }
    bool trusted = networks_include(peers->runtime->settings->trusted_proxies, address);
    if (is_ipv6 && !trusted) {
        memset(ipv6.s6_addr + IPV6_NETWORK_BYTES, 0, sizeof ipv6 - IPV6_NETWORK_BYTES);
        uv_inet_ntop(AF_INET6, &ipv6, name, INET6_ADDRSTRLEN);
    }
    return trusted;
}

peer_t *peer_acquire(peers_t *peers, const struct sockaddr_storage *address)
{
    char name[INET6_ADDRSTRLEN] = "";
    bool trusted = identify(peers, address, name);
    peer_t *peer = (peer_t *)table_find(&peers->by_address, name);
    if (!peer) {
        peer = calloc(1, sizeof *peer);
        if (!peer) {
            return NULL;
        }
        memcpy(peer->address, name, sizeof name);
        peer->is_trusted_proxy = trusted;
        table_add(&peers->by_address, &peer->entry, peer->address);
        list_init(&peer->node);
    }
    list_remove(&peer->node);
    peer->connections++;
    return peer;
}

peer_t *peer_acquire_named(peers_t *peers, const char *address)
{
    struct sockaddr_storage parsed = {0};
    if (uv_ip4_addr(address, 0, (struct sockaddr_in *)&parsed) < 0 &&
        uv_ip6_addr(address, 0, (struct sockaddr_in6 *)&parsed) < 0) {
        return NULL;
    }
    return peer_acquire(peers, &parsed);
}

void peer_release(peers_t *peers, peer_t *peer)
{
    if (--peer->connections == 0) {
        list_append(&peers->idle, &peer->node);
    }
}

const char *peer_check(peers_t *peers, peer_t *peer)
{
    if (peer->is_trusted_proxy) {
        return NULL;
    }
    if (peer->connections > peers->runtime->settings->max_per_address) {
        return "Too many connections from your address (--max-per-address). Close some.";
    }
    if (!rate_allows(&peer->connects, runtime_now(peers->runtime),
                     IRR_SECOND / peers->runtime->settings->connect_rate, CONNECT_BURST_NS)) {
        return "Your address connects too often (--connect-rate). Wait a moment.";
    }
    return NULL;
}

static int64_t wrong_key_cost_ns(const peers_t *peers)
{
    return MINUTE_NS / peers->runtime->settings->max_wrong_keys;
}

bool peer_may_try_key(const peers_t *peers, const peer_t *peer)
{
    return !rate_is_exceeded(&peer->wrong_keys, runtime_now(peers->runtime),
                             MINUTE_NS - wrong_key_cost_ns(peers));
}

void peer_tried_wrong_key(peers_t *peers, peer_t *peer)
{
    peers->runtime->totals.wrong_keys_total++;
    rate_charge(&peer->wrong_keys, runtime_now(peers->runtime), wrong_key_cost_ns(peers));
}

static bool is_still_counted(const peer_t *peer, int64_t now_ns)
{
    return rate_is_exceeded(&peer->connects, now_ns, 0) ||
           rate_is_exceeded(&peer->wrong_keys, now_ns, 0) ||
           rate_is_exceeded(&peer->requests, now_ns, 0) ||
           rate_is_exceeded(&peer->traffic.messages, now_ns, 0) ||
           rate_is_exceeded(&peer->traffic.bytes, now_ns, 0);
}

void peers_forget(peers_t *peers, int64_t now_ns)
{
    LIST_EACH (node, &peers->idle) {
        peer_t *peer = LIST_OWNER(node, peer_t, node);
        if (!is_still_counted(peer, now_ns)) {
            table_remove(&peers->by_address, &peer->entry);
            list_remove(node);
            free(peer);
        }
    }
}
