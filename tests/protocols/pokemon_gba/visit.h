/* Two console models behind real endpoints, in the simulated world. Seat 0 is the parent. */
#pragma once

#include "tests/endpoint/world.h"
#include "tests/protocols/pokemon_gba/model.h"

#define VISIT_LIMIT_NS (120 * IRR_SECOND)

typedef struct {
    /* A test may change these before visit_begin(). */
    gen3_model_t model;
    bool can_pause, has_header, trusts;
    irrelay_link_t link;

    irrelay_endpoint_t *endpoint;
    const irrelay_endpoint_status_t *status;
    char said[4096];
} visitor_t;

typedef struct {
    world_t *world;
    visitor_t visitors[2];
} visit_t;

/* The round trip is that between the two players. */
visit_t *visit_new(int64_t round_trip_ns);
void visit_begin(visit_t *visit);
/* Runs until each game is done or on its error screen, and fails the test if one hangs. */
void visit_finish(visit_t *visit);
/* Fails the test unless each game has exactly what the other sent, and has traded once. */
void visit_assert_traded(const visit_t *visit);
bool visit_has_heard(const visit_t *visit, int seat, const char *words);
void visit_free(visit_t *visit);

static inline club_t *visit_game(visit_t *visit, int seat)
{
    return &visit->visitors[seat].model.club;
}
