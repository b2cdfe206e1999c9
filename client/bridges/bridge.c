#include "client/bridges/bridge.h"

#include "common/profile_file.h"

#include <assert.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void bridge_add_options(bridge_t *bridge, const option_t *options, size_t count)
{
    assert(bridge->option_count + count <= BRIDGE_MAX_OPTIONS);
    for (size_t i = 0; i < count; i++) {
        bridge->options[bridge->option_count++] = options[i];
    }
}

void bridge_say(const bridge_t *bridge, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fprintf(stderr, "%s: %s\n", bridge->program, text);
}

void bridge_stop(bridge_t *bridge, int status)
{
    if (!bridge->stopping) {
        bridge->stopping = true;
        bridge->status = status;
        uv_stop(&bridge->loop);
    }
}

/* The relay is served just before the loop sleeps, so these two only have to wake it. */
static void on_relay_readable(uv_poll_t *handle, int status, int events)
{
    (void)status, (void)events;
    bridge_t *bridge = handle->data;
    bridge->relay_has_input = true;
}

static void on_relay_timeout(uv_timer_t *handle)
{
    (void)handle;
}

static void say(void *bridge, irrelay_topic_t topic, const char *sentence)
{
    bridge_say(bridge, "%s%s", sentence, join_advice(topic));
}

static void take_event(void *user, const irrelay_event_t *event)
{
    bridge_t *bridge = user;
    join_name_remedy(&bridge->join, event);
    if (bridge->class->event) {
        bridge->class->event(bridge, event);
    }
    if (event->type == IRRELAY_EVENT_CLOSED) {
        bridge_stop(bridge, EXIT_FAILURE);
    }
}

static void step(bridge_t *bridge)
{
    if (bridge->class->before_step) {
        bridge->class->before_step(bridge);
    }
    bridge->next_step_ns = irrelay_endpoint_step(bridge->endpoint);
    if (bridge->class->after_step) {
        bridge->class->after_step(bridge);
    }
}

static int64_t time_until_step_ms(const bridge_t *bridge)
{
    int64_t left_ms = (bridge->next_step_ns - irrelay_now_ns() + IRR_MS - 1) / IRR_MS;
    const irrelay_client_t *client = irrelay_endpoint_client(bridge->endpoint);
    int network_ms = client ? irrelay_timeout_ms(client) : -1;
    return irr_max(network_ms < 0 ? left_ms : irr_min(left_ms, network_ms), 0);
}

/* An emulator in lockstep turns the loop tens of thousands of times a second, so the endpoint is
 * only stepped when it has something to do. */
static void serve_relay(uv_prepare_t *handle)
{
    bridge_t *bridge = handle->data;
    if (!bridge->stopping && (bridge->relay_has_input || time_until_step_ms(bridge) == 0)) {
        bridge->relay_has_input = false;
        step(bridge);
    }
    if (bridge->is_finishing && !irrelay_endpoint_status(bridge->endpoint)->is_finishing) {
        bridge_stop(bridge, EXIT_SUCCESS);
    }
    uv_timer_start(&bridge->relay_timeout, on_relay_timeout, (uint64_t)time_until_step_ms(bridge),
                   0);
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    bridge_t *bridge = handle->data;
    const irrelay_endpoint_status_t *status = irrelay_endpoint_status(bridge->endpoint);
    join_interrupt();
    if (status->is_exchanging && !bridge->is_finishing) {
        irrelay_endpoint_leave(bridge->endpoint);
    }
    /* The device is served until the exchange has ended on both sides, or a second signal comes. */
    bridge->is_finishing = status->is_finishing && !bridge->is_finishing;
    if (!bridge->is_finishing) {
        bridge_stop(bridge, EXIT_SUCCESS);
    }
}

static void catch_signals(bridge_t *bridge)
{
    static const int numbers[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < IRR_COUNT(numbers); i++) {
        uv_signal_init(&bridge->loop, &bridge->signals[i]);
        bridge->signals[i].data = bridge;
        uv_signal_start(&bridge->signals[i], on_signal, numbers[i]);
    }
}

static void watch_relay(bridge_t *bridge)
{
    uv_poll_init(&bridge->loop, &bridge->relay_readable,
                 irrelay_descriptor(irrelay_endpoint_client(bridge->endpoint)));
    bridge->relay_readable.data = bridge;
    bridge->relay_has_input = true;
    uv_poll_start(&bridge->relay_readable, UV_READABLE, on_relay_readable);
    uv_timer_init(&bridge->loop, &bridge->relay_timeout);
    uv_prepare_init(&bridge->loop, &bridge->before_sleep);
    bridge->before_sleep.data = bridge;
    uv_prepare_start(&bridge->before_sleep, serve_relay);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle)) {
        uv_close(handle, NULL);
    }
}

static int open_endpoint(bridge_t *bridge)
{
    irrelay_endpoint_config_t config = bridge->config;
    bridge->console.size = sizeof bridge->console;
    config.console = &bridge->console;
    config.user = bridge;
    config.say = say;
    config.event = take_event;
    const irr_endpoint_extras_t extras = {&bridge->profile, &bridge->device};
    return join_start_endpoint(&bridge->join, config, &extras, &bridge->endpoint);
}

static int run(bridge_t *bridge)
{
    int error = uv_loop_init(&bridge->loop);
    if (error) {
        return failure(bridge->program, "cannot make an event loop: %s", uv_strerror(error));
    }
    catch_signals(bridge);
    int status = bridge->class->open(bridge);
    if (status == EXIT_SUCCESS) {
        status = open_endpoint(bridge);
    }
    if (status == EXIT_SUCCESS) {
        watch_relay(bridge);
        uv_run(&bridge->loop, UV_RUN_DEFAULT);
        status = bridge->status;
    }
    bridge->stopping = true;
    if (bridge->class->close) {
        bridge->class->close(bridge);
    }
    uv_walk(&bridge->loop, close_handle, NULL);
    uv_run(&bridge->loop, UV_RUN_DEFAULT);
    uv_loop_close(&bridge->loop);
    if (status == EXIT_SUCCESS) {
        (void)join_leave_endpoint(&bridge->join, bridge->endpoint);
    }
    irrelay_endpoint_close(bridge->endpoint);
    return status;
}

static int parse_and_run(bridge_t *bridge, int argc, char **argv)
{
    const option_t profile = PROFILE_OPTION(&bridge->profile_path);
    join_init(&bridge->join, bridge->program);
    bridge->class->configure(bridge);
    bridge_add_options(bridge, &profile, 1);
    const usage_t usage = {
        .program = bridge->program,
        .operands = "URL",
        .help = bridge->class->help,
        .options = bridge->options,
        .more_options = bridge->join.options,
        .min_operands = 1,
        .max_operands = 1,
    };
    int status = options_parse(&usage, argc, argv, &bridge->join.config.url);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    status = profile_load(bridge->program, bridge->profile_path, &bridge->profile);
    return status == EXIT_SUCCESS ? run(bridge) : status;
}

int bridge_main(const bridge_class_t *class, int argc, char **argv)
{
    bridge_t *bridge = calloc(1, class->size);
    if (!bridge) {
        return failure("irrelay bridge", "out of memory");
    }
    bridge->class = class;
    snprintf(bridge->program, sizeof bridge->program, "irrelay bridge %s", class->name);
    int status = parse_and_run(bridge, argc, argv);
    free(bridge);
    return status;
}
