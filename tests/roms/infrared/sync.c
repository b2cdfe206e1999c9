/* A sync in every byte, on a HuC-1's port: the sender lights up until the receiver does, and goes
 * dark until the receiver does. So the direction changes four times before each byte. */
#include "exchange.h"

#define HELLO 0xB1

const char exchange_title[] = "SYNC";
const bool exchange_always_listens = true;

void exchange_init(const uint8_t *ours)
{
    (void)ours;
}

static bool put(uint8_t byte)
{
    rest(TURN_TICKS);
    LED(1);
    bool answered = await_light(ANSWER_TICKS);
    LED(0);
    if (!answered || !await_dark(ANSWER_TICKS)) {
        return false;
    }
    send_byte(byte);
    return true;
}

static bool get(uint8_t *byte)
{
    if (!await_light(ANSWER_TICKS)) {
        return false;
    }
    LED(1);
    bool released = await_dark(ANSWER_TICKS);
    LED(0);
    return released && receive_byte(byte);
}

static bool speak(const uint8_t *message)
{
    uint8_t sum = 0;
    bool good = put(HELLO);
    for (uint8_t i = 0; good && i < MESSAGE_BYTES; i++) {
        good = put(message[i]);
        sum += message[i];
    }
    return good && put(sum);
}

static bool listen(uint8_t *message)
{
    uint8_t sum = 0, byte;
    bool good = get(&byte) && byte == HELLO;
    for (uint8_t i = 0; good && i < MESSAGE_BYTES; i++) {
        good = get(&message[i]);
        sum += message[i];
    }
    return good && get(&byte) && byte == sum;
}

bool exchange_try(bool calling, const uint8_t *ours, uint8_t *theirs)
{
    if (!calling) {
        return listen(theirs) && speak(ours);
    }
    for (uint8_t i = 0; i < 4; i++) {
        rest(ANSWER_TICKS);
    }
    return speak(ours) && listen(theirs);
}
