/* Console models without stand-ins: face to face, across plain forwarding, or facing a capture. */
#pragma once

#include "proto/signal/train.h"
#include "tests/models/model.h"

/* Shows each model the other's LED after `delay_ns`, until both have an outcome, which gives true,
 * or `until_ns`. Appends the edges of both to `trace` unless it is NULL. */
bool models_forward(model_t *a, model_t *b, int64_t delay_ns, int64_t until_ns, irr_train_t *trace);

/* A model that only plays one side of a capture, whatever it sees, and then succeeds. */
typedef struct {
    model_t model;
    const irrelay_edge_t *edges;
    size_t count, next;
    uint8_t side;
} replay_model_t;

void replay_model_init(replay_model_t *replay, const irrelay_edge_t *edges, size_t count,
                       uint8_t side);
