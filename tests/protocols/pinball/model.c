#include "tests/protocols/pinball/model.h"

#include <string.h>

#define WAIT_NS (2430 * IRR_US)
#define VIDEO_FRAME_NS IRR_GB_CYCLES(70224)
#define CALLS 19
#define TABLE_BYTES (5 * PINBALL_SCORE_BYTES)

static bool send_pulse(pinball_model_t *game, int light_us, int period_us)
{
    model_t *model = &game->model;
    ROUTINE_BEGIN(game->places.pulse);
    model->led = true;
    game->cursor_ns = model->now_ns;
    ROUTINE_AWAIT(model_reached(model, game->cursor_ns + light_us * IRR_US));
    model->led = false;
    ROUTINE_AWAIT(model_reached(model, game->cursor_ns + period_us * IRR_US));
    ROUTINE_END();
}

static bool send_bit(pinball_model_t *game, const uint8_t *bytes)
{
    bool is_one = bytes[game->bit / 8] << game->bit % 8 & 0x80;
    return send_pulse(game, is_one ? 40 : 25, (is_one ? 138 : 105) + (game->bit % 8 == 7 ? 5 : 0));
}

static bool send_frame(pinball_model_t *game, const uint8_t *bytes, int size)
{
    ROUTINE_BEGIN(game->places.frame);
    ROUTINE_AWAIT(send_pulse(game, 98, 240));
    for (game->bit = 0; game->bit < 8 * size; game->bit++) {
        ROUTINE_AWAIT(send_bit(game, bytes));
    }
    ROUTINE_AWAIT(send_pulse(game, 98, 231));
    ROUTINE_END();
}

/* After a failure it waits for nothing more. */
static bool await_level(pinball_model_t *game, bool light)
{
    ROUTINE_BEGIN(game->places.wait);
    game->deadline_ns = game->model.now_ns + (game->has_failed ? 0 : WAIT_NS);
    ROUTINE_AWAIT(model_saw(&game->model, light, game->deadline_ns));
    game->has_failed |= game->model.sees_light != light;
    ROUTINE_END();
}

/* Where a real console may read either value, this one fails. */
static void take_bit(pinball_model_t *game, uint8_t *bytes)
{
    int64_t period_us = (game->model.now_ns - game->rise_ns) / IRR_US;
    game->has_failed |= period_us < 90 || (period_us > 115 && period_us < 138) || period_us > 2400;
    bytes[game->bit / 8] = (uint8_t)(bytes[game->bit / 8] << 1 | (period_us >= 138));
    game->rise_ns = game->model.now_ns;
}

static bool receive_frame(pinball_model_t *game, uint8_t *bytes, int size)
{
    ROUTINE_BEGIN(game->places.frame);
    ROUTINE_AWAIT(await_level(game, true));
    ROUTINE_AWAIT(await_level(game, false));
    ROUTINE_AWAIT(await_level(game, true));
    game->rise_ns = game->model.now_ns;
    for (game->bit = 0; game->bit < 8 * size; game->bit++) {
        ROUTINE_AWAIT(await_level(game, false));
        ROUTINE_AWAIT(await_level(game, true));
        take_bit(game, bytes);
    }
    ROUTINE_AWAIT(await_level(game, false));
    game->cursor_ns = game->model.now_ns + 80 * IRR_US;
    ROUTINE_AWAIT(model_reached(&game->model, game->cursor_ns));
    ROUTINE_END();
}

static unsigned add_up(const uint8_t *header, const uint8_t *data)
{
    unsigned sum = header[0] + header[1];
    for (int i = 0; i < header[1]; i++) {
        sum += data[i];
    }
    return sum;
}

static bool exchange(pinball_model_t *game)
{
    ROUTINE_BEGIN(game->places.exchange);
    game->header[0] = 0x5A;
    game->header[1] = PINBALL_BLOCK_BYTES;
    game->sum[0] = (uint8_t)add_up(game->header, game->scores);
    game->sum[1] = (uint8_t)(add_up(game->header, game->scores) >> 8);
    ROUTINE_AWAIT(send_frame(game, game->header, 2));
    ROUTINE_AWAIT(send_frame(game, game->scores, PINBALL_BLOCK_BYTES));
    ROUTINE_AWAIT(send_frame(game, game->sum, 2));
    ROUTINE_AWAIT(receive_frame(game, &game->status, 1));
    ROUTINE_AWAIT(receive_frame(game, game->header, 2));
    ROUTINE_AWAIT(receive_frame(game, game->received, game->header[1]));
    ROUTINE_AWAIT(receive_frame(game, game->sum, 2));
    game->has_failed |=
        game->status != 0 || game->header[0] != 0x5A ||
        add_up(game->header, game->received) != (unsigned)(game->sum[0] | game->sum[1] << 8);
    if (!game->has_failed) {
        ROUTINE_AWAIT(send_frame(game, &game->status, 1));
    }
    ROUTINE_END();
}

static bool beats(const uint8_t *score, const uint8_t *other)
{
    int i = 5;
    while (i > 0 && score[i] == other[i]) {
        i--;
    }
    return score[i] > other[i];
}

static void merge(uint8_t *table, const uint8_t *score)
{
    for (uint8_t *place = table; place < table + TABLE_BYTES; place += PINBALL_SCORE_BYTES) {
        if (memcmp(place, score, PINBALL_SCORE_BYTES) == 0) {
            return;
        }
        if (beats(score, place)) {
            memmove(place + PINBALL_SCORE_BYTES, place,
                    (size_t)(table + TABLE_BYTES - place - PINBALL_SCORE_BYTES));
            memcpy(place, score, PINBALL_SCORE_BYTES);
            return;
        }
    }
}

static bool screen(pinball_model_t *game)
{
    static const int frames_between_calls[] = {12, 6, 10, 12, 10, 6};
    model_t *model = &game->model;
    ROUTINE_BEGIN(game->places.screen);
    game->has_failed = true;
    for (game->calls = 0; game->calls < CALLS && game->has_failed; game->calls++) {
        game->press_ns += frames_between_calls[game->calls % 6] * VIDEO_FRAME_NS;
        ROUTINE_AWAIT(model_reached(model, game->press_ns));
        ROUTINE_AWAIT(send_pulse(game, 112, 325));
        ROUTINE_AWAIT(send_pulse(game, 112, 225));
        game->has_failed = false;
        for (game->bit = 0; game->bit < 4; game->bit++) {
            ROUTINE_AWAIT(await_level(game, game->bit % 2 == 0));
        }
    }
    if (!game->has_failed) {
        game->cursor_ns = model->now_ns + 420 * IRR_US;
        ROUTINE_AWAIT(model_reached(model, game->cursor_ns));
        ROUTINE_AWAIT(exchange(game));
    }
    for (int at = 0; at < PINBALL_BLOCK_BYTES && !game->has_failed; at += PINBALL_SCORE_BYTES) {
        merge(game->scores + at / TABLE_BYTES * TABLE_BYTES, game->received + at);
    }
    model->outcome = game->has_failed ? MODEL_FAILED : MODEL_SUCCEEDED;
    ROUTINE_END();
}

static void run(model_t *model)
{
    screen((pinball_model_t *)model);
}

void pinball_model_init(pinball_model_t *game, char initial, int best, int64_t press_ns)
{
    *game = (pinball_model_t){.model = {.run = run, .size = sizeof *game}, .press_ns = press_ns};
    for (int i = 0; i < 10; i++) {
        uint8_t *score = game->scores + i * PINBALL_SCORE_BYTES;
        int millions = best - i % 5;
        score[3] = (uint8_t)(millions / 10 << 4 | millions % 10);
        memset(score + 6, initial - 'A' + 0x0A, 3);
        memset(score + 9, initial + i, 4);
    }
}

void pinball_model_press_again(pinball_model_t *game, int64_t press_ns)
{
    game->model.outcome = MODEL_RUNNING;
    game->model.wake_ns = game->model.now_ns;
    game->press_ns = game->model.now_ns + press_ns;
}
