#include "proto/protocols/libagbir/reader.h"

#include <stdio.h>

#define MAX_PULSE_NS (25 * IRR_US) /* the longest cell */
#define MAX_MISFIT_PERMILLE 70

typedef struct {
    irr_agbir_reader_t reader;
    int64_t edge_ns;  /* the latest */
    int64_t since_ns; /* when the light began, strays included; IRR_NEVER once it is over */
} lane_t;

typedef struct {
    irr_unit_sink_t sink;
    irr_agbir_coding_t coding;
    lane_t lanes[IRRELAY_MAX_SEATS];
} decoder_t;

typedef struct {
    const irr_agbir_coding_t *coding;
    const irr_agbir_reading_t *reading;
} context_t;

/* ---- Detection ---- */

static irr_match_t judge(const irr_agbir_coding_t *coding, const irr_agbir_reading_t *reading)
{
    const irr_agbir_burst_t *burst = &reading->burst;
    bool ours =
        !reading->fault && reading->misfit_permille <= MAX_MISFIT_PERMILLE &&
        (burst->count < 2 || irr_agbir_header_class(coding, burst->words[0]) == coding->class);
    return ours ? IRR_MATCH_YES : IRR_MATCH_NO;
}

static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    const irr_agbir_coding_t coding = irr_agbir_coding(profile);
    irr_agbir_reader_t reader = {0};
    irr_agbir_reading_t reading;
    int64_t rise_ns = edges[0].time_ns;
    bool lit = false;
    for (size_t i = 0; i <= count; i++) {
        if (i < count && edges[i].side != edges[0].side) {
            continue;
        }
        int64_t now_ns = i < count ? edges[i].time_ns : until_ns;
        if (lit && now_ns - rise_ns > MAX_PULSE_NS) {
            return IRR_MATCH_NO;
        }
        if (now_ns - rise_ns >= irr_agbir_longest_interval_ns(&coding)) {
            bool ended = irr_agbir_reader_poll(&reader, &coding, now_ns, &reading);
            return ended ? judge(&coding, &reading) : IRR_MATCH_NO;
        }
        lit = i < count && edges[i].on;
        if (lit) {
            irr_agbir_reader_rise(&reader, &coding, rise_ns = now_ns);
        }
        if (reader.reading.fault || reader.reading.burst.count >= 2) {
            return judge(&coding, &reader.reading);
        }
    }
    return IRR_MATCH_MAYBE;
}

/* ---- Units ---- */

static void describe(const irr_unit_t *unit, irr_description_t *description)
{
    const context_t *context = unit->context;
    const irr_agbir_burst_t *burst = &context->reading->burst;
    if (context->reading->fault) {
        irr_describe(description, "a damaged packet");
        return;
    }
    int32_t rate = irr_agbir_bits_per_second[burst->speed];
    irr_describe_int(description, "bits_per_second", rate);
    if (burst->count == 0) {
        irr_describe(description, "connection pulse at %g kbit/s", rate / 1000.0);
    } else if (burst->count == 1) {
        const char *name =
            irr_agbir_status_names[irr_agbir_status_of(context->coding, burst->words[0])];
        irr_describe_text(description, "status", name);
        irr_describe(description, "status %s", name);
    } else {
        irr_describe_int(description, "class",
                         irr_agbir_header_class(context->coding, burst->words[0]));
        irr_describe_int(description, "halfwords", burst->count - 2);
        irr_describe(description, "packet of %d halfword%s at %g kbit/s", burst->count - 2,
                     burst->count == 3 ? "" : "s", rate / 1000.0);
    }
}

/* Returns false if nothing is wrong. */
static bool name_error(const irr_agbir_coding_t *coding, const irr_agbir_reading_t *reading,
                       char *text, size_t size)
{
    const irr_agbir_burst_t *burst = &reading->burst;
    if (reading->fault) {
        static const char *const faults[] = {
            [IRR_AGBIR_BAD_PULSE] = "a pulse is missing or out of place",
            [IRR_AGBIR_TOO_SHORT] = "it breaks off",
            [IRR_AGBIR_TOO_LONG] = "it goes on beyond its header's size",
        };
        snprintf(text, size, "%s after %u halfwords", faults[reading->fault], burst->count);
        return true;
    }
    irr_agbir_status_t status =
        burst->count < 2 ? IRR_AGBIR_NORMAL : irr_agbir_check(coding, burst);
    if (status == IRR_AGBIR_CODE_ERR) {
        snprintf(text, size, "class %02X is not the profile's",
                 irr_agbir_header_class(coding, burst->words[0]));
    } else if (status == IRR_AGBIR_SUM_ERR) {
        snprintf(text, size, "checksum %04X instead of %04X", burst->words[burst->count - 1],
                 irr_agbir_sum(coding, burst));
    }
    return status != IRR_AGBIR_NORMAL;
}

static void deliver(const decoder_t *decoder, const lane_t *lane,
                    const irr_agbir_reading_t *reading)
{
    const irr_agbir_burst_t *burst = &reading->burst;
    bool is_packet = reading->fault || burst->count >= 2;
    uint8_t data[2 * IRR_AGBIR_MAX_HALFWORDS];
    size_t size = 0;
    for (int i = 1; i < burst->count - 1; i++) {
        data[size++] = (uint8_t)burst->words[i];
        data[size++] = (uint8_t)(burst->words[i] >> 8);
    }
    char error[80];
    irr_unit_t unit = {
        .start_ns = reading->start_ns,
        .end_ns = lane->edge_ns,
        .side = (uint8_t)(lane - decoder->lanes),
        .protocol = irr_libagbir.name,
        .kind = is_packet           ? "packet"
                : burst->count == 1 ? "status"
                                    : "connect",
        .data = data,
        .size = size,
        .error = name_error(&decoder->coding, reading, error, sizeof error) ? error : NULL,
        .describe = describe,
        .context = &(context_t){&decoder->coding, reading},
    };
    irr_deliver_unit(&decoder->sink, &unit);
}

/* ---- The stream ---- */

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    for (lane_t *lane = decoder->lanes; lane < decoder->lanes + IRRELAY_MAX_SEATS; lane++) {
        irr_agbir_reading_t reading;
        if (lane->since_ns == IRR_NEVER) {
            continue;
        }
        if (irr_agbir_reader_poll(&lane->reader, &decoder->coding, until_ns, &reading)) {
            deliver(decoder, lane, &reading);
        }
        /* What reads as a whole burst may be the start of a packet under another profile. */
        if (until_ns - lane->reader.reading.last_rise_ns >= IRR_AGBIR_QUIET_NS) {
            lane->since_ns = IRR_NEVER;
        }
    }
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    int64_t longest_ns = irr_agbir_longest_interval_ns(&decoder->coding);
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        lane_t *lane = &decoder->lanes[edge->side];
        if (edge->on) {
            if (edge->time_ns - lane->reader.reading.last_rise_ns >= longest_ns) {
                advance(decoder, edge->time_ns); /* all sides, so that units stay in order */
            }
            lane->since_ns = irr_min(lane->since_ns, edge->time_ns);
            irr_agbir_reader_rise(&lane->reader, &decoder->coding, edge->time_ns);
        }
        lane->edge_ns = edge->time_ns;
    }
}

static int64_t open_since(const void *state)
{
    const lane_t *lanes = ((const decoder_t *)state)->lanes;
    return irr_min(irr_min(lanes[0].since_ns, lanes[1].since_ns),
                   irr_min(lanes[2].since_ns, lanes[3].since_ns));
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    decoder_t *decoder = state;
    *decoder = (decoder_t){.sink = sink, .coding = irr_agbir_coding(profile)};
    for (lane_t *lane = decoder->lanes; lane < decoder->lanes + IRRELAY_MAX_SEATS; lane++) {
        lane->since_ns = IRR_NEVER;
    }
}

const irr_protocol_t irr_libagbir = {
    .name = "libagbir",
    .title = "libagbir",
    .decoder =
        &(const irr_decoder_class_t){
            .state_size = sizeof(decoder_t),
            .match = match,
            .init = init,
            .edges = take_edges,
            .advance = advance,
            .open_since = open_since,
        },
    .stand_in = &irr_agbir_stand_in,
    .needs_exact_timing = true,
    .settings = irr_agbir_settings,
};
