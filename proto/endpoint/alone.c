/* No link: the sensor sees darkness, and the cable leads nowhere but to a gate. */
#include "proto/endpoint/state.h"

static void led(void *host, int64_t time_ns, bool on)
{
    irr_host_detect(host, &(irrelay_edge_t){.time_ns = time_ns, .on = on}, 1, time_ns);
}

static irr_trace_t *gate_trace_of(void *host)
{
    return &((irrelay_endpoint_t *)host)->gate_trace;
}

static void watch_transfer(void *host, const irrelay_transfer_t *transfer)
{
    if (transfer->units > 1) {
        irr_trace_transfer(gate_trace_of(host), transfer);
    }
}

static void *open_half(irr_link_host_t *host)
{
    *gate_trace_of(host) = (irr_trace_t){.host = host, .is_of_cable = true};
    host->runner.port.wiring =
        (irr_wiring_t){.user = host, .led = led, .watch_transfer = watch_transfer};
    return host;
}

static void close_half(void *host)
{
    (void)host;
}

static int64_t run(void *self, int64_t now_ns)
{
    irr_link_host_t *host = self;
    int64_t next_ns = irr_runner_keep_pace(&host->runner, now_ns);
    irr_host_detect(host, NULL, 0, irr_runner_time_ns(&host->runner));
    if (gate_trace_of(host)->frame_count > 0) {
        irr_trace_flush(gate_trace_of(host), irr_runner_time_ns(&host->runner));
    }
    return next_ns;
}

const irr_link_endpoint_class_t irr_alone_endpoint_half = {
    .open = open_half,
    .close = close_half,
    .run = run,
};
