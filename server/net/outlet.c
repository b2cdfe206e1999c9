#include "server/net/outlet.h"

#include "server/net/socket.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#define MAX_WAITING_BYTES (128 * (size_t)1024)

static void forget(outlet_t *outlet)
{
    free(outlet->waiting);
    outlet->waiting = NULL;
    outlet->waiting_bytes = 0;
}

void outlet_break(outlet_t *outlet)
{
    outlet->is_broken = true;
    forget(outlet);
}

/* Returns how many bytes the socket took. */
static size_t send_some(outlet_t *outlet, const uint8_t *bytes, size_t size)
{
    ssize_t sent = send(outlet->socket, bytes, size, 0);
    outlet->is_broken = sent < 0 && !socket_would_block();
    return sent < 0 ? 0 : (size_t)sent;
}

void outlet_write(outlet_t *outlet, const uint8_t *bytes, size_t size)
{
    bool is_clear = !outlet->is_broken && outlet->waiting_bytes == 0;
    size_t sent = is_clear && size > 0 ? send_some(outlet, bytes, size) : 0;
    if (sent == size || outlet->is_broken) {
        return;
    }
    size_t total = outlet->waiting_bytes + size - sent;
    uint8_t *waiting = total <= MAX_WAITING_BYTES ? realloc(outlet->waiting, total) : NULL;
    if (!waiting) {
        outlet_break(outlet);
        return;
    }
    memcpy(waiting + outlet->waiting_bytes, bytes + sent, size - sent);
    outlet->waiting = waiting;
    outlet->waiting_bytes = total;
}

void outlet_flush(outlet_t *outlet)
{
    if (outlet->waiting_bytes == 0) {
        return;
    }
    size_t sent = send_some(outlet, outlet->waiting, outlet->waiting_bytes);
    outlet->waiting_bytes -= sent;
    memmove(outlet->waiting, outlet->waiting + sent, outlet->waiting_bytes);
    if (outlet->is_broken || outlet->waiting_bytes == 0) {
        forget(outlet);
    }
}
