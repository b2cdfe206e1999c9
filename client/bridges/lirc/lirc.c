/* A Linux infrared receiver or transmitter, on the stream link. */
#include "client/bridges/lirc/lirc_device.h"
#include "client/bridges/lirc/lirc_sender.h"
#include "proto/protocols/protocol.h"

#include <errno.h>
#include <linux/lirc.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifndef LIRC_MODE2_OVERFLOW /* before Linux 5.18 */
#define LIRC_MODE2_OVERFLOW 0x04000000
#endif

/* The darkness after which the kernel should say that a signal has ended. */
#define WANTED_TIMEOUT_US 15000
/* A Game Boy's shortest pulses are about this long. */
#define FINEST_NEED_US 25
#define TICK_MS 20
#define MAX_WORDS 512
/* Shorter gaps are timed by the kernel. After this much silence the bridge's clock takes over. */
#define SILENCE_NS (500 * IRR_MS)
/* The kernel cannot be asked for these two, so they are put back to what its drivers start with. */
#define USUAL_CARRIER_HZ 38000
#define USUAL_DUTY_PERCENT 50

typedef struct {
    bridge_t bridge;
    const char *device, *transmitter_device;
    int64_t carrier_hz, duty_percent;
    bool receive_only, trust;

    int receiver, transmitter; /* descriptors, which may be the same, or -1 */
    bool receives, transmits;
    bool has_set_carrier, has_set_duty;
    uint32_t former_timeout_us; /* 0 unless it has to be restored */
    lirc_sender_t sender;
    const irr_protocol_t *warned_of;
    bool told_of_drop;

    uv_poll_t readable;
    uv_timer_t tick;
    bool in_signal;   /* the device's durations give the time */
    int64_t now_ns;   /* the end of the last duration, on a clock that follows irrelay_now_ns() */
    int64_t heard_ns; /* when that word was read */
} lirc_bridge_t;

/* ---- Receiving ---- */

static irrelay_port_t *port_of(const lirc_bridge_t *lirc)
{
    return irrelay_endpoint_port(lirc->bridge.endpoint);
}

static void take_word(lirc_bridge_t *lirc, uint32_t word)
{
    uint32_t kind = LIRC_MODE2(word);
    bool is_pulse = kind == LIRC_MODE2_PULSE;
    if (kind == LIRC_MODE2_FREQUENCY || (!is_pulse && !lirc->in_signal)) {
        return; /* between signals the time is our own, since a space can hold only 16 s */
    }
    if (kind == LIRC_MODE2_OVERFLOW) {
        bridge_say(&lirc->bridge, "overflow: the receiver lost part of a signal");
    }
    irrelay_port_led(port_of(lirc), lirc->now_ns, is_pulse);
    /* A time-out is the first part of a gap, and a space with the rest of it follows. The largest
     * value stands for a duration that is not known. */
    lirc->in_signal = kind != LIRC_MODE2_OVERFLOW && LIRC_VALUE(word) != LIRC_VALUE_MASK;
    if (lirc->in_signal) {
        lirc->now_ns += LIRC_VALUE(word) * IRR_US;
    }
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    lirc_bridge_t *lirc = poll->data;
    uint32_t words[MAX_WORDS];
    ssize_t size = status < 0 ? 0 : read(lirc->receiver, words, sizeof words);
    if (size < 0 && (errno == EAGAIN || errno == EINTR)) {
        return;
    }
    if (size <= 0) {
        uv_poll_stop(poll);
        bridge_stop(&lirc->bridge, failure(lirc->bridge.program, "%s has gone", lirc->device));
        return;
    }
    if (size == sizeof words) {
        bridge_say(&lirc->bridge, "overflow: the kernel's queue was full, so light may be missing");
    }
    for (size_t i = 0; i < (size_t)size / sizeof words[0]; i++) {
        take_word(lirc, words[i]);
    }
    lirc->heard_ns = irrelay_now_ns();
    irrelay_port_advance(port_of(lirc), lirc->now_ns);
}

/* Tells the relay that time passes, which is how it learns that a unit has ended. */
static void on_tick(uv_timer_t *timer)
{
    lirc_bridge_t *lirc = timer->data;
    bool seems_silent = lirc->in_signal && irrelay_now_ns() - lirc->heard_ns >= SILENCE_NS;
    /* If this process was held up, more of the signal may be waiting. */
    if (seems_silent && poll(&(struct pollfd){lirc->receiver, POLLIN, 0}, 1, 0) == 0) {
        irrelay_port_led(port_of(lirc), lirc->now_ns, false);
        lirc->in_signal = false;
    }
    if (!lirc->in_signal) {
        lirc->now_ns = irr_max(lirc->now_ns, irrelay_now_ns());
        irrelay_port_advance(port_of(lirc), lirc->now_ns);
    }
}

/* ---- What the room needs ---- */

static void check_partners(lirc_bridge_t *lirc)
{
    for (int number = 0; number < IRRELAY_MAX_SEATS; number++) {
        const irrelay_seat_t *seat =
            irrelay_seat(irrelay_endpoint_client(lirc->bridge.endpoint), number);
        const irr_protocol_t *protocol = seat ? irr_protocol_named(seat->protocol) : NULL;
        if (protocol && protocol->stand_in && protocol != lirc->warned_of) {
            lirc->warned_of = protocol;
            bridge_say(&lirc->bridge,
                       "%s needs answers within a few milliseconds, which a LIRC device cannot "
                       "give. Use a dongle: see 'irrelay bridge serial --help'.",
                       protocol->title);
        }
    }
}

static void on_event(bridge_t *bridge, const irrelay_event_t *event)
{
    lirc_bridge_t *lirc = (lirc_bridge_t *)bridge;
    if (event->type == IRRELAY_EVENT_ROOM) {
        check_partners(lirc);
    }
}

static bool replay(void *user, const irrelay_edge_t *edges, size_t count)
{
    lirc_bridge_t *lirc = user;
    if (lirc->transmits) {
        return lirc_sender_replay(&lirc->sender, edges, count);
    }
    if (!lirc->told_of_drop) {
        lirc->told_of_drop = true;
        bridge_say(&lirc->bridge,
                   "the room is sending light, but %s cannot transmit; see --transmitter",
                   lirc->device);
    }
    return true;
}

/* ---- Starting ---- */

static int set(int descriptor, unsigned long request, uint32_t value)
{
    return lirc_device_control(descriptor, request, &value);
}

static int open_device(const bridge_t *bridge, const char *path, int *descriptor,
                       uint32_t *features)
{
    *descriptor = lirc_device_open(path);
    if (*descriptor < 0) {
        return failure(bridge->program, "cannot open %s: %s%s", path, strerror(-*descriptor),
                       *descriptor == -EACCES ? ". Join the group that owns it." : "");
    }
    if (lirc_device_control(*descriptor, LIRC_GET_FEATURES, features) < 0) {
        return failure(bridge->program, "%s is not a LIRC device", path);
    }
    return EXIT_SUCCESS;
}

static void shorten_timeout(lirc_bridge_t *lirc)
{
    int receiver = lirc->receiver;
    lirc_device_control(receiver, LIRC_GET_REC_TIMEOUT, &lirc->former_timeout_us);
    uint32_t least = 0, most = UINT32_MAX;
    lirc_device_control(receiver, LIRC_GET_MIN_TIMEOUT, &least);
    lirc_device_control(receiver, LIRC_GET_MAX_TIMEOUT, &most);
    set(receiver, LIRC_SET_REC_TIMEOUT, (uint32_t)irr_min(irr_max(WANTED_TIMEOUT_US, least), most));
}

static int start_receiving(lirc_bridge_t *lirc, uint32_t features)
{
    bridge_t *bridge = &lirc->bridge;
    int error = set(lirc->receiver, LIRC_SET_REC_MODE, LIRC_MODE_MODE2);
    if (error) {
        return failure(bridge->program, "%s gives no timings: %s", lirc->device, strerror(-error));
    }
    if (features & LIRC_CAN_SET_REC_TIMEOUT) {
        shorten_timeout(lirc);
    }
    set(lirc->receiver, LIRC_SET_REC_TIMEOUT_REPORTS, 1);
    uint32_t resolution_us = 0;
    lirc_device_control(lirc->receiver, LIRC_GET_REC_RESOLUTION, &resolution_us);
    if (resolution_us > FINEST_NEED_US) {
        bridge_say(bridge, "%s times light in steps of %u µs, too coarse for a Game Boy's pulses",
                   lirc->device, resolution_us);
    }
    if (lirc->carrier_hz == 0) {
        bridge_say(bridge, "a Game Boy's light has no carrier, and a receiver made for remote "
                           "controls does not see it; that takes a photodiode and an amplifier");
    }
    lirc->now_ns = irrelay_now_ns();
    uv_poll_init(&bridge->loop, &lirc->readable, lirc->receiver);
    uv_timer_init(&bridge->loop, &lirc->tick);
    lirc->readable.data = lirc->tick.data = lirc;
    uv_poll_start(&lirc->readable, UV_READABLE, on_readable);
    uv_timer_start(&lirc->tick, on_tick, TICK_MS, TICK_MS);
    return EXIT_SUCCESS;
}

/* Some drivers accept a setting without obeying it. */
static void warn_of_driver(const lirc_bridge_t *lirc, const char *path)
{
    char driver[32];
    lirc_device_driver(lirc->transmitter, driver, sizeof driver);
    bool is_mceusb = strcmp(driver, "mceusb") == 0;
    if (lirc->carrier_hz == 0 && (is_mceusb || strcmp(driver, "ite-cir") == 0)) {
        bridge_say(&lirc->bridge,
                   "%s (%s) always sends with a carrier, so a Game Boy will not "
                   "understand it",
                   path, driver);
    } else if (lirc->carrier_hz == 0 && strcmp(driver, "gpio-ir-tx") != 0) {
        bridge_say(&lirc->bridge,
                   "%s may send with a carrier although it was asked not to; only "
                   "gpio-ir-tx is known to obey",
                   path);
    }
    if (is_mceusb) {
        bridge_say(&lirc->bridge,
                   "%s rounds each duration down to 50 µs, so shorter flashes, such "
                   "as those of Zoids, are lost",
                   path);
    }
}

static int start_transmitting(lirc_bridge_t *lirc, const char *path, uint32_t features)
{
    bridge_t *bridge = &lirc->bridge;
    bool has_choice = features & LIRC_CAN_SET_SEND_CARRIER;
    if (!has_choice && lirc->carrier_hz) {
        bridge_say(bridge, "%s has a carrier of its own, so --carrier is not obeyed", path);
    } else if (!has_choice || set(lirc->transmitter, LIRC_SET_SEND_CARRIER, lirc->carrier_hz) < 0) {
        if (lirc->carrier_hz) {
            return failure(bridge->program, "%s cannot make a carrier of %d Hz", path,
                           (int)lirc->carrier_hz);
        }
        return failure(bridge->program,
                       "%s cannot send light without a carrier, which is what a Game Boy needs. "
                       "For a television or a toy, give --carrier 38000.",
                       path);
    }
    lirc->has_set_carrier = has_choice;
    if (lirc->duty_percent &&
        set(lirc->transmitter, LIRC_SET_SEND_DUTY_CYCLE, lirc->duty_percent) < 0) {
        return failure(bridge->program, "%s cannot set its duty cycle", path);
    }
    lirc->has_set_duty = lirc->duty_percent != 0;
    warn_of_driver(lirc, path);
    lirc_sender_open(&lirc->sender, bridge, lirc->transmitter);
    return EXIT_SUCCESS;
}

static int open_lirc(bridge_t *bridge)
{
    lirc_bridge_t *lirc = (lirc_bridge_t *)bridge;
    bridge->join.config.kind = "LIRC";
    bridge->console.abilities = IRRELAY_CAN_INFRARED;
    bridge->device = (irr_device_t){lirc, replay, .is_on_wall_clock = true};
    uint32_t features = 0;
    if (open_device(bridge, lirc->device, &lirc->receiver, &features) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    uint32_t sending = features;
    const char *path = lirc->transmitter_device ? lirc->transmitter_device : lirc->device;
    if (!lirc->transmitter_device) {
        lirc->transmitter = lirc->receiver;
    } else if (open_device(bridge, path, &lirc->transmitter, &sending) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    lirc->receives = features & LIRC_CAN_REC_MODE2;
    lirc->transmits = sending & LIRC_CAN_SEND_PULSE && !lirc->receive_only;
    if (!lirc->transmits && (lirc->transmitter_device || !lirc->receives)) {
        return failure(bridge->program, "%s can neither report nor send timings", path);
    }
    if ((lirc->transmits && start_transmitting(lirc, path, sending) != EXIT_SUCCESS) ||
        (lirc->receives && start_receiving(lirc, features) != EXIT_SUCCESS)) {
        return EXIT_FAILURE;
    }
    /* Without a transmitter, no partner can reach a console here. */
    bridge->join.config.abilities = lirc->trust || !lirc->transmits ? IRRELAY_CAN_TRUST : 0;
    bridge_say(bridge, "ready to %s",
               !lirc->transmits  ? "receive only"
               : !lirc->receives ? "transmit only"
                                 : "receive and transmit");
    return EXIT_SUCCESS;
}

/* These settings belong to the device, and would outlast the bridge. */
static void restore_settings(const lirc_bridge_t *lirc)
{
    if (lirc->has_set_carrier) {
        set(lirc->transmitter, LIRC_SET_SEND_CARRIER, USUAL_CARRIER_HZ);
    }
    if (lirc->has_set_duty) {
        set(lirc->transmitter, LIRC_SET_SEND_DUTY_CYCLE, USUAL_DUTY_PERCENT);
    }
    if (lirc->former_timeout_us) {
        set(lirc->receiver, LIRC_SET_REC_TIMEOUT, lirc->former_timeout_us);
    }
}

static void close_lirc(bridge_t *bridge)
{
    lirc_bridge_t *lirc = (lirc_bridge_t *)bridge;
    lirc_sender_close(&lirc->sender);
    restore_settings(lirc);
    if (lirc->readable.data) {
        uv_close((uv_handle_t *)&lirc->readable, NULL);
    }
    if (lirc->transmitter >= 0 && lirc->transmitter != lirc->receiver) {
        close(lirc->transmitter);
    }
    if (lirc->receiver >= 0) {
        close(lirc->receiver);
    }
}

static void configure(bridge_t *bridge)
{
    lirc_bridge_t *lirc = (lirc_bridge_t *)bridge;
    lirc->device = "/dev/lirc0";
    lirc->receiver = lirc->transmitter = -1;
    const option_t options[] = {
        {"device", "PATH", "the receiver, the transmitter or both (default /dev/lirc0)",
         .text = &lirc->device},
        {"transmitter", "PATH", "a separate transmitter", .text = &lirc->transmitter_device},
        {"receive-only", NULL, "leave the transmitter alone", .flag = &lirc->receive_only},
        {"carrier", "HZ", "chop replayed light, as a television wants (default: no carrier)",
         .integer = &lirc->carrier_hz, .min = 0, .max = 500000},
        {"duty", "PERCENT", "how much of the carrier's period is light",
         .integer = &lirc->duty_percent, .min = 1, .max = 99},
        BRIDGE_TRUST_OPTION(&lirc->trust),
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
}

const bridge_class_t bridge_lirc = {
    .name = "lirc",
    .summary = "a Linux infrared receiver or transmitter, for one-way signals",
    .help =
        "Connects /dev/lirc* to a room, on the stream link. That suits remote controls and toys;\n"
        "games that answer each other need 'irrelay bridge serial'.\n"
        "\n"
        "  irrelay bridge lirc ws://127.0.0.1:8456/r/tv --carrier 38000\n"
        "  irrelay bridge lirc ws://127.0.0.1:8456/r/toy --device /dev/lirc1 --transmitter "
        "/dev/lirc0\n",
    .size = sizeof(lirc_bridge_t),
    .configure = configure,
    .open = open_lirc,
    .event = on_event,
    .close = close_lirc,
};
