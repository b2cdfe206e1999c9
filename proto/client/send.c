/* What the caller sends. */
#include "proto/client/state.h"

#include "proto/base/text.h"

#define MAX_UNSENT_BYTES (4 * (size_t)1024 * 1024)
#define MAX_UNSENT_FOR_TRACE_BYTES (64 * (size_t)1024)
#define MAX_ITEMS_A_MESSAGE 2048
/* After a signal, the passing of time is reported ever less often, until the relay can no longer
 * be holding any of it. */
#define MIN_QUIET_STEP_NS IRR_MS
#define MAX_QUIET_STEP_NS (100 * IRR_MS)
#define QUIET_STEP_PART 4
#define QUIET_NS (IRR_MAX_PIECE_NS + MAX_QUIET_STEP_NS)

static int check_ready(const irrelay_client_t *client)
{
    const line_t *line = &client->line;
    if (line->state == LINE_CLOSED) {
        return IRRELAY_ERROR_CLOSED;
    }
    if (line->joins == 0) {
        return IRRELAY_ERROR_NOT_JOINED;
    }
    return irr_mailbox_size(&line->ledger.outbox) > MAX_UNSENT_BYTES ? IRRELAY_ERROR_BUSY
                                                                     : IRRELAY_OK;
}

static int check_seated(const irrelay_client_t *client)
{
    return client->line.hello.role == IRRELAY_ROLE_SEAT ? check_ready(client)
                                                        : IRRELAY_ERROR_INVALID;
}

static int check_span(irr_span_t *span, int64_t earliest_ns)
{
    int64_t time_ns = earliest_ns;
    for (size_t i = 0; i < span->count; i++) {
        if (span->edges && span->edges[i].side >= IRRELAY_MAX_SEATS) {
            return IRRELAY_ERROR_INVALID;
        }
        if (irr_span_time(span, i) < time_ns) {
            return IRRELAY_ERROR_ORDER;
        }
        time_ns = irr_span_time(span, i);
    }
    span->until_ns = irr_max(span->until_ns, time_ns);
    return span->until_ns > IRR_MAX_TIME_NS ? IRRELAY_ERROR_INVALID : IRRELAY_OK;
}

static bool is_news(const outflow_t *flow, const irr_span_t *span)
{
    int64_t quiet_ns = flow->told_ns - flow->last_item_ns;
    int64_t step_ns = irr_min(MAX_QUIET_STEP_NS, MIN_QUIET_STEP_NS + quiet_ns / QUIET_STEP_PART);
    return span->count > 0 || (flow->has_begun && (flow->lit || quiet_ns <= QUIET_NS) &&
                               span->until_ns - flow->told_ns >= step_ns);
}

static void note_sent(outflow_t *flow, const irr_span_t *span)
{
    flow->told_ns = span->until_ns;
    if (span->count > 0) {
        flow->has_begun = true;
        flow->last_item_ns = irr_span_end(span);
    }
    for (size_t i = 0; span->edges && i < span->count; i++) {
        unsigned side = 1u << span->edges[i].side;
        flow->lit = span->edges[i].on ? flow->lit | side : flow->lit & ~side;
    }
}

static int send_in_parts(irrelay_client_t *client, irr_message_type_t type, irr_span_t rest)
{
    int error = IRRELAY_OK;
    do {
        irr_span_t part = rest;
        if (part.count > MAX_ITEMS_A_MESSAGE) {
            part.count = MAX_ITEMS_A_MESSAGE;
            part.until_ns = irr_span_end(&part);
        }
        irr_writer_t body = irr_writer(client->body, sizeof client->body);
        irr_span_write(&body, &part, 0);
        error = irr_line_send(client, type, body.start, irr_written(&body));
        rest.edges = rest.edges ? rest.edges + part.count : NULL;
        rest.frames = rest.frames ? rest.frames + part.count : NULL;
        rest.count -= part.count;
    } while (!error && rest.count > 0);
    return error;
}

static int send_span(irrelay_client_t *client, irr_message_type_t type, irr_span_t span)
{
    static const irrelay_edge_t no_edges[1];
    bool is_trace = type == IRR_TRACE;
    outflow_t *flow = is_trace ? &client->trace : &client->stream;
    if (!span.edges && !span.frames) {
        if (span.count > 0) {
            return IRRELAY_ERROR_INVALID;
        }
        span.edges = no_edges;
    }
    int error = check_seated(client);
    /* A trace may start over, since each link has a timeline of its own. */
    error = error ? error : check_span(&span, is_trace ? 0 : flow->until_ns);
    if (error) {
        return error;
    }
    flow->until_ns = span.until_ns;
    bool is_backed_up = irr_mailbox_size(&client->line.ledger.outbox) > MAX_UNSENT_FOR_TRACE_BYTES;
    if (!is_news(flow, &span) || (is_trace && is_backed_up)) {
        return IRRELAY_OK;
    }
    note_sent(flow, &span);
    return send_in_parts(client, type, span);
}

int64_t irr_client_stream_time_ns(const irrelay_client_t *client)
{
    return client->stream.until_ns;
}

int irrelay_send_edges(irrelay_client_t *client, const irrelay_edge_t *edges, size_t count,
                       int64_t until_ns)
{
    return send_span(client, IRR_SIGNAL, (irr_span_t){edges, NULL, count, until_ns});
}

int irrelay_send_frames(irrelay_client_t *client, const irrelay_frame_t *frames, size_t count,
                        int64_t until_ns)
{
    return send_span(client, IRR_SIGNAL, (irr_span_t){NULL, frames, count, until_ns});
}

int irrelay_trace_edges(irrelay_client_t *client, const irrelay_edge_t *edges, size_t count,
                        int64_t until_ns)
{
    return send_span(client, IRR_TRACE, (irr_span_t){edges, NULL, count, until_ns});
}

int irrelay_trace_frames(irrelay_client_t *client, const irrelay_frame_t *frames, size_t count,
                         int64_t until_ns)
{
    return send_span(client, IRR_TRACE, (irr_span_t){NULL, frames, count, until_ns});
}

int irrelay_send_message(irrelay_client_t *client, irrelay_channel_t channel, const void *data,
                         size_t size)
{
    bool is_feeding =
        channel == IRRELAY_CHANNEL_GATE && client->line.hello.role == IRRELAY_ROLE_FEEDER;
    int error = is_feeding ? check_ready(client) : check_seated(client);
    if (error) {
        return error;
    }
    if (!data && size > 0) {
        return IRRELAY_ERROR_INVALID;
    }
    if (size > IRRELAY_MAX_MESSAGE_BYTES) {
        return IRRELAY_ERROR_TOO_BIG;
    }
    /* A relay that has restarted counts its epochs anew, and 0 is never one of them. */
    bool is_same_place = client->view.joins == client->line.joins;
    irr_writer_t body = irr_writer(client->body, sizeof client->body);
    irr_write_u8(&body, channel);
    irr_write_varint(&body, is_same_place ? client->view.state.epoch : 0);
    irr_write_bytes(&body, data, size);
    return irr_line_send(client, IRR_LINK, body.start, irr_written(&body));
}

int irrelay_announce(irrelay_client_t *client, const char *protocol)
{
    int error = check_seated(client);
    if (error) {
        return error;
    }
    irr_announce_t announce = {0};
    irr_text_copy(announce.protocol, sizeof announce.protocol, protocol);
    memcpy(client->line.hello.endpoint.protocol, announce.protocol, sizeof announce.protocol);
    return irr_line_send_fields(client, IRR_ANNOUNCE, irr_announce_fields, &announce);
}

/* A relay of release 0.1.0 takes an empty protocol for a change. */
static void announce_choice(irrelay_client_t *client, irr_announce_t announce)
{
    memcpy(announce.protocol, client->line.hello.endpoint.protocol, sizeof announce.protocol);
    if (check_seated(client) == IRRELAY_OK) {
        irr_line_send_fields(client, IRR_ANNOUNCE, irr_announce_fields, &announce);
    }
}

void irr_client_set_trust(irrelay_client_t *client, bool trusts)
{
    irr_endpoint_info_t *info = &client->line.hello.endpoint;
    info->abilities &= ~(uint64_t)IRRELAY_CAN_TRUST;
    info->abilities |= trusts ? IRRELAY_CAN_TRUST : 0;
    announce_choice(client,
                    (irr_announce_t){.trust = trusts ? IRR_TRUST_GIVEN : IRR_TRUST_WITHDRAWN});
}

void irr_client_set_link(irrelay_client_t *client, irrelay_link_t link)
{
    client->line.hello.endpoint.link = link;
    announce_choice(client, (irr_announce_t){.link = link + 1U});
}

int irrelay_report(irrelay_client_t *client, const irrelay_report_t *report)
{
    if (!report || report->size < offsetof(irrelay_report_t, waiting_for) + sizeof(uint32_t)) {
        return IRRELAY_ERROR_INVALID;
    }
    int error = check_seated(client);
    irr_report_t fields = {report->rollbacks, (uint64_t)report->waited_ns, report->waiting_for};
    return error ? error : irr_line_send_fields(client, IRR_REPORT, irr_report_fields, &fields);
}
