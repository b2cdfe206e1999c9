/* An emulated console, as the player and its links see it.
 *
 * Times are the console's own, in nanoseconds since power-on. A console is deterministic: the same
 * state, input and answers from its port give the same result, however its runs are sliced.
 */
#pragma once

#include "irrelay.h"
#include "proto/signal/sensor.h"

#define CONSOLE_MAX_PIXELS (240 * 160)
#define CONSOLE_MAX_SAMPLES 8192
#define CONSOLE_MAX_BATTERY_BYTES (128 * 1024 + 256)
#define CONSOLE_ERROR_BYTES 256
/* 70,224 Game Boy cycles; a GBA's frame is exactly as long. */
#define CONSOLE_FRAME_NS IRR_GB_CYCLES(70224)
/* The longest span that `next_rise` and `next_transfer` are asked about: a GBA scanline. */
#define CONSOLE_POLL_NS (74 * IRR_US)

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

/* ---- What a console is plugged into ---- */

typedef irrelay_offer_t cable_offer_t;
typedef irrelay_transfer_t cable_transfer_t;

/* A link fills in what it carries and leaves the rest NULL. Consoles go through the port_
 * functions below, for which NULL is darkness, and a cable that leads nowhere. */
typedef struct {
    void *user;
    /* The LED changed. */
    void (*led)(void *user, int64_t time_ns, bool on);
    /* The game reads the sensor: does the console's `sensor` show light now? */
    bool (*sense)(void *user, int64_t time_ns);
    /* For a sensor that interrupts: when light first rises after `after_ns` and no later than
     * `until_ns`, or IRR_NEVER. `after_ns` is now, or a few cycles ago. */
    int64_t (*next_rise)(void *user, int64_t after_ns, int64_t until_ns);

    bool is_child; /* another console is the cable's parent */
    /* Our offer changed. */
    void (*offer)(void *user, int64_t time_ns, const cable_offer_t *offer);
    /* The game reads the SD bit: is every other console in Multi16 mode? */
    bool (*others_ready)(void *user, int64_t time_ns);
    /* The parent starts a transfer now. `start_ns` and `baud` are set; this sets the rest. */
    void (*start_transfer)(void *user, cable_transfer_t *transfer);
    /* A child in Multi16 mode asks, once a scanline, for the first transfer that began at or after
     * `from_ns` and before `time_ns`, which is now. */
    bool (*next_transfer)(void *user, int64_t from_ns, int64_t time_ns, cable_transfer_t *transfer);
} port_t;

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
} console_class_t;

/* An implementation has this as its first member. */
struct console {
    const console_class_t *class;
    char title[17]; /* from the cartridge's header; printable ASCII */
    int width, height;
    size_t state_bytes;
    uint32_t abilities; /* IRRELAY_CAN_INFRARED and IRRELAY_CAN_MULTI16 */
    irr_sensor_t sensor;
    port_t port; /* set by the link, between runs */

    /* Part of the state: `restore` puts them back. */
    int64_t time_ns;
    bool led;
    cable_offer_t offer;
};

typedef struct {
    const uint8_t *rom; /* outlives the console */
    size_t rom_size;
    int64_t unix_s;       /* the time of day at power-on, for a cartridge's clock */
    int64_t saved_unix_s; /* when the save file was last written; 0 if unknown */
} console_config_t;

/* A kind of console. */
typedef struct {
    bool (*knows_rom)(const uint8_t *rom, size_t size);
    /* Returns NULL, having said why in `error`. */
    console_t *(*open)(const console_config_t *config, char error[CONSOLE_ERROR_BYTES]);
} console_kind_t;

/* NULL if this is no ROM. */
const console_kind_t *console_kind_of(const uint8_t *rom, size_t size);
/* Opens the kind of console that the ROM is for. Returns NULL, having said why in `error`. */
console_t *console_open(const console_config_t *config, char error[CONSOLE_ERROR_BYTES]);

/* Stops libmgba from printing. */
void console_silence_library(void);

/* ---- For consoles: the port, with its defaults. The first two also note the change. ---- */

void port_led(console_t *console, int64_t time_ns, bool on);
void port_offer(console_t *console, int64_t time_ns, cable_offer_t offer);
bool port_sense(console_t *console, int64_t time_ns);
int64_t port_next_rise(console_t *console, int64_t after_ns, int64_t until_ns);
bool port_others_ready(console_t *console, int64_t time_ns);
cable_transfer_t port_start_transfer(console_t *console, int64_t time_ns, uint8_t baud);
bool port_next_transfer(console_t *console, int64_t from_ns, int64_t time_ns,
                        cable_transfer_t *transfer);
