#include "tests/models/delay_line.h"

#include <stdlib.h>
#include <string.h>

struct delayed {
    delayed_t *next;
    int64_t due_ns;
    size_t size;
    uint8_t data[];
};

void delay_line_put(delay_line_t *line, int64_t due_ns, const void *data, size_t size)
{
    delayed_t *packet = malloc(sizeof *packet + size);
    if (!packet) {
        abort();
    }
    packet->next = NULL;
    packet->due_ns = line->first ? irr_max(due_ns, line->last->due_ns) : due_ns;
    packet->size = size;
    memcpy(packet->data, data, size);
    *(line->first ? &line->last->next : &line->first) = packet;
    line->last = packet;
}

int64_t delay_line_next_ns(const delay_line_t *line)
{
    return line->first ? line->first->due_ns : IRR_NEVER;
}

size_t delay_line_take(delay_line_t *line, void *data)
{
    delayed_t *packet = line->first;
    size_t size = packet->size;
    memcpy(data, packet->data, size);
    line->first = packet->next;
    free(packet);
    return size;
}

void delay_line_clear(delay_line_t *line)
{
    while (line->first) {
        delayed_t *packet = line->first;
        line->first = packet->next;
        free(packet);
    }
}
