/* An echo handshake at double speed: every byte is sent back inverted before the next may follow.
 */
#include "exchange.h"

#define HELLO 0x96
#define GOODBYE 0x2D

const char exchange_title[] = "ECHO";
const bool exchange_always_listens = true;

void exchange_init(const uint8_t *ours)
{
    (void)ours;
    JOYP = 0x30;
    KEY1 = 1;
    __asm__("stop\nnop");
}

static bool say(uint8_t byte)
{
    uint8_t echo;
    send_byte(byte);
    return receive_byte(&echo) && (echo ^ byte) == 0xFF;
}

static bool hear(uint8_t *byte)
{
    if (!receive_byte(byte)) {
        return false;
    }
    send_byte(~*byte);
    return true;
}

static bool speak(const uint8_t *message)
{
    bool good = say(HELLO);
    for (uint8_t i = 0; good && i < MESSAGE_BYTES; i++) {
        good = say(message[i]);
    }
    return good && say(GOODBYE);
}

static bool listen(uint8_t *message)
{
    uint8_t mark;
    bool good = hear(&mark) && mark == HELLO;
    for (uint8_t i = 0; good && i < MESSAGE_BYTES; i++) {
        good = hear(&message[i]);
    }
    return good && hear(&mark) && mark == GOODBYE;
}

bool exchange_try(bool calling, const uint8_t *ours, uint8_t *theirs)
{
    if (!calling) {
        return listen(theirs) && speak(ours);
    }
    /* Long enough for a listener who came in halfway to give up and start afresh. */
    for (uint8_t i = 0; i < 8; i++) {
        rest(ANSWER_TICKS);
    }
    return speak(ours) && listen(theirs);
}
