#include "server/base/networks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uv.h>

#define SEPARATORS ", "
#define IPV6_BITS 128
#define IPV4_BITS 32

typedef struct {
    struct in6_addr address;
    unsigned long prefix_bits;
} network_t;

static struct in6_addr as_ipv6(struct in_addr ipv4)
{
    struct in6_addr ipv6 = {.s6_addr = {[10] = 0xFF, 0xFF}};
    memcpy(ipv6.s6_addr + sizeof ipv6 - sizeof ipv4, &ipv4, sizeof ipv4);
    return ipv6;
}

static bool parse_network(const char *item, size_t length, network_t *network)
{
    char text[INET6_ADDRSTRLEN + sizeof "/128"];
    if ((size_t)snprintf(text, sizeof text, "%.*s", (int)length, item) >= sizeof text) {
        return false;
    }
    char *prefix = strchr(text, '/');
    if (prefix) {
        *prefix++ = '\0';
    }
    struct in_addr ipv4;
    bool is_ipv4 = uv_inet_pton(AF_INET, text, &ipv4) == 0;
    if (is_ipv4) {
        network->address = as_ipv6(ipv4);
    } else if (uv_inet_pton(AF_INET6, text, &network->address) != 0) {
        return false;
    }
    unsigned long most_bits = is_ipv4 ? IPV4_BITS : IPV6_BITS;
    unsigned long bits = prefix ? strtoul(prefix, NULL, 10) : most_bits;
    network->prefix_bits = IPV6_BITS - most_bits + bits;
    return bits <= most_bits && (!prefix || (prefix[0] && !prefix[strspn(prefix, "0123456789")]));
}

/* Moves `*item` past the item of `*length` bytes to the next one. Returns false at the end. */
static bool next_item(const char **item, size_t *length)
{
    *item += *length + strspn(*item + *length, SEPARATORS);
    *length = strcspn(*item, SEPARATORS);
    return *length > 0;
}

const char *networks_find_invalid(const char *list)
{
    for (size_t length = 0; list && next_item(&list, &length);) {
        if (!parse_network(list, length, &(network_t){0})) {
            return list;
        }
    }
    return NULL;
}

static bool includes(const network_t *network, const struct in6_addr *address)
{
    for (unsigned long bit = 0; bit < network->prefix_bits; bit++) {
        if ((network->address.s6_addr[bit / 8] ^ address->s6_addr[bit / 8]) & 0x80 >> bit % 8) {
            return false;
        }
    }
    return true;
}

bool networks_include(const char *list, const struct sockaddr_storage *address)
{
    struct in6_addr ipv6 = address->ss_family == AF_INET6
                               ? ((const struct sockaddr_in6 *)address)->sin6_addr
                               : as_ipv6(((const struct sockaddr_in *)address)->sin_addr);
    for (size_t length = 0; list && next_item(&list, &length);) {
        network_t network;
        if (parse_network(list, length, &network) && includes(&network, &ipv6)) {
            return true;
        }
    }
    return false;
}
