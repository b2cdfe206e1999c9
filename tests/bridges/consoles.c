#include "tests/bridges/consoles.h"

#include "tests/protocols/gb_kiss/files.h"
#include "tests/protocols/gb_kiss/model.h"
#include "tests/protocols/mystery_gift/model.h"
#include "tests/protocols/tcg/model.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define PRESS_NS (100 * IRR_MS)
#define LAMP_PULSES 24

typedef struct {
    model_t model;
    int edge;
} lamp_t;

typedef union {
    model_t model;
    gift_model_t gift;
    tcg_model_t tcg;
    kiss_model_t kiss;
    lamp_t lamp;
} any_model_t;

/* A pair's first console starts the exchange. */
typedef struct {
    const char *names[2];
    void (*init)(any_model_t *console, bool first);
    bool (*got)(const any_model_t *console, const any_model_t *partner);
} pair_t;

static void init_gift(any_model_t *console, bool first)
{
    gift_model_init(&console->gift, first ? &gift_records_kris : &gift_records_ethan, 0);
    console->gift.calls_ns = first ? PRESS_NS : IRR_NEVER;
    console->gift.dismiss_ns = PRESS_NS;
}

static bool got_gift(const any_model_t *console, const any_model_t *partner)
{
    printf("errors on screen: %d\n", console->gift.errors);
    return gift_model_got(&console->gift, &partner->gift);
}

static void init_pop(any_model_t *console, bool first)
{
    tcg_model_init(&console->tcg, TCG_POP, first ? "MARK" : "MINT");
    console->tcg.press_ns = first ? PRESS_NS : IRR_NEVER;
}

static void init_rivals(any_model_t *console, bool first)
{
    init_pop(console, !first);
    console->tcg.press_ns = PRESS_NS;
}

static bool got_pop(const any_model_t *console, const any_model_t *partner)
{
    return memcmp(console->tcg.save.history[0], partner->tcg.save.name, TCG_MODEL_NAME_BYTES) == 0;
}

static gbf_t kiss_file;

static void init_kiss(any_model_t *console, bool first)
{
    kiss_file = gbf_load(TESTS_DIR "/captures/icon-history.gbf");
    kiss_model_init(&console->kiss, first ? KISS_SEND_FILE : KISS_RECEIVE_FILE, kiss_file.bytes,
                    kiss_file.size);
}

static bool got_file(const any_model_t *console, const any_model_t *partner)
{
    (void)partner;
    const irr_kiss_receiver_t *receiver = &console->kiss.receiver;
    return console->kiss.role == KISS_SEND_FILE ||
           (receiver->size == kiss_file.size &&
            memcmp(receiver->file, kiss_file.bytes, kiss_file.size) == 0);
}

/* Pulse n is 400 + 10n µs long, and they come a millisecond apart. */
static void run_lamp(model_t *model)
{
    lamp_t *lamp = (lamp_t *)model;
    if (model->wake_ns == IRR_NEVER) {
        int pulse = lamp->edge / 2;
        model->led = lamp->edge++ % 2 == 0;
        model->wake_ns =
            PRESS_NS + pulse * IRR_MS + (model->led ? 400 + 10 * pulse : 1000) * IRR_US;
        model->outcome = lamp->edge == 2 * LAMP_PULSES ? MODEL_SUCCEEDED : MODEL_RUNNING;
    }
}

static void run_meter(model_t *model)
{
    printf("edge %d at %" PRId64 "\n", ++((lamp_t *)model)->edge, model->now_ns);
    fflush(stdout);
}

static void init_lamp(any_model_t *console, bool first)
{
    console->lamp.edge = 0;
    console->model = first ? (model_t){.run = run_lamp, .wake_ns = PRESS_NS}
                           : (model_t){.run = run_meter, .wake_ns = IRR_NEVER};
}

static const pair_t pairs[] = {
    {{"gift-starter", "gift-listener"}, init_gift, got_gift},
    {{"pop-leader", "pop-follower"}, init_pop, got_pop},
    {{"pop-rival", ""}, init_rivals, got_pop}, /* a follower who presses A too */
    {{"kiss-sender", "kiss-receiver"}, init_kiss, got_file},
    {{"lamp", "meter"}, init_lamp, NULL},
};

/* The models count from zero, so this one stands between a model and the caller's clock. */
static struct {
    model_t outer;
    int64_t origin_ns;
    const pair_t *pair;
    any_model_t own, partner;
} console;

static void follow_model(void)
{
    const model_t *inner = &console.own.model;
    console.outer.led = inner->led;
    console.outer.wake_ns =
        inner->wake_ns == IRR_NEVER ? IRR_NEVER : inner->wake_ns + console.origin_ns;
    console.outer.outcome = inner->outcome;
    if (inner->outcome != MODEL_RUNNING) {
        bool got = !console.pair->got || console.pair->got(&console.own, &console.partner);
        printf("console %s after %" PRId64 " ms\n",
               got && inner->outcome == MODEL_SUCCEEDED ? "succeeded" : "failed",
               inner->now_ns / IRR_MS);
        fflush(stdout);
    }
}

static void run_console(model_t *outer)
{
    model_t *inner = &console.own.model;
    if (inner->sees_light != outer->sees_light) {
        model_light(inner, outer->now_ns - console.origin_ns, outer->sees_light);
    } else {
        model_advance(inner, outer->now_ns - console.origin_ns);
    }
    follow_model();
}

model_t *console_switch_on(const char *name, int64_t now_ns)
{
    for (size_t i = 0; i < 2 * IRR_COUNT(pairs); i++) {
        const pair_t *pair = &pairs[i / 2];
        if (strcmp(name, pair->names[i % 2]) == 0) {
            console.outer = (model_t){.run = run_console, .now_ns = now_ns};
            console.origin_ns = now_ns;
            console.pair = pair;
            pair->init(&console.own, i % 2 == 0);
            pair->init(&console.partner, i % 2 != 0);
            follow_model();
            return &console.outer;
        }
    }
    return NULL;
}
