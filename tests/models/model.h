/* A console model: a game's infrared routines, with their time limits, and its player.
 *
 * A model is a plain struct that begins with a model_t and holds no pointer into itself, so that a
 * copy of it is a snapshot. */
#pragma once

#include "proto/base/base.h"

typedef enum {
    MODEL_RUNNING,
    MODEL_SUCCEEDED,
    MODEL_FAILED,
} model_outcome_t;

typedef struct model model_t;

struct model {
    /* Called when `wake_ns` comes, which sets it to IRR_NEVER, and when `sees_light` changes. */
    void (*run)(model_t *model);
    size_t size; /* of the whole struct */
    int64_t now_ns;
    bool sees_light;
    int64_t b_down_ns, b_up_ns; /* a press of the B button; a test may set these */
    bool is_input_held;         /* by the host, so that the game sees no keys */

    /* The model sets these. */
    int64_t wake_ns;
    bool led;
    model_outcome_t outcome; /* it is not run again once it has one */
    /* B came during the last byte of a transaction that was all sent, so no partner could tell. */
    bool was_cancelled_invisibly;
};

static inline bool model_sees_b(const model_t *model)
{
    return !model->is_input_held && model->now_ns >= model->b_down_ns &&
           model->now_ns < model->b_up_ns;
}

/* Moves a model's clock, running it if it is due. Never skip past `wake_ns`. */
static inline void model_advance(model_t *model, int64_t time_ns)
{
    model->now_ns = time_ns;
    if (model->wake_ns <= time_ns) {
        model->wake_ns = IRR_NEVER;
        if (model->outcome == MODEL_RUNNING) {
            model->run(model);
        }
    }
}

static inline void model_light(model_t *model, int64_t time_ns, bool on)
{
    model->now_ns = time_ns;
    if (model->sees_light != on) {
        model->sees_light = on;
        if (model->outcome == MODEL_RUNNING) {
            model->run(model);
        }
    }
}

/* A game's code is sequential, and reads best that way. A routine is a function that returns false
 * while it has more to do, and is called again to go on from there. It keeps its place in an int of
 * the model's, and anything else that must outlast a wait in the model too. */
#define ROUTINE_BEGIN(place)             \
    int *const routine_place = &(place); \
    switch (*routine_place) {            \
    default:
/* Goes on once the condition, which may be a call of another routine, is true. One to a line. */
#define ROUTINE_AWAIT(condition)      \
    do {                              \
        *routine_place = __LINE__;    \
        __attribute__((fallthrough)); \
    case __LINE__:                    \
        if (!(condition)) {           \
            return false;             \
        }                             \
    } while (0)
#define ROUTINE_RETURN()    \
    do {                    \
        *routine_place = 0; \
        return true;        \
    } while (0)
#define ROUTINE_END() \
    }                 \
    ROUTINE_RETURN()

/* Conditions to await. */
static inline bool model_reached(model_t *model, int64_t time_ns)
{
    model->wake_ns = model->now_ns < time_ns ? time_ns : IRR_NEVER;
    return model->now_ns >= time_ns;
}

/* True once the light is as wanted or the time is up; `sees_light` says which. */
static inline bool model_saw(model_t *model, bool light, int64_t deadline_ns)
{
    return model_reached(model, model->sees_light == light ? model->now_ns : deadline_ns);
}
