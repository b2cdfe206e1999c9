/* The consoles of all seats, switched on from their setups. */
#pragma once

#include "proto/links/endpoint_half.h"

typedef struct {
    uint64_t game;
    uint8_t *bytes; /* NULL for a seat that is free */
    size_t size;
} irr_mirror_setup_t;

/* The consoles are in the order of their seats. It must not move. */
typedef struct {
    int count, own;
    int seats[IRRELAY_MAX_SEATS];
    irr_runner_t *runners[IRRELAY_MAX_SEATS]; /* ours is the host's */
    irr_runner_t partners[IRRELAY_MAX_SEATS];
} irr_mirror_company_t;

/* `company` is zeroed. Our own console is restarted last, and only if all the others could be made.
 * Otherwise this says why and returns false. Close the company either way. */
bool irr_mirror_company_open(irr_mirror_company_t *company, irr_link_host_t *host,
                             const irr_mirror_setup_t setups[IRRELAY_MAX_SEATS]);
void irr_mirror_company_close(irr_mirror_company_t *company, const irr_link_host_t *host);
