#include "client/bridges/gbe/gbe_settings.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_THRESHOLD 128
/* With a cartridge's infrared, player m listens for player n on the server port + 16m + n. GBE+ is
 * player 0 and we are player 1. */
#define HUC_PORT_STRIDE 16

void gbe_settings_configure(gbe_settings_t *settings, bridge_t *bridge)
{
    *settings = (gbe_settings_t){.server_port = 2000, .client_port = 2001};
    const option_t options[] = {
        {"huc", NULL, "the game uses its cartridge's own infrared (HuC-1, HuC-3)",
         .flag = &settings->huc},
        {"server-port", "PORT", "GBE+'s netplay_server_port (default 2000)",
         .integer = &settings->server_port, .min = 1, .max = 65535 - HUC_PORT_STRIDE},
        {"client-port", "PORT", "GBE+'s netplay_client_port (default 2001; 0 takes a free one)",
         .integer = &settings->client_port, .min = 0, .max = 65535},
        {"threshold", "CYCLES", "GBE+'s netplay_sync_threshold (default: measure it)",
         .integer = &settings->threshold, .min = 1, .max = MAX_THRESHOLD},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
}

int gbe_listen_port(const gbe_settings_t *settings)
{
    return (int)(settings->huc ? settings->server_port + HUC_PORT_STRIDE : settings->client_port);
}

int gbe_dial_port(const gbe_settings_t *settings)
{
    return (int)settings->server_port + settings->huc;
}

const char *gbe_link_key(const gbe_settings_t *settings)
{
    return settings->huc ? "F3 in GBE+ until it shows P2 LINKED" : "F5 in GBE+";
}

void gbe_settings_print(const gbe_settings_t *settings, const bridge_t *bridge)
{
    bridge_say(bridge, "put these lines into gbe.ini, in place of those with the same keys:");
    printf("[#use_netplay:1]\n[#use_netplay_hard_sync:1]\n[#use_net_gate:0]\n"
           "[#netplay_sync_threshold:%d]\n[#netplay_client_ip:127.0.0.1]\n"
           "[#netplay_server_port:%d]\n",
           (int)settings->threshold, (int)settings->server_port);
    if (settings->huc) {
        printf("[#netplay_id:0]\n[#sio_device:0]\n[#ir_device:0]\n");
    } else {
        printf("[#netplay_client_port:%d]\n[#sio_device:0]\n[#ir_device:1]\n",
               (int)settings->client_port);
    }
    fflush(stdout);
    bridge_say(bridge, "%s, and press %s",
               settings->huc ? "then start the game with --huc-ir"
                             : "(GBE+ 1.9 needs ir_device 0.) Then start the game",
               gbe_link_key(settings));
}

int64_t gbe_deduce_threshold(int64_t slices, int64_t other_cycles)
{
    /* At double speed a processor cycle counts half towards a slice. */
    for (int speed = 1; speed <= 2 && slices > 0; speed++) {
        int64_t cycles = GBE_CYCLES_PER_SECOND / speed - other_cycles;
        int64_t threshold = (cycles + slices / 2) / slices;
        int64_t error = llabs(cycles - threshold * slices);
        if (threshold >= 1 && threshold <= MAX_THRESHOLD && error < slices / 8) {
            return threshold;
        }
    }
    return 0;
}
