/* A dongle on a serial port: staying connected to it, and telling the user how it is doing. */
#include "client/bridges/reflex_console.h"
#include "client/bridges/serial/serial_gate.h"
#include "client/bridges/serial/serial_port.h"
#include "proto/gate/models.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Stand-ins allow for this much: the slowest round trip, and the wait for a report to end. */
#define SLOWEST_TRIP_NS (5 * IRR_MS)
#define REACTION_NS (SLOWEST_TRIP_NS + IRR_MS)
/* The port is judged by the median of this many round trips. */
#define TRIP_SAMPLES 200

#define TICK_MS 250
#define FAULT_REPEAT_NS (2 * IRR_SECOND)

typedef struct {
    bridge_t bridge;
    const char *device, *gate_name;
    int64_t baud;
    double timeout_s;
    bool reads_gate, active_low;

    irr_dongle_mode_t mode;
    serial_port_t port;
    irr_dongle_t dongle;
    uv_timer_t tick;
    int64_t silent_ms;

    reflex_console_t console;
    serial_gate_t gate;
    serial_reader_t reader;

    int64_t trips_ns[TRIP_SAMPLES];
    size_t trip_count;
    bool told_trip, is_slow;
    unsigned told_faults;
    int64_t faults_since_ns;
} serial_t;

/* Whether the dongle takes a stand-in's steps, for light or for the cable. */
static bool runs_steps(const serial_t *serial)
{
    return serial->mode == IRR_DONGLE_INFRARED || serial->mode == IRR_DONGLE_ROUNDS;
}

/* ---- The port's health ---- */

static int compare_times(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

static void measure_trip(serial_t *serial)
{
    if (serial->dongle.trip_ns == 0) {
        return;
    }
    serial->trips_ns[serial->trip_count++] = serial->dongle.trip_ns;
    if (serial->trip_count < TRIP_SAMPLES) {
        return;
    }
    serial->trip_count = 0;
    qsort(serial->trips_ns, TRIP_SAMPLES, sizeof serial->trips_ns[0], compare_times);
    int64_t trip_ns = serial->trips_ns[TRIP_SAMPLES / 2];
    if (!serial->told_trip) {
        bridge_say(&serial->bridge, "the dongle is ready; the port's round trip is %.1f ms",
                   (double)trip_ns / IRR_MS);
        serial->told_trip = true;
    }
    if (trip_ns > SLOWEST_TRIP_NS && !serial->is_slow && runs_steps(serial)) {
        serial->is_slow = true;
        bridge_say(
            &serial->bridge,
            "the port is too slow for two-way games: %.1f ms, and they allow %d ms. Plug the "
            "dongle in without a hub, close busy programs, and on an FTDI adapter set the "
            "latency timer to 1 ms.",
            (double)trip_ns / IRR_MS, (int)(SLOWEST_TRIP_NS / IRR_MS));
    }
}

static void tell_faults(serial_t *serial, unsigned faults)
{
    static const struct {
        unsigned fault;
        const char *text;
    } texts[] = {
        {IRR_DONGLE_LOST_EDGES, "overflow: the light changed faster than the dongle could report. "
                                "Shade the sensor from lamps and remote controls."},
        {IRR_DONGLE_SHORT_PULSE, "the sensor gave a pulse too short to time. If that goes on, "
                                 "raise its threshold."},
        {IRR_DONGLE_LATE_LED, "overflow: the signal was too fast for the LED to play on time"},
        {IRR_DONGLE_QUEUE_FULL, "overflow: the dongle was sent more steps than it can hold"},
        {IRR_DONGLE_LOST_COMMAND, "bytes were lost on the way to the dongle; check its cable"},
        {IRR_DONGLE_LOST_REPORT, "bytes were lost on the way from the dongle; check its cable"},
        {IRR_DONGLE_BAD_STEP, "the dongle cannot do a step; flash this version's firmware"},
        {IRR_DONGLE_LOST_TRANSFER, "overflow: the GBA's transfers came too fast to answer"},
    };
    if (serial->dongle.now_ns - serial->faults_since_ns >= FAULT_REPEAT_NS) {
        serial->faults_since_ns = serial->dongle.now_ns;
        serial->told_faults = 0;
    }
    for (size_t i = 0; i < IRR_COUNT(texts); i++) {
        if (faults & texts[i].fault & ~serial->told_faults) {
            bridge_say(&serial->bridge, "%s", texts[i].text);
        }
    }
    serial->told_faults |= faults;
}

/* ---- What the dongle says ---- */

static void on_write(void *user, const uint8_t *bytes, size_t size)
{
    serial_port_write(&((serial_t *)user)->port, bytes, size);
}

static void restart_use(serial_t *serial)
{
    if (runs_steps(serial)) {
        serial->dongle.now_ns = reflex_console_return(&serial->console, serial->dongle.generation);
    } else if (serial->mode == IRR_DONGLE_GATE) {
        serial_gate_restart(&serial->gate);
    } else {
        serial_reader_restart(&serial->reader);
    }
}

static const char *describe_lack(irr_dongle_mode_t mode)
{
    if (mode == IRR_DONGLE_ROUNDS) {
        return "is too old to link a GBA with a partner; flash this version's irrelay-nano.hex";
    }
    return mode == IRR_DONGLE_INFRARED ? "has no infrared" : "has no Multi16";
}

static void on_hello(void *user)
{
    serial_t *serial = user;
    if (!(serial->dongle.modes & 1U << serial->mode)) {
        bridge_stop(&serial->bridge, failure(serial->bridge.program, "this dongle's firmware %s",
                                             describe_lack(serial->mode)));
        return;
    }
    serial->silent_ms = 0;
    serial->trip_count = 0;
    serial->told_trip = serial->is_slow = false;
    restart_use(serial);
}

static void on_light(void *user, int64_t time_ns, bool on)
{
    serial_t *serial = user;
    if (serial->mode == IRR_DONGLE_INFRARED) {
        irrelay_port_led(irrelay_endpoint_port(serial->bridge.endpoint), time_ns, on);
    }
}

static void on_step_report(void *user, const irr_step_report_t *report)
{
    serial_t *serial = user;
    if (runs_steps(serial)) {
        irr_endpoint_report(serial->bridge.endpoint, report);
    }
}

static void on_words(void *user, uint8_t record, uint16_t first, uint16_t second)
{
    serial_t *serial = user;
    if (record == IRR_DONGLE_LOOPED && serial->mode == IRR_DONGLE_GATE) {
        serial_gate_looped(&serial->gate, second);
    } else if (record == IRR_DONGLE_TRANSFERRED && serial->mode == IRR_DONGLE_PARENT) {
        serial_reader_transferred(&serial->reader, first, second);
    }
}

static void start(serial_t *serial);

static void on_advance(void *user, unsigned faults)
{
    serial_t *serial = user;
    serial->silent_ms = 0;
    tell_faults(serial, faults);
    measure_trip(serial);
    if (!runs_steps(serial)) {
        if (faults & (IRR_DONGLE_LOST_COMMAND | IRR_DONGLE_LOST_REPORT)) {
            start(serial);
        }
        return;
    }
    /* What was lost may have been a CLEAR, or the news of a failure. On the cable, every fault
     * means that an order or a transfer is missing. */
    bool has_lost_bytes = faults & (IRR_DONGLE_LOST_COMMAND | IRR_DONGLE_LOST_REPORT);
    if (has_lost_bytes || (faults && serial->mode == IRR_DONGLE_ROUNDS)) {
        reflex_console_restart(&serial->console, serial->dongle.generation);
    }
    irrelay_port_advance(irrelay_endpoint_port(serial->bridge.endpoint), serial->dongle.now_ns);
    irr_dongle_feed(&serial->dongle, irr_endpoint_steps(serial->bridge.endpoint));
}

static void on_received(bridge_t *bridge, const uint8_t *bytes, size_t size)
{
    irr_dongle_receive(&((serial_t *)bridge)->dongle, bytes, size);
}

/* ---- Staying connected ---- */

static void start(serial_t *serial)
{
    irr_dongle_start(&serial->dongle, serial->mode, serial->active_low ? IRR_DONGLE_ACTIVE_LOW : 0);
    serial_port_flush(&serial->port);
}

static void lose_dongle(serial_t *serial)
{
    irr_dongle_forget(&serial->dongle);
    if (runs_steps(serial)) {
        reflex_console_lose(&serial->console, "A dongle was unplugged or stopped answering.");
    }
    if (serial->mode == IRR_DONGLE_ROUNDS) {
        /* The partner's game waits for ours between exchanges too, and must be led out. */
        reflex_console_restart(&serial->console, serial->dongle.generation);
    } else if (serial->mode == IRR_DONGLE_PARENT) {
        serial_reader_lose_gate(&serial->reader);
    }
}

static void on_lost(bridge_t *bridge)
{
    serial_t *serial = (serial_t *)bridge;
    bridge_say(bridge, "%s was unplugged; waiting for it to come back", serial->device);
    lose_dongle(serial);
}

/* Silence is counted in ticks, so that time in which this process did not run counts for little. */
static void on_tick(uv_timer_t *timer)
{
    serial_t *serial = timer->data;
    if (!serial->port.is_open) {
        if (serial_port_open(&serial->port, serial->device, (int)serial->baud) != 0) {
            return;
        }
        bridge_say(&serial->bridge, "%s is back", serial->device);
        serial->silent_ms = 0;
    }
    if (serial_port_is_quiet(&serial->port)) {
        return;
    }
    int64_t timeout_ms = (int64_t)(serial->timeout_s * 1000);
    bool timed_out = serial->silent_ms < timeout_ms && serial->silent_ms + TICK_MS >= timeout_ms;
    serial->silent_ms += TICK_MS;
    if (timed_out) {
        bridge_say(&serial->bridge,
                   "no answer from %s for %g s (--device-timeout); still trying. Is it a dongle "
                   "with irrelay's firmware?",
                   serial->device, serial->timeout_s);
        /* A dongle that falls silent may have been reset, and be in its boot loader. */
        if (serial->dongle.greeted) {
            serial_port_keep_quiet(&serial->port, SERIAL_BOOT_LOADER_MS);
        }
        lose_dongle(serial);
    }
    if (!serial->dongle.greeted) {
        start(serial);
    }
}

static void on_event(bridge_t *bridge, const irrelay_event_t *event)
{
    serial_t *serial = (serial_t *)bridge;
    if (serial->mode == IRR_DONGLE_GATE) {
        serial_gate_event(&serial->gate, event);
    } else if (serial->mode == IRR_DONGLE_PARENT) {
        gate_feeder_event(&serial->reader.feeder, event);
    }
}

static void after_step(bridge_t *bridge)
{
    serial_t *serial = (serial_t *)bridge;
    if (runs_steps(serial) && serial->dongle.greeted) {
        irr_dongle_feed(&serial->dongle, irr_endpoint_steps(bridge->endpoint));
    } else if (runs_steps(serial)) {
        reflex_console_lose(&serial->console, "A dongle is not plugged in.");
    }
    serial_port_flush(&serial->port);
}

/* ---- Starting ---- */

static void configure(bridge_t *bridge)
{
    serial_t *serial = (serial_t *)bridge;
    serial->baud = IRR_DONGLE_BAUD;
    serial->timeout_s = 4;
    serial->console.has_carrier = serial->console.has_cable = true;
    const option_t options[] = {
        {"device", "PATH", "the dongle's serial port; leave it out to see a list",
         .text = &serial->device},
        {"gate", "KIND", "be a Chip Gate for a GBA: " IRR_GATE_MODEL_NAMES,
         .text = &serial->gate_name},
        {"read-gate", NULL, "read a physical Chip Gate, and feed its chips to the room",
         .flag = &serial->reads_gate},
        {"active-low", NULL, "the sensor's output is low while it sees light",
         .flag = &serial->active_low},
        {"carrier", "HZ", "chop replayed light, as a television wants (default: no carrier)",
         .integer = &serial->console.carrier_hz, .min = IRR_MIN_CARRIER_HZ,
         .max = IRR_MAX_CARRIER_HZ},
        {"baud", "RATE", "for other boards (default 1000000)", .integer = &serial->baud,
         .min = 9600, .max = 12000000},
        {"device-timeout", "SECONDS", "how long the dongle may be silent (default 4)",
         .number = &serial->timeout_s, .min = 0.5, .max = 3600},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
    reflex_console_configure(&serial->console, bridge);
    gate_player_configure(&serial->gate.player, bridge);
}

static int open_use(serial_t *serial)
{
    bridge_t *bridge = &serial->bridge;
    serial->gate.dongle = serial->reader.dongle = &serial->dongle;
    if (serial->reads_gate && serial->gate_name) {
        return usage_error(bridge->program, "a dongle has one cable: give --gate or --read-gate");
    }
    if (serial->reads_gate) {
        serial->mode = IRR_DONGLE_PARENT;
        bridge->join.config.role = IRRELAY_ROLE_FEEDER;
        gate_feeder_open(&serial->reader.feeder, bridge);
        return EXIT_SUCCESS;
    }
    if (serial->gate_name) {
        const irr_gate_model_t *model = irr_gate_model_named(serial->gate_name);
        serial->mode = IRR_DONGLE_GATE;
        return model ? gate_player_open(&serial->gate.player, model->kind)
                     : usage_error(bridge->program, "--gate takes " IRR_GATE_MODEL_NAMES);
    }
    int status = reflex_console_open(&serial->console, 0, REACTION_NS);
    serial->mode = serial->console.uses_cable ? IRR_DONGLE_ROUNDS : IRR_DONGLE_INFRARED;
    return status;
}

static const char *describe_open_error(int error)
{
    switch (error) {
    case ENOTTY:
        return "it is not a serial port";
    case EBUSY:
        return "it is busy. Another bridge or a serial monitor is using it.";
    case EACCES:
        return "Permission denied. On Debian, join the group 'dialout'.";
    default:
        return strerror(error);
    }
}

static int open_serial(bridge_t *bridge)
{
    serial_t *serial = (serial_t *)bridge;
    if (!serial->device) {
        serial_port_list();
        return usage_error(bridge->program, "say which port the dongle is on, with --device");
    }
    bridge->join.config.kind = "dongle";
    int status = open_use(serial);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    irr_dongle_init(&serial->dongle,
                    (irr_dongle_sink_t){on_write, on_hello, on_light, on_step_report, on_words,
                                        on_advance, serial});
    serial->port = (serial_port_t){bridge, on_received, on_lost};
    int error = serial_port_open(&serial->port, serial->device, (int)serial->baud);
    if (error) {
        if (error == ENOENT) {
            serial_port_list();
        }
        return failure(bridge->program, "cannot open %s: %s", serial->device,
                       describe_open_error(error));
    }
    bridge_say(bridge, "waiting %d s for the dongle to start", SERIAL_BOOT_LOADER_MS / 1000);
    uv_timer_init(&bridge->loop, &serial->tick);
    serial->tick.data = serial;
    uv_timer_start(&serial->tick, on_tick, 0, TICK_MS);
    return EXIT_SUCCESS;
}

static void close_serial(bridge_t *bridge)
{
    serial_t *serial = (serial_t *)bridge;
    if (serial->port.is_open) {
        /* If the firmware is not answering, a boot loader may be listening. */
        if (serial->dongle.greeted && serial->silent_ms <= TICK_MS) {
            serial->mode = IRR_DONGLE_OFF;
            start(serial);
        }
        serial_port_close(&serial->port);
    }
}

const bridge_class_t bridge_serial = {
    .name = "serial",
    .summary = "a real console or Chip Gate, through irrelay's dongle",
    .help =
        "Connects a dongle to a room. It can be unplugged and plugged in again at any time.\n"
        "\n"
        "A Game Boy Color that faces the dongle:\n"
        "  irrelay bridge serial ws://127.0.0.1:8456/r/gift --device /dev/ttyUSB0\n"
        "A GBA that trades Pokemon over the dongle's cable:\n"
        "  irrelay bridge serial ws://127.0.0.1:8456/r/club --device /dev/ttyUSB0 \\\n"
        "      --protocol pokemon-gba\n"
        "A physical Chip Gate, and a GBA that gets its chips:\n"
        "  irrelay bridge serial ws://127.0.0.1:8456/r/chips --device /dev/ttyUSB0 --read-gate\n"
        "  irrelay bridge serial ws://127.0.0.1:8456/r/chips --device /dev/ttyUSB1 --gate battle\n",
    .size = sizeof(serial_t),
    .configure = configure,
    .open = open_serial,
    .event = on_event,
    .after_step = after_step,
    .close = close_serial,
};
