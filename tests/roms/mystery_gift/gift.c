/* Swaps two records by Mystery Gift's rules and within its time limits. A starts an exchange, and
 * B dismisses an error. The records, the outcome and the number of errors are in the save. */
#include "tests/roms/infrared/hardware.h"

#define KEY_A 0x01
#define KEY_B 0x02

/* In ticks of 30.5 µs. */
#define WAIT 250
#define BIT_WAIT 160
#define BEFORE_REPLY 61
#define BEFORE_TURN 80
#define BEFORE_FRAME 21

#define GOOD 0x6C
#define PLAYER_BYTES 20
#define PARTY_BYTES 38

typedef struct {
    uint8_t own[PLAYER_BYTES + PARTY_BYTES];
    uint8_t got[PLAYER_BYTES + PARTY_BYTES];
    uint8_t errors, done;
} save_t;

#define SAVE ((save_t *)CARTRIDGE_RAM)

static uint8_t received[PLAYER_BYTES + PARTY_BYTES];
static uint8_t mark; /* the timer at the edge that times are counted from */
static bool under_way;

static inline uint8_t elapsed(void)
{
    return TIMA - mark;
}

static void wait(uint8_t ticks)
{
    while (elapsed() < ticks) {
    }
    mark += ticks;
}

static void pulse(uint8_t light, uint8_t dark)
{
    LED(1);
    wait(light);
    LED(0);
    wait(dark);
}

static bool await_light(uint8_t limit)
{
    while (!LIT()) {
        if (elapsed() > limit) {
            return false;
        }
    }
    return true;
}

static bool await_dark(void)
{
    while (LIT()) {
        if (elapsed() > WAIT) {
            return false;
        }
    }
    return true;
}

static bool await_pulse(void)
{
    bool rose = await_light(WAIT);
    mark = TIMA;
    bool fell = rose && await_dark();
    mark = TIMA;
    return fell;
}

static void send_hello(uint8_t gap)
{
    wait(gap);
    pulse(4, 20);
    pulse(4, 0);
}

static bool receive_hello(void)
{
    for (uint8_t i = 0; i < 2; i++) {
        if (!await_pulse()) {
            return false;
        }
    }
    return true;
}

static void send_frame(uint8_t gap, const uint8_t *bytes, uint8_t size)
{
    wait(gap);
    pulse(4, 26);
    for (; size > 0; size--, bytes++) {
        for (uint8_t mask = 0x80; mask; mask >>= 1) {
            pulse(2, *bytes & mask ? 10 : 4);
        }
    }
    pulse(4, 0);
}

static bool receive_frame(uint8_t *bytes, uint8_t size)
{
    if (!await_pulse() || !await_light(WAIT)) {
        return false;
    }
    mark = TIMA;
    for (; size > 0; size--, bytes++) {
        uint8_t byte = 0;
        for (uint8_t bit = 0; bit < 8; bit++) {
            if (!await_dark() || !await_light(BIT_WAIT)) {
                return false;
            }
            uint8_t period = elapsed();
            mark += period;
            byte = byte << 1 | (period >= 9);
        }
        *bytes = byte;
    }
    if (!await_dark()) {
        return false;
    }
    mark = TIMA;
    return true;
}

static uint16_t add_up(const uint8_t *data, uint8_t size)
{
    uint16_t sum = 0x5A + size;
    while (size-- > 0) {
        sum += *data++;
    }
    return sum;
}

static bool send_block(const uint8_t *data, uint8_t size)
{
    uint8_t header[2] = {0x5A, size}, status = 0;
    uint16_t sum = add_up(data, size);
    send_frame(BEFORE_TURN, header, 2);
    send_frame(BEFORE_FRAME, data, size);
    send_frame(BEFORE_FRAME, (uint8_t *)&sum, 2);
    return receive_frame(&status, 1) && status == GOOD;
}

static bool receive_block(uint8_t *data, uint8_t size)
{
    uint8_t header[2], status = GOOD;
    uint16_t sum;
    if (!receive_frame(header, 2) || header[0] != 0x5A || header[1] != size ||
        !receive_frame(data, size) || !receive_frame((uint8_t *)&sum, 2)) {
        return false;
    }
    status |= sum != add_up(data, size);
    send_frame(BEFORE_TURN, &status, 1);
    return status == GOOD;
}

static bool greet(bool sends)
{
    if (sends) {
        send_hello(BEFORE_TURN);
        return receive_hello();
    }
    if (!receive_hello()) {
        return false;
    }
    send_hello(BEFORE_REPLY);
    return true;
}

static bool move_data(bool sends, uint8_t round, uint8_t place)
{
    uint8_t offset = round ? PLAYER_BYTES : 0, size = round ? PARTY_BYTES : PLAYER_BYTES;
    uint8_t expected = place == 0 ? 0x96 : 0x90, byte = 0;
    if (place == 2) {
        return sends ? send_block(SAVE->own + offset, size)
                     : receive_block(received + offset, size);
    }
    return sends ? send_block(&expected, 1) : receive_block(&byte, 1) && byte == expected;
}

/* After the opening hello. */
static bool exchange(bool starts)
{
    static const uint8_t places[] = {0, 1, 2, 0, 1, 2};
    for (uint8_t round = 0; round < 2; round++) {
        for (uint8_t step = 0; step < 7; step++) {
            bool sends = (step & 1) != starts;
            if (((round || step) && !greet(sends)) ||
                (step < 6 && !move_data(sends, round, places[step]))) {
                return false;
            }
            under_way = true;
            if (!(sends ? send_block(received, 0) : receive_block(received, 0))) {
                return false;
            }
        }
    }
    return true;
}

static bool was_pressed(uint8_t key)
{
    static uint8_t held = 0;
    uint8_t down = ~JOYP, fresh = down & ~held;
    held = down;
    return fresh & key;
}

static bool try_once(void)
{
    bool starts = false;
    while (!LIT() && !starts) {
        starts = was_pressed(KEY_A);
    }
    mark = TIMA;
    under_way = false;
    if (!greet(starts)) {
        return false;
    }
    under_way = starts;
    return exchange(starts);
}

void main(void)
{
    /* Double speed leaves C the time to follow the bits. */
    __asm__("di");
    KEY1 = 1;
    __asm__("stop");
    CARTRIDGE_MODE = MODE_RAM;
    JOYP = 0x10;
    TAC = 0x07;
    LED(0);

    while (!try_once()) {
        if (under_way) {
            SAVE->errors++;
            while (!was_pressed(KEY_B)) {
            }
        }
    }
    for (uint8_t i = 0; i < (uint8_t)sizeof received; i++) {
        SAVE->got[i] = received[i];
    }
    SAVE->done = 1;
    for (;;) {
    }
}
