#include "tests/protocols/pokemon_gba/visit.h"

#include <stdio.h>
#include <stdlib.h>

visit_t *visit_new(int64_t round_trip_ns)
{
    visit_t *visit = calloc(1, sizeof *visit);
    assert_non_null(visit);
    visit->world = world_new(round_trip_ns / 4);
    for (int seat = 0; seat < 2; seat++) {
        gen3_model_init(&visit->visitors[seat].model, gen3_records(seat));
        visit->visitors[seat].can_pause = visit->visitors[seat].has_header = true;
    }
    return visit;
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)topic;
    visitor_t *visitor = user;
    size_t used = strlen(visitor->said);
    snprintf(visitor->said + used, sizeof visitor->said - used, "%s\n", sentence);
}

static int64_t step(void *user)
{
    return irr_endpoint_step(((visitor_t *)user)->endpoint);
}

void visit_begin(visit_t *visit)
{
    for (int seat = 0; seat < 2; seat++) {
        visitor_t *visitor = &visit->visitors[seat];
        world_line_t *line = &visit->world->lines[seat];
        const irrelay_console_t console =
            gen3_model_console(&visitor->model, visitor->can_pause, visitor->has_header);
        const irrelay_config_t room = {
            .size = sizeof room,
            .url = WORLD_URL,
            .name = seat ? "Boris" : "Alice",
            .abilities = visitor->trusts ? IRRELAY_CAN_TRUST : 0,
            .link = visitor->link,
        };
        const irrelay_endpoint_config_t config = {.size = sizeof config,
                                                  .room = &room,
                                                  .console = &console,
                                                  .seats_wanted = 2,
                                                  .user = visitor,
                                                  .say = say};
        const irr_platform_t platform = world_platform(line);
        assert_int_equal(irr_endpoint_new(&config, NULL, &platform, &visitor->endpoint), 0);
        visitor->status = irrelay_endpoint_status(visitor->endpoint);
        line->user = visitor;
        line->step = step;
    }
}

static bool has_ended(const visitor_t *visitor)
{
    return visitor->model.club.is_done || visitor->model.club.error;
}

void visit_finish(visit_t *visit)
{
    const visitor_t *parent = &visit->visitors[0], *child = &visit->visitors[1];
    int64_t end_ns = visit->world->now_ns + VISIT_LIMIT_NS;
    while (!has_ended(parent) || !has_ended(child)) {
        if (visit->world->now_ns > end_ns) {
            fail_msg("the games hang at the steps %d and %d:\n%s\n%s", parent->model.club.step,
                     child->model.club.step, parent->said, child->said);
        }
        world_run(visit->world, 50 * IRR_MS);
    }
}

void visit_assert_traded(const visit_t *visit)
{
    for (int seat = 0; seat < 2; seat++) {
        const club_t *own = &visit->visitors[seat].model.club;
        const club_t *other = &visit->visitors[!seat].model.club;
        if (own->error || !own->is_done) {
            fail_msg("seat %d has error %d at step %d:\n%s", seat, own->error, own->step,
                     visit->visitors[seat].said);
        }
        assert_int_equal(own->commits, 1);
        assert_memory_equal(&own->received, &other->own, sizeof own->received);
        assert_memory_equal(own->own.party, gen3_records(!seat)->party, 8);
    }
}

bool visit_has_heard(const visit_t *visit, int seat, const char *words)
{
    return strstr(visit->visitors[seat].said, words) != NULL;
}

void visit_free(visit_t *visit)
{
    for (int seat = 0; seat < 2; seat++) {
        irr_endpoint_free(visit->visitors[seat].endpoint);
    }
    world_free(visit->world);
    free(visit);
}
