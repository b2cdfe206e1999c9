/* No link: the sensor sees darkness, and the cable leads nowhere. */
#include "client/play/link.h"

static void overhear(void *self, int64_t time_ns, bool on)
{
    player_overhear(self, &(irrelay_edge_t){time_ns, 0, on}, 1, time_ns);
}

static void *open_link(player_t *player)
{
    player->console->port = (port_t){.user = player, .led = overhear};
    return player;
}

static void close_link(void *self)
{
    (void)self;
}

static int64_t run(void *self, int64_t now_ns)
{
    player_t *player = self;
    int64_t next_ns = player_keep_pace(player, now_ns);
    player_overhear(player, NULL, 0, player->console->time_ns);
    return next_ns;
}

const link_class_t link_alone = {.open = open_link, .close = close_link, .run = run};
