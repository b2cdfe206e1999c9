/* What the bridge and GBE+ have to agree on. */
#pragma once

#include "client/bridges/bridge.h"

#define GBE_CYCLES_PER_SECOND 4194304
#define GBE_MAX_EXTRA_CYCLES 255
#define GBE_PRINTED_THRESHOLD 16

typedef struct {
    int64_t server_port, client_port;
    int64_t threshold; /* 0 until it is given or assumed */
    bool huc;
} gbe_settings_t;

void gbe_settings_configure(gbe_settings_t *settings, bridge_t *bridge);
int gbe_listen_port(const gbe_settings_t *settings);
int gbe_dial_port(const gbe_settings_t *settings);
/* What the user presses in GBE+ to link. */
const char *gbe_link_key(const gbe_settings_t *settings);
/* Prints the lines for gbe.ini on standard output, and says what to do with them. */
void gbe_settings_print(const gbe_settings_t *settings, const bridge_t *bridge);

/* GBE+ never says what its sync threshold is, and a wrong one would bend every pulse. But it leaves
 * sync exactly one second's worth of processor cycles after the last light that it was sent. Given
 * the slices in that time, and all their cycles besides the threshold, returns that or 0. */
int64_t gbe_deduce_threshold(int64_t slices, int64_t other_cycles);
