#include "proto/links/endpoint_half.h"

#include "proto/client/narration.h"
#include "proto/gate/gate.h"

#include <stdarg.h>
#include <stdio.h>

int64_t irr_host_wall_offset_ns(const irr_link_host_t *host)
{
    if (host->device.is_on_wall_clock) {
        return 0;
    }
    const irr_runner_t *runner = &host->runner;
    return irr_runner_drives(runner) ? runner->power_on_ns
                                     : irr_host_now_ns(host) - irr_runner_time_ns(runner);
}

irrelay_link_t irr_host_room_link(const irr_link_host_t *host)
{
    return host->client ? irrelay_room(host->client)->link : IRRELAY_LINK_NONE;
}

bool irr_host_has_stand_in(const irr_link_host_t *host, const irr_protocol_t *protocol)
{
    if (host->own_stand_in) {
        return protocol == host->protocol;
    }
    bool is_behind_bridge = host->device.replay != NULL;
    return protocol->stand_in &&
           host->runner.console.abilities & irr_medium_ability(protocol->medium) &&
           (!is_behind_bridge || host->device.has_reflexes) &&
           (!protocol->needs_exact_timing || irr_runner_drives(&host->runner));
}

const char *irr_host_seat_name(const irr_link_host_t *host, int seat)
{
    const irrelay_seat_t *taken = host->client ? irrelay_seat(host->client, seat) : NULL;
    return taken && taken->name[0] ? taken->name : "A partner";
}

void irr_host_clear_steps(irr_link_host_t *host)
{
    host->steps.count = 0;
    irr_steps_push(&host->steps, (irr_step_t){.kind = IRR_STEP_CLEAR});
}

irrelay_frame_t irr_frame_of_transfer(const irrelay_transfer_t *transfer)
{
    irrelay_frame_t frame = {transfer->start_ns, .kind = IRRELAY_FRAME_MULTI16};
    for (size_t i = 0; i < IRRELAY_MAX_SEATS; i++) {
        uint64_t gate = transfer->gates[i];
        frame.words[i] = gate ? irr_gate_packed_word(gate, transfer->words[0]) : transfer->words[i];
    }
    return frame;
}

void irr_host_say(irr_link_host_t *host, irrelay_topic_t topic, const char *format, ...)
{
    char sentence[IRR_NARRATION_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    if (host->say) {
        host->say(host->user, topic, sentence);
    }
}

void irr_host_detect(irr_link_host_t *host, const irrelay_edge_t *edges, size_t count,
                     int64_t until_ns)
{
    if (host->detector) {
        host->detected = irr_detector_listen(host->detector, edges, count, until_ns);
    }
}

void irr_host_count_edge(irr_link_host_t *host, int64_t time_ns, int64_t seen_ns)
{
    irr_conversation_t *latest = &host->figures.latest;
    if (latest->edges == 0 || time_ns > latest->last_ns + IRR_CONVERSATION_GAP_NS) {
        *latest = (irr_conversation_t){.first_ns = time_ns, .last_ns = time_ns, .seen_ns = seen_ns};
    }
    latest->edges++;
    latest->last_ns = irr_max(latest->last_ns, time_ns);
    latest->committed_ns = irr_max(irr_host_now_ns(host), seen_ns);
    if (latest->edges > host->figures.largest.edges) {
        host->figures.largest = *latest;
    }
}
