/* What a bridge asks of its endpoint. Without a stand-in, the reflex machine only replays. */
#include "proto/endpoint/state.h"

irr_steps_t *irr_endpoint_steps(irrelay_endpoint_t *endpoint)
{
    irr_link_host_t *host = &endpoint->host;
    return host->driver ? irr_driver_steps(host->driver) : &host->steps;
}

void irr_endpoint_report(irrelay_endpoint_t *endpoint, const irr_step_report_t *report)
{
    irr_link_host_t *host = &endpoint->host;
    irrelay_port_advance(&host->runner.port, report->time_ns);
    if (host->driver) {
        irr_driver_report(host->driver, report);
    } else if (report->failed) {
        irr_host_clear_steps(host); /* the machine drops every step until it is cleared */
    }
}

bool irr_endpoint_holds_console(const irrelay_endpoint_t *endpoint)
{
    return endpoint->host.driver && irr_driver_pace(endpoint->host.driver) == IRR_PACE_PAUSED;
}

int64_t irr_endpoint_next_action_ns(const irrelay_endpoint_t *endpoint)
{
    return endpoint->host.driver ? irr_driver_next_ns(endpoint->host.driver) : IRR_NEVER;
}

void irr_endpoint_cancel(irrelay_endpoint_t *endpoint, const char *why)
{
    if (endpoint->host.driver) {
        irr_driver_cancel(endpoint->host.driver, why);
    }
}

void *irr_endpoint_stand_in_state(irrelay_endpoint_t *endpoint)
{
    return endpoint->host.driver ? irr_driver_state(endpoint->host.driver) : NULL;
}
