#include "tests/protocols/mystery_gift/model.h"

#include <string.h>

#define CYCLES IRR_GB_CYCLES

#define JAPANESE 0xAC
#define SAKURA 0xB7

#define GOOD 0x6C
#define BAD_CHECKSUM 0x01
#define TIMED_OUT 0x02
#define BAD_HEADER 0x80

#define WAIT_NS (7700 * IRR_US)     /* for most light and darkness */
#define BIT_WAIT_NS (2430 * IRR_US) /* for each half of a bit; running out is no error */
#define MIN_LIGHT_NS (50 * IRR_US)  /* of a hello, lead or stop pulse */
#define RESTART_NS (60 * IRR_MS)
#define AFTER_DISMISSAL_NS (700 * IRR_MS)

const gift_records_t gift_records_kris = {
    {1, 0x12, 0x34, 0x8A, 0x91, 0x88, 0x92, 0x50, 0x50, 0x50, 0x50, 0x50, 0x50, 0x50, 3, 1, 11},
    {5, 155, 33, 43, 0, 0, 0xFF},
};
const gift_records_t gift_records_ethan = {
    {1, 0xBE, 0xEF, 0x84, 0x93, 0x87, 0x80, 0x8D, 0x50, 0x50, 0x50, 0x50, 0x50, 0x50, 17, 0, 10, 1},
    {14, 158, 10, 43, 99, 55, 9, 16, 33, 28, 16, 0, 0xFF},
};

/* The darkness before something: what this console leaves, and what it accepts. */
typedef struct {
    int own_cycles, least_us, most_us;
} gap_t;

static const gap_t before_call = {10176, 440, 8340};
static const gap_t before_second_round = {14954, 1700, 8340};
static const gap_t before_reply = {7892, 15, 7830};
static const gap_t before_first_header = {16480, 200, 7880};
static const gap_t before_header = {10724, 540, 8270};
static const gap_t before_frame = {2688, 520, 8240};
static const gap_t before_status = {10620, 460, 8240};

/* ---- Sending ---- */

static bool send_pulse(gift_model_t *gift, int light_cycles, int period_cycles)
{
    model_t *model = &gift->model;
    ROUTINE_BEGIN(gift->places.pulse);
    ROUTINE_AWAIT(model_reached(model, gift->cursor_ns));
    model->led = true;
    gift->edge_ns = model->now_ns + CYCLES(light_cycles);
    gift->cursor_ns = model->now_ns + CYCLES(period_cycles);
    ROUTINE_AWAIT(model_reached(model, gift->edge_ns));
    model->led = false;
    ROUTINE_END();
}

static bool send_hello(gift_model_t *gift, gap_t gap)
{
    ROUTINE_BEGIN(gift->places.hello);
    gift->cursor_ns = gift->edge_ns + CYCLES(gap.own_cycles);
    ROUTINE_AWAIT(send_pulse(gift, 512, 3072));
    ROUTINE_AWAIT(send_pulse(gift, 512, 512));
    ROUTINE_END();
}

static int bit_cycles(const uint8_t *bytes, int size, int bit)
{
    return (bytes[bit / 8] << bit % 8 & 0x80 ? 1536 : 768) + (bit == 8 * size - 1 ? 28 : 0);
}

static bool send_frame(gift_model_t *gift, gap_t gap, const uint8_t *bytes, int size)
{
    ROUTINE_BEGIN(gift->places.frame);
    gift->cursor_ns = gift->edge_ns + CYCLES(gap.own_cycles);
    ROUTINE_AWAIT(send_pulse(gift, 512, size ? 3904 : 3168));
    for (gift->bit = 0; gift->bit < 8 * size; gift->bit++) {
        ROUTINE_AWAIT(send_pulse(gift, 272, bit_cycles(bytes, size, gift->bit)));
    }
    ROUTINE_AWAIT(send_pulse(gift, 544, 544));
    ROUTINE_END();
}

/* ---- Receiving ---- */

/* Sets `timed_out`. */
static bool await_level(gift_model_t *gift, bool light, int64_t deadline_ns)
{
    if (!model_saw(&gift->model, light, deadline_ns)) {
        return false;
    }
    gift->timed_out = gift->model.sees_light != light;
    return true;
}

/* The end of light that rose at `rise_ns`. A pulse too short to be sure of counts as missed. */
static bool await_end(gift_model_t *gift, int64_t deadline_ns)
{
    if (!await_level(gift, false, deadline_ns)) {
        return false;
    }
    gift->edge_ns = gift->model.now_ns;
    gift->timed_out |= gift->edge_ns - gift->rise_ns < MIN_LIGHT_NS;
    return true;
}

/* The first pulse after a gap. The console is blind for the least of the gap. */
static bool await_opening(gift_model_t *gift, gap_t gap)
{
    ROUTINE_BEGIN(gift->places.wait);
    ROUTINE_AWAIT(model_reached(&gift->model, gift->edge_ns + gap.least_us * IRR_US));
    ROUTINE_AWAIT(await_level(gift, true, gift->edge_ns + gap.most_us * IRR_US));
    gift->rise_ns = gift->edge_ns = gift->model.now_ns;
    if (!gift->timed_out) {
        ROUTINE_AWAIT(await_end(gift, gift->rise_ns + WAIT_NS));
    }
    ROUTINE_END();
}

/* After its first pulse, a whole hello shares one allowance. */
static bool await_second_pulse(gift_model_t *gift)
{
    ROUTINE_BEGIN(gift->places.wait);
    gift->deadline_ns = gift->rise_ns + WAIT_NS;
    ROUTINE_AWAIT(await_level(gift, true, gift->deadline_ns));
    gift->rise_ns = gift->model.now_ns;
    if (!gift->timed_out) {
        ROUTINE_AWAIT(await_end(gift, gift->deadline_ns));
    }
    ROUTINE_END();
}

static bool receive_hello(gift_model_t *gift, gap_t gap)
{
    ROUTINE_BEGIN(gift->places.hello);
    ROUTINE_AWAIT(await_opening(gift, gap));
    if (!gift->timed_out) {
        ROUTINE_AWAIT(await_second_pulse(gift));
    }
    gift->status = gift->timed_out ? 0xFF : GOOD;
    ROUTINE_END();
}

/* Where a real console may read either value, this one reads the one that was not meant. */
static bool bit_of(int64_t period_ns)
{
    int64_t period_us = period_ns % CYCLES(16384) / IRR_US;
    bool is_one = period_us >= 275;
    bool is_sure = is_one ? period_us >= 330 : period_us >= 130 && period_us <= 253;
    return is_one == is_sure;
}

static bool receive_bit(gift_model_t *gift, uint8_t *bytes)
{
    model_t *model = &gift->model;
    ROUTINE_BEGIN(gift->places.wait);
    ROUTINE_AWAIT(await_level(gift, false, gift->rise_ns + BIT_WAIT_NS));
    gift->deadline_ns = model->now_ns + BIT_WAIT_NS;
    ROUTINE_AWAIT(await_level(gift, true, gift->deadline_ns));
    bytes[gift->bit / 8] =
        (uint8_t)(bytes[gift->bit / 8] << 1 | bit_of(model->now_ns - gift->rise_ns));
    gift->rise_ns = model->now_ns;
    ROUTINE_END();
}

static bool receive_frame(gift_model_t *gift, gap_t gap, uint8_t *bytes, int size)
{
    ROUTINE_BEGIN(gift->places.frame);
    ROUTINE_AWAIT(await_opening(gift, gap));
    if (!gift->timed_out) {
        ROUTINE_AWAIT(await_level(gift, true, gift->edge_ns + WAIT_NS));
        gift->rise_ns = gift->edge_ns = gift->model.now_ns;
    }
    if (!gift->timed_out) {
        for (gift->bit = 0; gift->bit < 8 * size; gift->bit++) {
            ROUTINE_AWAIT(receive_bit(gift, bytes));
        }
        ROUTINE_AWAIT(await_end(gift, gift->rise_ns + WAIT_NS));
    }
    gift->status |= gift->timed_out ? TIMED_OUT : 0;
    ROUTINE_END();
}

/* ---- Blocks ---- */

static unsigned add_up(const uint8_t *header, const uint8_t *data)
{
    unsigned sum = header[0] + header[1];
    for (int i = 0; i < header[1]; i++) {
        sum += data[i];
    }
    return sum;
}

static bool send_block(gift_model_t *gift, gap_t gap, const uint8_t *data, int size)
{
    ROUTINE_BEGIN(gift->places.block);
    gift->header[0] = 0x5A;
    gift->header[1] = (uint8_t)size;
    gift->sum[0] = (uint8_t)add_up(gift->header, data);
    gift->sum[1] = (uint8_t)(add_up(gift->header, data) >> 8);
    ROUTINE_AWAIT(send_frame(gift, gap, gift->header, 2));
    ROUTINE_AWAIT(send_frame(gift, before_frame, data, size));
    ROUTINE_AWAIT(send_frame(gift, before_frame, gift->sum, 2));
    ROUTINE_AWAIT(receive_frame(gift, before_status, &gift->status, 1));
    ROUTINE_END();
}

static bool receive_block(gift_model_t *gift, gap_t gap, uint8_t *data, int size)
{
    ROUTINE_BEGIN(gift->places.block);
    ROUTINE_AWAIT(receive_frame(gift, gap, gift->header, 2));
    if (gift->header[0] != 0x5A || gift->header[1] > size) {
        gift->status |= BAD_HEADER;
        ROUTINE_RETURN();
    }
    ROUTINE_AWAIT(receive_frame(gift, before_frame, data, gift->header[1]));
    ROUTINE_AWAIT(receive_frame(gift, before_frame, gift->sum, 2));
    if (add_up(gift->header, data) != (unsigned)(gift->sum[0] | gift->sum[1] << 8)) {
        gift->status |= BAD_CHECKSUM;
    }
    ROUTINE_AWAIT(send_frame(gift, before_status, &gift->status, 1));
    ROUTINE_END();
}

/* ---- The exchange ---- */

static bool sends(const gift_model_t *gift)
{
    return (gift->step % 2 == 0) == gift->starts;
}

static uint8_t prefix_of_step(const gift_model_t *gift)
{
    uint8_t question = gift->region == JAPANESE ? 0xCA : 0x96;
    return gift->step % 3 == 0 && gift->region != SAKURA ? question : gift->region;
}

static bool move_data(gift_model_t *gift)
{
    gift_records_t *records = sends(gift) ? &gift->own : &gift->received;
    uint8_t *data = gift->round == 0 ? records->player : records->party;
    int size = gift->round == 0 ? GIFT_MODEL_PLAYER_BYTES : GIFT_MODEL_PARTY_BYTES;
    if (gift->region == JAPANESE) {
        size =
            gift->round == 0 ? GIFT_MODEL_JAPANESE_PLAYER_BYTES : GIFT_MODEL_JAPANESE_PARTY_BYTES;
    } else if (gift->region == SAKURA) {
        data = gift->sakura;
        size = sizeof gift->sakura;
    }
    if (gift->step % 3 != 2) {
        data = &gift->byte;
        size = 1;
    }
    return sends(gift) ? send_block(gift, before_first_header, data, size)
                       : receive_block(gift, before_first_header, data, size);
}

static bool move_empty_block(gift_model_t *gift)
{
    gap_t gap = gift->step == 6 ? before_first_header : before_header;
    return sends(gift) ? send_block(gift, gap, &gift->byte, 0)
                       : receive_block(gift, gap, &gift->byte, 0);
}

static bool take_step(gift_model_t *gift)
{
    gap_t gap = gift->step == 0 ? before_second_round : before_call;
    ROUTINE_BEGIN(gift->places.step);
    if (gift->round == 0 && gift->step == 0) {
        /* The opening hello is over. */
    } else if (sends(gift)) {
        ROUTINE_AWAIT(send_hello(gift, gap));
        ROUTINE_AWAIT(receive_hello(gift, before_reply));
    } else {
        ROUTINE_AWAIT(receive_hello(gift, gap));
        if (gift->status == GOOD) {
            ROUTINE_AWAIT(send_hello(gift, before_reply));
        }
    }
    gift->byte = sends(gift) ? prefix_of_step(gift) : 0;
    if (gift->status == GOOD && gift->step < 6) {
        ROUTINE_AWAIT(move_data(gift));
    }
    if (gift->status == GOOD) {
        gift->under_way = true;
        ROUTINE_AWAIT(move_empty_block(gift));
    }
    if (gift->step < 6 && gift->step % 3 != 2 && gift->byte != prefix_of_step(gift)) {
        gift->status |= BAD_HEADER;
    }
    ROUTINE_END();
}

static bool exchange(gift_model_t *gift)
{
    ROUTINE_BEGIN(gift->places.exchange);
    for (gift->round = 0; gift->round < 2; gift->round++) {
        for (gift->step = 0; gift->step < 7 && gift->status == GOOD; gift->step++) {
            ROUTINE_AWAIT(take_step(gift));
            if (gift->region == SAKURA && gift->step == 2) {
                ROUTINE_RETURN();
            }
        }
        if (gift->received.player[0] >= 3 || gift->own.player[0] >= 3) {
            break; /* one of the two is a toy */
        }
    }
    ROUTINE_END();
}

/* Waits for the player or a caller, and goes through the opening hello. */
static bool open_exchange(gift_model_t *gift)
{
    model_t *model = &gift->model;
    ROUTINE_BEGIN(gift->places.exchange);
    /* It takes a moment over the button, in which it sees nothing. */
    gift->deadline_ns = gift->calls_ns == IRR_NEVER ? IRR_NEVER : gift->calls_ns - CYCLES(7680);
    /* Only here does the game look at the B button. */
    if (model->now_ns < model->b_up_ns) {
        gift->deadline_ns = irr_min(gift->deadline_ns, irr_max(model->b_down_ns, model->now_ns));
    }
    ROUTINE_AWAIT(await_level(gift, true, gift->deadline_ns));
    if (model_sees_b(model)) {
        gift->status = 0xFF;
        model->outcome = MODEL_FAILED;
        ROUTINE_RETURN();
    }
    gift->starts = gift->timed_out;
    gift->rise_ns = gift->edge_ns = model->now_ns;
    if (gift->starts) {
        gift->calls_ns = IRR_NEVER;
        ROUTINE_AWAIT(send_hello(gift, (gap_t){7680}));
        ROUTINE_AWAIT(receive_hello(gift, before_reply));
        ROUTINE_RETURN();
    }
    ROUTINE_AWAIT(await_end(gift, gift->rise_ns + WAIT_NS));
    if (gift->edge_ns - gift->rise_ns < CYCLES(640) && gift->calls_to_miss > 0) {
        gift->calls_to_miss--;
        gift->timed_out = true;
        ROUTINE_AWAIT(model_reached(model, gift->rise_ns + WAIT_NS));
    }
    if (!gift->timed_out) {
        ROUTINE_AWAIT(await_second_pulse(gift));
    }
    gift->status = gift->timed_out ? 0xFF : GOOD;
    if (gift->status == GOOD) {
        ROUTINE_AWAIT(send_hello(gift, before_reply));
    }
    ROUTINE_END();
}

static bool screen(gift_model_t *gift)
{
    model_t *model = &gift->model;
    ROUTINE_BEGIN(gift->places.screen);
    while (model->outcome == MODEL_RUNNING) {
        ROUTINE_AWAIT(model_reached(model, gift->arrives_ns));
        ROUTINE_AWAIT(!gift->is_deaf || model_reached(model, gift->calls_ns));
        ROUTINE_AWAIT(open_exchange(gift));
        if (gift->status != GOOD) {
            continue;
        }
        gift->under_way = gift->starts;
        gift->received = (gift_records_t){0};
        ROUTINE_AWAIT(exchange(gift));
        if (gift->status == GOOD) {
            gift->saved = gift->received;
            model->outcome = MODEL_SUCCEEDED;
        } else if (!gift->under_way) {
            gift->arrives_ns = model->now_ns + RESTART_NS;
        } else if (gift->dismiss_ns == IRR_NEVER) {
            gift->errors++;
            model->outcome = MODEL_FAILED;
        } else {
            gift->errors++;
            gift->arrives_ns = model->now_ns + gift->dismiss_ns + AFTER_DISMISSAL_NS;
        }
    }
    ROUTINE_END();
}

static void run(model_t *model)
{
    screen((gift_model_t *)model);
}

void gift_model_init(gift_model_t *gift, const gift_records_t *own, int64_t now_ns)
{
    *gift = (gift_model_t){
        .model = {.run = run, .size = sizeof *gift, .now_ns = now_ns, .wake_ns = now_ns},
        .own = *own,
        .region = 0x90,
        .calls_ns = IRR_NEVER,
        .dismiss_ns = IRR_NEVER,
    };
}

bool gift_model_got(const gift_model_t *gift, const gift_model_t *other)
{
    return gift->model.outcome == MODEL_SUCCEEDED &&
           memcmp(&gift->saved, &other->own, sizeof gift->saved) == 0;
}
