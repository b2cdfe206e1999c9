/* An emulated console, with its picture, sound and battery. console_describe() makes it the
 * public irrelay_console_t that an endpoint runs.
 *
 * Times are the console's own, in nanoseconds since power-on. A console is deterministic: the same
 * state, input and answers from its port give the same result, however its runs are sliced.
 */
#pragma once

#include "proto/console/runner.h"

#define CONSOLE_MAX_PIXELS (240 * 160)
#define CONSOLE_MAX_SAMPLES 8192
#define CONSOLE_MAX_BATTERY_BYTES (128 * 1024 + 256)
#define CONSOLE_ERROR_BYTES 256

/* The low 16 bits of an input are keys, in libmgba's order. The rest are the accessory's. */
typedef enum {
    KEY_A = 1 << 0,
    KEY_B = 1 << 1,
    KEY_SELECT = 1 << 2,
    KEY_START = 1 << 3,
    KEY_RIGHT = 1 << 4,
    KEY_LEFT = 1 << 5,
    KEY_UP = 1 << 6,
    KEY_DOWN = 1 << 7,
    KEY_R = 1 << 8,
    KEY_L = 1 << 9,
} console_key_t;
#define CONSOLE_KEY_BITS 16

/* ---- The console ---- */

/* What a console has shown and played since its last frame ended. */
typedef struct {
    int64_t time_ns;
    uint64_t number; /* of frames finished since power-on */
    uint32_t sample_rate_hz;
    uint32_t sample_count;
    int16_t samples[CONSOLE_MAX_SAMPLES][2]; /* left and right */
    uint32_t pixels[CONSOLE_MAX_PIXELS];     /* `width` to a row; red is the low byte */
} console_frame_t;

typedef struct console console_t;

typedef struct {
    void (*close)(console_t *console);
    /* Called between frames, before each one. */
    void (*set_input)(console_t *console, uint64_t input);
    /* Runs to the first instruction boundary at or after `until_ns`, or after the port has called
     * `stop`. A halted console may sleep past `until_ns`. Returns true if it ended earlier because
     * a frame did, or both at once. Keeps `time_ns`, `led` and `offer` up to date. */
    bool (*run)(console_t *console, int64_t until_ns);
    void (*stop)(console_t *console);
    /* A state is `state_bytes` long, aligned as by malloc(), and begins with a console_frame_t. It
     * may be taken between any two runs, holds the input, the battery and the unfinished picture
     * and sound, and is valid only in this console. Restoring calls nothing in the port. */
    void (*save)(console_t *console, void *state);
    void (*restore)(console_t *console, const void *state);
    /* Takes a save file, before the first run. If it does not fit, says why and returns false. */
    bool (*load_battery)(console_t *console, const uint8_t *file, size_t size,
                         char error[CONSOLE_ERROR_BYTES]);
    /* Writes the save file of `state` and returns its size, 0 if the cartridge keeps nothing. The
     * last `*clock_bytes` of it are a clock, whose ticking alone is no reason to write. `unix_s` is
     * the time of day. */
    size_t (*battery)(console_t *console, const void *state, int64_t unix_s,
                      uint8_t file[CONSOLE_MAX_BATTERY_BYTES], size_t *clock_bytes);
    /* Of the registers, memory and battery in `state`; the same on every machine. NULL for a
     * console that the mirror link does not use. */
    uint64_t (*hash)(const console_t *console, const void *state);
} console_class_t;

/* An implementation has this as its first member. */
struct console {
    const console_class_t *class;
    char title[17]; /* from the cartridge's header; printable ASCII */
    int width, height;
    size_t state_bytes;
    uint32_t abilities; /* IRRELAY_CAN_INFRARED and IRRELAY_CAN_MULTI16 */
    irr_sensor_t sensor;
    irrelay_port_t *port; /* what it is plugged into; at first that is `unwired_port` */
    irrelay_port_t unwired_port;

    /* Part of the state: `restore` puts them back. */
    int64_t time_ns;
    bool led;
    irrelay_offer_t offer;
};

/* Which emulator plays the game. */
typedef enum {
    CONSOLE_CORE_DEFAULT, /* libmgba where it is built in, and otherwise the portable core */
    CONSOLE_CORE_MGBA,
    CONSOLE_CORE_PORTABLE, /* plays no GBA games */
    CONSOLE_CORE_MIRROR,   /* the portable core for a Game Boy, as in a browser, and else libmgba */
} console_core_t;

typedef struct {
    const uint8_t *rom; /* outlives the console */
    size_t rom_size;
    int64_t unix_s;       /* the time of day at power-on, for a cartridge's clock */
    int64_t saved_unix_s; /* when the save file was last written; 0 if unknown */
    console_core_t core;
    /* With this, a GBA's clock shows the time of day in UTC plus `clock_shift_s`, whatever this
     * machine's time zone and the save say. */
    bool has_clock_shift;
    int64_t clock_shift_s;
    bool is_unseen; /* it need not draw its pictures */
} console_config_t;

/* A kind of console. */
typedef struct {
    bool (*knows_rom)(const uint8_t *rom, size_t size);
    /* Only for console_open(), which also gives the console its port. */
    console_t *(*open)(const console_config_t *config, char error[CONSOLE_ERROR_BYTES]);
} console_kind_t;

bool console_has_core(console_core_t core);
bool console_is_gba_rom(const uint8_t *rom, size_t size);
/* Whether this is a Game Boy or GBA ROM, even one that this build cannot play. */
bool console_is_rom(const uint8_t *rom, size_t size);
/* Opens the kind of console that the ROM is for. Returns NULL, having said why in `error`. */
console_t *console_open(const console_config_t *config, char error[CONSOLE_ERROR_BYTES]);
/* The console for an endpoint. */
irrelay_console_t console_describe(console_t *console, const uint8_t *rom, size_t rom_size);
/* For a caller without an endpoint: restores the console, and what its port knows of it. */
void console_restore(console_t *console, const void *state);

/* Stops libmgba from printing. Only a build with libmgba has this. */
void console_silence_library(void);

/* ---- For consoles: the port of irrelay.h. These also keep `led` and `offer` up to date, and
 * stop the console if the endpoint asks for that. ---- */

void port_led(console_t *console, int64_t time_ns, bool on);
void port_offer(console_t *console, int64_t time_ns, irrelay_offer_t offer);
bool port_sense(console_t *console, int64_t time_ns);
bool port_sense_unfaded(console_t *console, int64_t time_ns);
int64_t port_next_rise(console_t *console, int64_t after_ns, int64_t until_ns);
bool port_is_child(const console_t *console);
bool port_others_ready(console_t *console, int64_t time_ns);
irrelay_transfer_t port_start_transfer(console_t *console, int64_t time_ns, uint8_t baud);
bool port_next_transfer(console_t *console, int64_t from_ns, int64_t time_ns,
                        irrelay_transfer_t *transfer);
bool port_has_serial(const console_t *console);
void port_serial_offer(console_t *console, int64_t time_ns, irrelay_serial_offer_t offer);
uint32_t port_serial_swap(console_t *console, int64_t time_ns, uint32_t word);
bool port_serial_receive(console_t *console, int64_t time_ns, uint32_t *word);
bool port_serial_is_in_low(console_t *console, int64_t time_ns);
