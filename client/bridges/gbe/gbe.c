/* An unmodified GBE+, through its own netplay.
 *
 * In hard sync GBE+ runs a slice of cycles, says so and waits. Adding up the slices gives its time,
 * and withholding the reply pauses it. That is slow motion, so it is left to run free whenever the
 * light has been quiet for a moment. Our own light is only ever delivered while it waits.
 */
#include "client/bridges/gbe/gbe_peer.h"
#include "client/bridges/gbe/gbe_settings.h"
#include "client/bridges/reflex_console.h"
#include "proto/stand_in/reflex.h"

#include <stdlib.h>

#define MAX_EDGES_PER_SLICE 64

/* Slices are short for this long after an edge; sync ends once the second span has passed. */
#define FINE_NS (10 * IRR_MS)
#define LINGER_NS (30 * IRR_MS)
/* GBE+ leaves sync by itself half a second after the last light that it was sent. */
#define REFRESH_NS (200 * IRR_MS)
#define FREE_TICK_MS 8
/* GBE+ hangs up after waiting for 10 s, so a pause lets the shortest slice through this often. */
#define KEEP_ALIVE_MS 2000
#define ANSWER_MS 5000

typedef enum {
    ABSENT,
    FREE,    /* it runs by itself, and our clock follows real time */
    CALLED,  /* it has been told to enter sync */
    RUNNING, /* it is in a slice */
    WAITING, /* for our reply */
} phase_t;

typedef struct {
    bridge_t bridge;
    gbe_settings_t settings;
    int64_t resolution;

    gbe_peer_t peer;
    reflex_console_t console;
    irr_reflex_t reflex;
    uv_timer_t timer;
    phase_t phase;
    bool answered;     /* since it connected */
    bool always_syncs; /* as versions before 1.9 do */

    int64_t now_ns, spare; /* the rest of a nanosecond, in 1/GBE_CYCLES_PER_SECOND */
    int64_t wall_ns;       /* when a free clock was last moved */
    int64_t active_ns, refreshed_ns;
    bool needs_refresh;
    uint8_t extra; /* what GBE+ adds to its threshold for the next slice */

    bool its_led, our_led;         /* as last reported and as last delivered */
    unsigned its_edges, our_edges; /* in this slice, and still to deliver */

    /* While the threshold is being measured: the slices so far and all their other cycles. */
    bool measures, measuring;
    int64_t slices, known_cycles;
} gbe_t;

static void send_message(gbe_t *gbe, uint8_t value, uint8_t type)
{
    gbe_peer_send(&gbe->peer, (const uint8_t[]){value, type}, 2);
}

static irrelay_port_t *port_of(const gbe_t *gbe)
{
    return irrelay_endpoint_port(gbe->bridge.endpoint);
}

/* Whether its time has to stand still. */
static bool is_held(const gbe_t *gbe)
{
    return irr_endpoint_holds_console(gbe->bridge.endpoint);
}

/* ---- Our side of the light ---- */

static void on_led(void *user, int64_t time_ns, bool on)
{
    (void)on;
    gbe_t *gbe = user;
    gbe->active_ns = time_ns;
    gbe->our_edges++;
}

static void take_steps(gbe_t *gbe)
{
    irr_steps_t *steps = irr_endpoint_steps(gbe->bridge.endpoint);
    for (const irr_step_t *step;
         (step = irr_steps_peek(steps)) && irr_reflex_put(&gbe->reflex, *step);) {
        irr_steps_pop(steps);
    }
}

static void on_report(void *user, const irr_step_report_t *report)
{
    gbe_t *gbe = user;
    irr_endpoint_report(gbe->bridge.endpoint, report);
    take_steps(gbe);
}

static int64_t next_ns(const gbe_t *gbe)
{
    return irr_min(irr_reflex_next_ns(&gbe->reflex),
                   irr_endpoint_next_action_ns(gbe->bridge.endpoint));
}

static void run_instant(gbe_t *gbe, int64_t time_ns)
{
    gbe->now_ns = irr_max(gbe->now_ns, time_ns);
    irr_reflex_advance(&gbe->reflex, gbe->now_ns);
    irrelay_port_advance(port_of(gbe), gbe->now_ns);
    take_steps(gbe);
}

static bool needs_sync(const gbe_t *gbe)
{
    return gbe->our_edges > 0 || is_held(gbe);
}

/* A free clock stops as soon as there is something that GBE+ has to be in sync for. */
static void advance(gbe_t *gbe, int64_t time_ns)
{
    take_steps(gbe);
    while (gbe->phase != FREE || !needs_sync(gbe)) {
        int64_t due_ns = next_ns(gbe);
        run_instant(gbe, irr_min(due_ns, time_ns));
        if (due_ns > time_ns && next_ns(gbe) > time_ns) {
            return;
        }
    }
}

/* ---- Running free ---- */

static void on_timer(uv_timer_t *timer);

static void enter(gbe_t *gbe, phase_t phase, uint64_t timeout_ms)
{
    gbe->phase = phase;
    uv_timer_start(&gbe->timer, on_timer, timeout_ms, 0);
}

/* Any light message starts hard sync. If it crosses one of GBE+'s own, GBE+ takes it for the answer
 * to that, enters sync all the same, and ignores the real answer; so it is repeated once in sync.
 */
static void call(gbe_t *gbe)
{
    send_message(gbe, gbe->our_led, GBE_LIGHT);
    gbe->needs_refresh = true;
    enter(gbe, CALLED, ANSWER_MS);
}

static void follow_real_time(gbe_t *gbe)
{
    int64_t wall_ns = irrelay_now_ns();
    advance(gbe, gbe->now_ns + wall_ns - gbe->wall_ns);
    gbe->wall_ns = wall_ns;
}

static void run_free(gbe_t *gbe)
{
    follow_real_time(gbe);
    if (needs_sync(gbe)) {
        call(gbe);
    } else {
        enter(gbe, FREE, FREE_TICK_MS);
    }
}

static void set_free(gbe_t *gbe)
{
    gbe->phase = FREE;
    gbe->wall_ns = irrelay_now_ns();
    run_free(gbe);
}

/* ---- Measuring the threshold ---- */

static void finish_measuring(gbe_t *gbe)
{
    int64_t threshold =
        gbe->always_syncs ? 0 : gbe_deduce_threshold(gbe->slices, gbe->known_cycles);
    gbe->measuring = false;
    gbe->settings.threshold = threshold ? threshold : gbe->settings.threshold;
    bridge_say(&gbe->bridge, "GBE+ is ready, with a sync threshold of %d (%s)",
               (int)gbe->settings.threshold,
               threshold ? "measured" : "assumed, since it could not be measured; see --threshold");
    if (gbe->settings.threshold > gbe->resolution) {
        bridge_say(&gbe->bridge,
                   "that is too coarse for most games: set netplay_sync_threshold to %d",
                   GBE_PRINTED_THRESHOLD);
    }
}

/* ---- Slices ---- */

static bool may_run_free(const gbe_t *gbe)
{
    return !gbe->measuring && !gbe->always_syncs && !needs_sync(gbe) &&
           gbe->now_ns - gbe->active_ns >= LINGER_NS;
}

/* GBE+ comes back into sync with the slice it last had, and a signal begins in that slice. So it is
 * let go only after a fine one. */
static bool had_fine_slice(const gbe_t *gbe)
{
    return gbe->extra == 0 || gbe->settings.threshold + gbe->extra <= gbe->resolution;
}

static uint8_t extra_for_next_slice(const gbe_t *gbe)
{
    int64_t cycles = gbe->settings.threshold + GBE_MAX_EXTRA_CYCLES;
    if (gbe->our_edges > 0 || is_held(gbe)) {
        cycles = 0;
    } else if (gbe->now_ns - gbe->active_ns < FINE_NS || may_run_free(gbe)) {
        cycles = gbe->resolution;
    }
    int64_t until_due_ns = irr_min(next_ns(gbe) - gbe->now_ns, IRR_MS);
    cycles = irr_min(cycles, until_due_ns * GBE_CYCLES_PER_SECOND / IRR_SECOND + 1);
    return (uint8_t)irr_min(irr_max(cycles - gbe->settings.threshold, 0), GBE_MAX_EXTRA_CYCLES);
}

static void release(gbe_t *gbe)
{
    if (may_run_free(gbe) && had_fine_slice(gbe)) {
        /* A version that does not know the first message goes on at the second. */
        gbe_peer_send(&gbe->peer, (const uint8_t[]){0, GBE_RUN_FREE, gbe->extra, GBE_SYNC}, 4);
        set_free(gbe);
        return;
    }
    /* One edge a slice, so that GBE+ sees even the shortest pulse. */
    bool has_edge = gbe->our_edges > 0;
    if (has_edge) {
        gbe->our_edges--;
        gbe->our_led = !gbe->our_led;
    }
    gbe->extra = extra_for_next_slice(gbe);
    const uint8_t messages[] = {gbe->our_led, GBE_LIGHT, gbe->extra, GBE_SYNC};
    gbe->needs_refresh |= !gbe->measuring && gbe->now_ns - gbe->refreshed_ns >= REFRESH_NS;
    if (has_edge || gbe->needs_refresh) {
        /* Light starts GBE+'s count again. */
        gbe->slices = gbe->known_cycles = 0;
        gbe->refreshed_ns = gbe->now_ns;
        gbe->needs_refresh = false;
        gbe_peer_send(&gbe->peer, messages, sizeof messages);
    } else {
        gbe_peer_send(&gbe->peer, messages + 2, 2);
    }
    enter(gbe, RUNNING, ANSWER_MS);
}

/* Its edges lie somewhere in the slice. Putting the last at the end makes our reaction exact. */
static void run_slice(gbe_t *gbe, int64_t cycles)
{
    gbe->spare += cycles * IRR_SECOND;
    int64_t start_ns = gbe->now_ns, span_ns = gbe->spare / GBE_CYCLES_PER_SECOND;
    gbe->spare %= GBE_CYCLES_PER_SECOND;
    for (unsigned i = 1, count = gbe->its_edges; i <= count; i++) {
        advance(gbe, start_ns + span_ns * i / count);
        bool on = !port_of(gbe)->outputs.led;
        gbe->active_ns = gbe->now_ns;
        irr_reflex_light(&gbe->reflex, gbe->now_ns, on);
        irrelay_port_led(port_of(gbe), gbe->now_ns, on);
    }
    gbe->its_edges = 0;
    advance(gbe, start_ns + span_ns);
}

static void on_sync(gbe_t *gbe, uint8_t excess)
{
    if (gbe->phase == FREE ||
        (gbe->measuring && gbe->slices + gbe->known_cycles > GBE_CYCLES_PER_SECOND)) {
        gbe->always_syncs = true;
        bridge_say(&gbe->bridge, "this GBE+ stays in hard sync, so the whole game runs in slow "
                                 "motion; versions from 1.9 on do not");
        if (gbe->measuring) {
            finish_measuring(gbe);
        }
    }
    /* The slice that answers a call was not ours to time, and our light has been waiting. */
    bool counts = gbe->phase != CALLED || gbe->its_edges > 0;
    gbe->phase = WAITING;
    gbe->slices++;
    gbe->known_cycles += gbe->extra + excess;
    run_slice(gbe, counts ? gbe->settings.threshold + gbe->extra + excess : 0);
    if (is_held(gbe)) {
        enter(gbe, WAITING, KEEP_ALIVE_MS);
    } else {
        release(gbe);
    }
}

static void on_light(gbe_t *gbe, bool on)
{
    send_message(gbe, on, GBE_LIGHT_SEEN);
    /* A cartridge reports every write, changed or not. */
    bool changed = gbe->its_led != on;
    gbe->its_led = on;
    if (gbe->phase == FREE) {
        /* Hard sync begins with this very message. */
        follow_real_time(gbe);
        gbe->its_edges = changed;
        gbe->needs_refresh = true;
        enter(gbe, RUNNING, ANSWER_MS);
        run_slice(gbe, 0);
    } else if (changed) {
        /* Without hard sync no slice ends. Beyond the limit, two edges cancel. */
        gbe->its_edges =
            gbe->its_edges < MAX_EDGES_PER_SLICE ? gbe->its_edges + 1 : gbe->its_edges - 1;
    }
}

/* ---- The connection ---- */

static void on_connected(bridge_t *bridge)
{
    gbe_t *gbe = (gbe_t *)bridge;
    bridge_say(bridge, "GBE+ is connected%s", gbe->measures ? "; testing the link" : "");
    gbe->answered = gbe->always_syncs = gbe->our_led = false;
    gbe->measuring = gbe->measures;
    gbe->slices = gbe->known_cycles = gbe->extra = 0;
    irr_reflex_put(&gbe->reflex, (irr_step_t){IRR_STEP_CLEAR, gbe->reflex.generation});
    gbe->our_edges = 0;
    gbe->now_ns = reflex_console_return(&gbe->console, gbe->reflex.generation);
    irr_reflex_advance(&gbe->reflex, gbe->now_ns);
    call(gbe);
}

static void on_lost(bridge_t *bridge)
{
    gbe_t *gbe = (gbe_t *)bridge;
    if (gbe->phase == ABSENT) {
        return;
    }
    gbe->phase = ABSENT;
    uv_timer_stop(&gbe->timer);
    gbe->its_led = false;
    gbe->its_edges = port_of(gbe)->outputs.led;
    run_slice(gbe, 0);
    reflex_console_lose(&gbe->console, "GBE+ was disconnected from its bridge.");
    bridge_say(bridge, "GBE+ has disconnected; to link again, press %s",
               gbe_link_key(&gbe->settings));
}

static void on_message(bridge_t *bridge, uint8_t value, uint8_t type)
{
    gbe_t *gbe = (gbe_t *)bridge;
    if (type == GBE_RESUME && gbe->phase == ABSENT) {
        send_message(gbe, 0, GBE_RESUME);
        on_connected(bridge);
        return;
    }
    if (gbe->phase == ABSENT) {
        return;
    }
    gbe->answered = true;
    if (type == GBE_SYNC) {
        on_sync(gbe, value);
    } else if (type == GBE_LIGHT) {
        on_light(gbe, value & 1);
    } else if (type == GBE_RUN_FREE && gbe->phase == RUNNING) {
        if (gbe->measuring) {
            finish_measuring(gbe);
        }
        run_slice(gbe, 0);
        if (may_run_free(gbe)) {
            set_free(gbe);
        } else {
            call(gbe);
        }
    } else if (type == GBE_SERIAL) {
        send_message(gbe, 0xFF, GBE_SERIAL); /* no cable */
    } else if (type == GBE_STOP_WAITING) {
        send_message(gbe, value, GBE_ALL_CLEAR);
    } else if (type == GBE_DISCONNECT) {
        on_lost(bridge);
    }
}

static void on_timer(uv_timer_t *timer)
{
    gbe_t *gbe = timer->data;
    if (gbe->phase == FREE) {
        run_free(gbe);
    } else if (gbe->phase == WAITING) {
        release(gbe);
    } else if (!gbe->answered) {
        bridge_say(&gbe->bridge,
                   "GBE+ does not answer. Is the game running, and is it GBE+ that "
                   "listens on port %d?",
                   gbe->peer.dial_port);
    } else {
        bridge_say(&gbe->bridge, "GBE+ does not keep in step. Unless you have paused it, set "
                                 "use_netplay_hard_sync to 1 and restart it.");
    }
}

static void before_step(bridge_t *bridge)
{
    gbe_t *gbe = (gbe_t *)bridge;
    if (gbe->phase == FREE) {
        follow_real_time(gbe);
    }
}

static void after_step(bridge_t *bridge)
{
    gbe_t *gbe = (gbe_t *)bridge;
    if (gbe->phase == ABSENT) {
        reflex_console_lose(&gbe->console, "GBE+ is not connected to its bridge.");
    } else if (gbe->phase == FREE) {
        run_free(gbe);
    } else if (gbe->phase == WAITING) {
        advance(gbe, gbe->now_ns);
        if (!is_held(gbe)) {
            release(gbe);
        }
    }
}

/* ---- Starting ---- */

static void configure(bridge_t *bridge)
{
    gbe_t *gbe = (gbe_t *)bridge;
    gbe->resolution = 64;
    reflex_console_configure(&gbe->console, bridge);
    gbe_settings_configure(&gbe->settings, bridge);
    const option_t options[] = {
        {"resolution", "CYCLES", "how exactly to time edges; more is faster (default 64)",
         .integer = &gbe->resolution, .min = 4, .max = GBE_MAX_EXTRA_CYCLES},
        {"patience", "SECONDS", "the longest pause for the partner (default 60)",
         .number = &gbe->console.patience_s, .min = 0.1, .max = 1800},
    };
    bridge_add_options(bridge, options, IRR_COUNT(options));
}

static int open_gbe(bridge_t *bridge)
{
    gbe_t *gbe = (gbe_t *)bridge;
    if (!gbe->settings.huc && gbe->settings.server_port == gbe->settings.client_port) {
        return usage_error(bridge->program, "--server-port and --client-port must differ");
    }
    int status = reflex_console_open(&gbe->console, IRRELAY_CAN_PAUSE, 0);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    bridge->join.config.kind = "GBE+";
    gbe->measures = gbe->settings.threshold == 0;
    gbe->settings.threshold = gbe->measures ? GBE_PRINTED_THRESHOLD : gbe->settings.threshold;
    irr_reflex_init(&gbe->reflex, (irr_reflex_sink_t){on_led, on_report, gbe});
    uv_timer_init(&bridge->loop, &gbe->timer);
    gbe->timer.data = gbe;

    int listen_port = gbe_listen_port(&gbe->settings);
    gbe->peer =
        (gbe_peer_t){bridge, gbe_dial_port(&gbe->settings), on_connected, on_lost, on_message};
    int error = gbe_peer_listen(&gbe->peer, &listen_port);
    if (error) {
        return failure(bridge->program,
                       "cannot listen for GBE+ on port %d: %s. Each GBE+ on this computer needs "
                       "its own ports: try --server-port 2100 --client-port 2101.",
                       listen_port, uv_strerror(error));
    }
    gbe->settings.client_port = listen_port;
    gbe_settings_print(&gbe->settings, bridge);
    return EXIT_SUCCESS;
}

static void close_gbe(bridge_t *bridge)
{
    gbe_t *gbe = (gbe_t *)bridge;
    send_message(gbe, 0, GBE_DISCONNECT);
}

const bridge_class_t bridge_gbe = {
    .name = "gbe",
    .summary = "the infrared of GBE+ 1.9 or later, through its own netplay",
    .help =
        "Connects the infrared of an unmodified GBE+ on this computer to a room. It prints the\n"
        "lines for gbe.ini and the key to press. The game runs in slow motion while it talks.\n"
        "\n"
        "  irrelay bridge gbe ws://127.0.0.1:8456/r/gift --rom game.gbc\n"
        "  irrelay bridge gbe ws://127.0.0.1:8456/r/files --rom game.gb --huc\n"
        "\n"
        "A second GBE+ on the same computer needs ports of its own:\n"
        "  irrelay bridge gbe ws://127.0.0.1:8456/r/gift --server-port 2100 --client-port 2101\n",
    .size = sizeof(gbe_t),
    .configure = configure,
    .open = open_gbe,
    .before_step = before_step,
    .after_step = after_step,
    .close = close_gbe,
};
