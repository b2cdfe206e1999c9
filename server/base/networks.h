/* Lists of addresses and networks, such as "127.0.0.1, 10.0.0.0/8, fd00::/8". */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

/* The first item of `list` that is neither an address nor a network, or NULL. It ends at the next
 * comma or space. */
const char *networks_find_invalid(const char *list);
/* `list` may be NULL. An IPv4 address is the same as its IPv6 form, ::ffff:A.B.C.D. */
bool networks_include(const char *list, const struct sockaddr_storage *address);
