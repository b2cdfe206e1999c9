/* The GB KISS menu's file transfer, with the cartridge's time limits. A file without a history lies
 * at the start of the save, and is sent when A is pressed. With an empty save it receives one. */
#define HUC
#include "../infrared/hardware.h"

#include <string.h>

#define MARKER 0xCE00
#define CARRY 0x10
#define MAX_FILE_BYTES 1024

enum {
    CLOSE,
    FIND = 2,
    CREATE,
    SEEK,
    READ_MEMORY = 8,
    WRITE_FILE = 10,
    WRITE_MEMORY
};
enum {
    STARTED = 1,
    DONE,
    WRITING = 5
};
enum {
    FLAGS = 2,
    CODE,
    KEY_SIZE,
    KEY
}; /* in a file; in a handle they are HANDLE bytes later */
#define HANDLE 7

void send_handshake(void);
void receive_handshake(void);
void send_data(void);
void receive_data(void);
uint8_t byte, failed;

static struct {
    uint8_t f, a;
    uint16_t hl, de;
    uint8_t c, b;
} registers;

static union {
    uint16_t size;
    uint8_t bytes[MAX_FILE_BYTES];
} file;

static uint8_t marker[16] = "\0\x42GB KISS MENU ", handle[256], sum;

static bool swap(uint8_t ours, uint8_t theirs)
{
    byte = ours;
    send_handshake();
    receive_handshake();
    return byte == theirs;
}

static void start_handshake(void)
{
    while (!swap(0xAA, 0x55) || !swap(0xC3, 0x3C)) {
    }
    failed = false;
}

static void answer_handshake(void)
{
    do {
        receive_handshake();
    } while (byte != 0xAA || !swap(0x55, 0xC3));
    byte = 0x3C;
    send_handshake();
    failed = false;
}

static void send_byte(uint8_t value)
{
    byte = value;
    send_data();
}

static void send_block(const void *block, uint8_t count)
{
    const uint8_t *data = block;
    sum = 0;
    do {
        sum -= *data;
        send_byte(*data++);
    } while (--count && !failed);
    send_byte(sum);
}

static void receive_block(void *block, uint8_t count)
{
    uint8_t *data = block;
    sum = 0;
    do {
        receive_data();
        *data++ = byte;
        sum -= byte;
    } while (--count && !failed);
    receive_data();
    failed |= byte != sum;
}

/* ---- Sending ---- */

/* `block` is sent, or filled by a read. Returns whether the listener did as asked. */
static bool call(uint8_t command, uint16_t argument, uint8_t *block, uint8_t count)
{
    registers.a = command;
    registers.hl = registers.de = argument;
    registers.c = command == CREATE ? marker[15] : count;
    registers.b = command == CREATE ? file.bytes[FLAGS] : 0;
    start_handshake();
    send_byte('H');
    send_byte('u');
    send_block(&registers, sizeof registers);
    registers.f = 0;
    if (block && command != READ_MEMORY) {
        send_block(block, count);
    }
    if (command == WRITE_MEMORY) {
        receive_data();
        failed |= byte != sum;
    } else if (command != CLOSE && !failed) {
        answer_handshake();
        if (command == READ_MEMORY) {
            receive_block(block, count);
        } else {
            receive_block(&registers, sizeof registers);
        }
        if (command == FIND || command == CREATE) {
            receive_block(handle, 0);
        }
    }
    return !failed && !(registers.f & CARRY);
}

static bool say(uint8_t state)
{
    return call(WRITE_MEMORY, MARKER, &state, 1);
}

static bool send_file(void)
{
    uint16_t head = KEY + file.bytes[KEY_SIZE];
    if (!call(READ_MEMORY, MARKER, marker, sizeof marker) || !say(STARTED) ||
        !call(CLOSE, 0, NULL, 0) || call(FIND, 0, file.bytes + KEY, file.bytes[KEY_SIZE]) ||
        failed || !say(WRITING)) {
        return false;
    }
    handle[HANDLE + CODE] = 0xFF;
    if (!call(CREATE, file.size - head, handle, 0) || !call(READ_MEMORY, MARKER, handle, 2) ||
        handle[1] != marker[1]) {
        return false;
    }
    for (uint16_t at = head; at < file.size; at += 256) {
        if (!call(WRITE_FILE, 0, file.bytes + at, file.size - at < 256 ? file.size - at : 0)) {
            return false;
        }
    }
    return call(SEEK, CODE - head, NULL, 0) && call(WRITE_FILE, 0, file.bytes + CODE, 1) &&
           say(DONE) && call(CLOSE, 0, NULL, 0);
}

/* ---- Receiving ---- */

static void carry_out(void)
{
    static uint16_t head, position;
    registers.f = 0;
    if (registers.a == FIND) {
        receive_block(handle + HANDLE + KEY, registers.c);
        handle[HANDLE + KEY_SIZE] = registers.c;
        registers.f = CARRY;
    } else if (registers.a == CREATE) {
        receive_block(handle, 0);
        position = head = KEY + handle[HANDLE + KEY_SIZE];
        memcpy(file.bytes, handle + HANDLE, head);
        file.size = head + registers.de;
        file.bytes[FLAGS] = registers.b;
    } else if (registers.a == SEEK) {
        position = head + registers.de;
    } else if (registers.a == WRITE_FILE) {
        receive_block(file.bytes + position, registers.c);
        position += registers.c ? registers.c : 256;
    }
    start_handshake();
    if (registers.a == READ_MEMORY) {
        send_block(marker, registers.c);
    } else {
        send_block(&registers, sizeof registers);
    }
    if (registers.a == FIND || registers.a == CREATE) {
        send_block(handle, 0);
    }
}

static bool listen(void)
{
    for (;;) {
        answer_handshake();
        if ((receive_data(), byte != 'H') || (receive_data(), byte != 'u')) {
            continue;
        }
        receive_block(&registers, sizeof registers);
        if (failed || registers.a == CLOSE) {
            return !failed;
        }
        if (registers.a == WRITE_MEMORY) {
            receive_block(marker, 1);
            send_byte(sum);
        } else {
            carry_out();
        }
    }
}

void main(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    memcpy(file.bytes, (const void *)CARTRIDGE_RAM, MAX_FILE_BYTES);
    CARTRIDGE_MODE = MODE_INFRARED;
    JOYP = 0x10;
    while (file.size > 0 && file.size <= MAX_FILE_BYTES) {
        if (!(JOYP & 1) && send_file()) {
            for (;;) {
            }
        }
    }
    do {
        marker[0] = 0;
    } while (!listen() || marker[0] != STARTED || !listen() || marker[0] != DONE);
    CARTRIDGE_MODE = MODE_RAM;
    memcpy((void *)CARTRIDGE_RAM, file.bytes, file.size);
    CARTRIDGE_MODE = 0;
    for (;;) {
    }
}
