/* Press A to call and B to give up. The save begins with the message to send. What arrived is put
 * at 0x100, and the number of finished exchanges at 0x200. */
#include "exchange.h"
#include "screen.h"

#define OURS_AT 0x000
#define THEIRS_AT 0x100
#define COUNT_AT 0x200
#define BLANK 0xFF
#define SELECT_BUTTONS 0x10
#define BUTTON_A 0x01
#define BUTTON_B 0x02
#define LONGEST_LINE 18

enum {
    TITLE_ROW = 2,
    STATE_ROW = 5,
    OURS_ROW = 8,
    THEIRS_ROW = 12
};

static uint8_t ours[MESSAGE_BYTES], theirs[MESSAGE_BYTES];

static void close_ram(void)
{
#ifdef HUC
    CARTRIDGE_MODE = MODE_INFRARED;
#else
    CARTRIDGE_MODE = 0;
#endif
}

static void load(void)
{
    static const char fallback[16] = "HELLO";
    CARTRIDGE_MODE = MODE_RAM;
    for (uint8_t i = 0; i < MESSAGE_BYTES; i++) {
        ours[i] = CARTRIDGE_RAM[OURS_AT] == BLANK ? fallback[i] : CARTRIDGE_RAM[OURS_AT + i];
    }
    close_ram();
}

static void store(void)
{
    CARTRIDGE_MODE = MODE_RAM;
    /* sdcc 4.5 gets the address of CARTRIDGE_RAM[THEIRS_AT + i] wrong. */
    volatile uint8_t *stored = CARTRIDGE_RAM + THEIRS_AT;
    for (uint8_t i = 0; i < MESSAGE_BYTES; i++) {
        *stored++ = theirs[i];
    }
    uint8_t count = CARTRIDGE_RAM[COUNT_AT];
    CARTRIDGE_RAM[COUNT_AT] = count == BLANK ? 1 : count + 1;
    close_ram();
}

static void announce(const char *state, uint16_t colour, uint8_t pitch)
{
    screen_ground(colour);
    screen_line(STATE_ROW, state, LONGEST_LINE);
    NR12 = 0xA2;
    NR13 = pitch;
    NR14 = 0x86;
}

/* The buttons that have gone down since the last call. */
static uint8_t new_buttons(void)
{
    static uint8_t held = 0; /* sdcc's start-up code clears nothing by itself */
    JOYP = SELECT_BUTTONS;
    uint8_t before = held;
    held = ~JOYP;
    return held & ~before;
}

void main(void)
{
    load();
    exchange_init(ours);
    pulses_init();
    screen_init();
    screen_line(TITLE_ROW, exchange_title, LONGEST_LINE);
    screen_line(OURS_ROW, "WE SAY", LONGEST_LINE);
    screen_line(OURS_ROW + 1, (const char *)ours, MESSAGE_BYTES);
    announce("PRESS A", BLUE, 0);
    for (bool calling = false;;) {
        uint8_t buttons = new_buttons();
        if (buttons & (BUTTON_A | BUTTON_B)) {
            calling = buttons & BUTTON_A;
            announce(calling ? "CALLING" : "PRESS A", calling ? AMBER : BLUE, buttons << 6);
        }
        if ((calling || exchange_always_listens) && exchange_try(calling, ours, theirs)) {
            calling = false;
            store();
            announce("DONE", GREEN, theirs[0]);
            screen_line(THEIRS_ROW, "THEY SAY", LONGEST_LINE);
            screen_line(THEIRS_ROW + 1, (const char *)theirs, MESSAGE_BYTES);
        }
    }
}
