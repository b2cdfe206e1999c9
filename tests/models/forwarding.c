#include "tests/models/forwarding.h"

#include "tests/models/delay_line.h"

typedef struct {
    model_t *model;
    bool led;
    delay_line_t light; /* on its way to the other */
} end_t;

static void run_end(end_t ends[2], uint8_t side, int64_t now_ns, int64_t delay_ns,
                    irr_train_t *trace)
{
    end_t *end = &ends[side];
    if (end->model->wake_ns <= now_ns) {
        model_advance(end->model, now_ns);
    } else if (delay_line_next_ns(&ends[!side].light) <= now_ns) {
        bool on;
        delay_line_take(&ends[!side].light, &on);
        model_light(end->model, now_ns, on);
    }
    if (end->led == end->model->led) {
        return;
    }
    end->led = end->model->led;
    delay_line_put(&end->light, now_ns + delay_ns, &end->led, sizeof end->led);
    if (trace && trace->count == trace->capacity) {
        trace->overflowed = true;
    } else if (trace) {
        trace->edges[trace->count++] = (irrelay_edge_t){now_ns, side, end->led};
    }
}

bool models_forward(model_t *a, model_t *b, int64_t delay_ns, int64_t until_ns, irr_train_t *trace)
{
    end_t ends[2] = {{.model = a}, {.model = b}};
    while (a->outcome == MODEL_RUNNING || b->outcome == MODEL_RUNNING) {
        int64_t now_ns = irr_min(irr_min(a->wake_ns, delay_line_next_ns(&ends[0].light)),
                                 irr_min(b->wake_ns, delay_line_next_ns(&ends[1].light)));
        if (now_ns > until_ns) {
            break;
        }
        run_end(ends, 0, now_ns, delay_ns, trace);
        run_end(ends, 1, now_ns, delay_ns, trace);
    }
    delay_line_clear(&ends[0].light);
    delay_line_clear(&ends[1].light);
    return a->outcome != MODEL_RUNNING && b->outcome != MODEL_RUNNING;
}

static void run_replay(model_t *model)
{
    replay_model_t *replay = (replay_model_t *)model;
    for (; replay->next < replay->count; replay->next++) {
        const irrelay_edge_t *edge = &replay->edges[replay->next];
        if (edge->side != replay->side) {
            continue;
        }
        if (!model_reached(model, edge->time_ns)) {
            return;
        }
        model->led = edge->on;
    }
    model->outcome = MODEL_SUCCEEDED;
}

void replay_model_init(replay_model_t *replay, const irrelay_edge_t *edges, size_t count,
                       uint8_t side)
{
    *replay = (replay_model_t){{.run = run_replay, .size = sizeof *replay}, edges, count, 0, side};
}
