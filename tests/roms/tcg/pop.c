/* Card Pop, with the game's commands and time limits. The player's name record is the first 16
 * bytes of the save, and a pop that succeeds puts the partner's after it. A leads. */
#include "../infrared/hardware.h"

#define NAME_BYTES 16
#define SAVED_PARTNER (CARTRIDGE_RAM + NAME_BYTES)

#define OTHER_NAME MEMORY(0xC500)
#define OWN_NAME MEMORY(0xC590)
#define OUTCOME MEMORY(0xC5EA)
#define IDENTITY MEMORY(0xC5EB)
#define VERDICT MEMORY(0xC5F3)
#define UNUSED MEMORY(0xC600)

enum {
    CLOSE = 0,
    READ = 2,
    WRITE = 3
};

void send(void);
void receive(void);
uint8_t byte, missed;

static uint8_t command[8], sum;

static void send_byte(uint8_t value)
{
    byte = value;
    send();
}

static void send_block(const volatile uint8_t *data, uint8_t count)
{
    sum = 0;
    do {
        sum -= *data;
        send_byte(*data++);
    } while (--count);
    send_byte(sum);
}

static bool receive_block(volatile uint8_t *data, uint8_t count)
{
    missed = sum = 0;
    do {
        receive();
        *data++ = byte;
        sum -= byte;
    } while (--count && !missed);
    receive();
    return !missed && byte == sum;
}

static bool try_sync(void)
{
    send_byte(0xAA);
    receive();
    return byte == 0x33;
}

static bool try_answer(void)
{
    receive();
    if (byte != 0xAA) {
        return false;
    }
    send_byte(0x33);
    return true;
}

static bool transact(uint8_t operation, volatile uint8_t *ours, uint16_t theirs, uint8_t count)
{
    command[1] = operation;
    command[2] = command[4] = (uint8_t)theirs;
    command[3] = command[5] = (uint8_t)(theirs >> 8);
    command[6] = count;
    WAIT_FOR_FRAME();
    while (!try_sync()) {
    }
    send_byte(0x49);
    send_byte(0x52);
    send_block(command, sizeof command);
    if (operation == READ) {
        while (!try_answer()) {
        }
        return receive_block(ours, count);
    }
    if (operation == WRITE) {
        send_block(ours, count);
        missed = 0;
        receive();
        return !missed && byte == sum;
    }
    return true;
}

static bool obey(void)
{
    for (;;) {
        if (!try_answer() || (receive(), byte != 0x49) || (receive(), byte != 0x52)) {
            continue;
        }
        if (!receive_block(command, sizeof command)) {
            return false;
        }
        if (command[1] == CLOSE) {
            return true;
        }
        if (command[1] == READ) {
            while (!try_sync()) {
            }
            send_block(*(volatile uint8_t **)(command + 2), command[6]);
        } else if (receive_block(*(volatile uint8_t **)(command + 4), command[6])) {
            send_byte(sum);
        }
    }
}

static bool lead(void)
{
    *VERDICT = *OUTCOME = 0;
    return transact(READ, UNUSED, 0xC5EB, 4) && UNUSED[0] == IDENTITY[0] &&
           transact(READ, OTHER_NAME, 0xC590, NAME_BYTES) &&
           transact(WRITE, OWN_NAME, 0xC500, NAME_BYTES) && transact(READ, UNUSED, 0xC000, 0) &&
           transact(WRITE, VERDICT, 0xC5F3, 1) && transact(WRITE, OUTCOME, 0xC5EA, 1) &&
           transact(CLOSE, UNUSED, 0, 0) && obey();
}

static bool pop(void)
{
    *OUTCOME = *VERDICT = 0xFF;
    for (;;) {
        if (try_answer()) {
            return obey() && *OUTCOME == 0 && transact(CLOSE, UNUSED, 0, 0);
        }
        for (uint8_t probe = 0; !(JOYP & 1) && probe < 4; probe++) {
            if (try_sync()) {
                return lead();
            }
        }
        if (!(JOYP & 1)) {
            WAIT_FOR_FRAME();
            WAIT_FOR_FRAME();
        }
    }
}

static void copy(volatile uint8_t *to, const volatile uint8_t *from, uint8_t count)
{
    while (count--) {
        *to++ = *from++;
    }
}

void main(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    copy(OWN_NAME, CARTRIDGE_RAM, NAME_BYTES);
    copy(IDENTITY, (const uint8_t *)"\1PK1", 4);
    JOYP = 0x10;
    LED(0);
    while (!pop() || *VERDICT != 0) {
    }
    copy(SAVED_PARTNER, OTHER_NAME, NAME_BYTES);
    CARTRIDGE_MODE = 0;
    for (;;) {
    }
}
