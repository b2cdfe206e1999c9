#include "tests/support/signals.h"

#include "common/unit_json.h"

#include "client/files/input.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MIN_INTERVAL_NS IRR_US
#define MIN_STRAY_NS (5 * IRR_US)
#define MAX_STRAY_NS (60 * IRR_US)

irr_capture_t signal_load(const char *path)
{
    char full[1024];
    snprintf(full, sizeof full, "%s/%s", TESTS_DIR, path);
    irr_capture_t signal = {0};
    assert_true(input_load("test", full, NULL, &signal, NULL));
    return signal;
}

irr_capture_t signal_of_edges(const irrelay_edge_t *edges, size_t count)
{
    irr_capture_t signal = {0};
    assert_true(irr_capture_add_edges(&signal, edges, count));
    return signal;
}

void signal_keep_side(irr_capture_t *signal, int side)
{
    irr_capture_keep_sides(signal, 1U << side);
}

void signal_append(irr_capture_t *signal, const irr_capture_t *more, int64_t gap_ns)
{
    size_t first = signal->edge_count;
    int64_t start_ns = (first ? signal->edges[first - 1].time_ns : 0) + gap_ns;
    assert_true(irr_capture_add_edges(signal, more->edges, more->edge_count));
    for (size_t i = 0; i < more->edge_count; i++) {
        signal->edges[first + i].time_ns += start_ns - more->edges[0].time_ns;
    }
}

/* ---- Noise ---- */

static void bend_time(irr_capture_t *signal, const noise_t *noise, rng_t *rng)
{
    double bent_ns = 0;
    int64_t true_ns = 0, last_ns = -1;
    for (size_t i = 0; i < signal->edge_count; i++) {
        irrelay_edge_t *edge = &signal->edges[i];
        int64_t error_ppm = rng_between(rng, -1000, 1000) * noise->error_permille;
        double scale = 1 + (double)(noise->drift_ppm + error_ppm) / 1e6;
        bent_ns += (double)(edge->time_ns - true_ns) * scale;
        true_ns = edge->time_ns;
        int64_t jitter_ns = rng_between(rng, -noise->jitter_ns, noise->jitter_ns);
        last_ns = edge->time_ns = irr_max(last_ns + 1, (int64_t)bent_ns + jitter_ns);
    }
}

static void sort_by_time(irr_capture_t *signal)
{
    for (size_t i = 1; i < signal->edge_count; i++) {
        irrelay_edge_t edge = signal->edges[i];
        size_t place = i;
        for (; place > 0 && signal->edges[place - 1].time_ns > edge.time_ns; place--) {
            signal->edges[place] = signal->edges[place - 1];
        }
        signal->edges[place] = edge;
    }
}

static void stretch(irr_capture_t *signal, int64_t stretch_ns)
{
    irrelay_edge_t *falls[IRRELAY_MAX_SEATS] = {0};
    int64_t rises_ns[IRRELAY_MAX_SEATS] = {0};
    for (size_t i = 0; i < signal->edge_count; i++) {
        irrelay_edge_t *edge = &signal->edges[i], *fall = falls[edge->side];
        int64_t *rise_ns = &rises_ns[edge->side];
        if (!edge->on) {
            int64_t earliest_ns = irr_min(edge->time_ns, *rise_ns + MIN_INTERVAL_NS);
            edge->time_ns = irr_max(edge->time_ns + stretch_ns, earliest_ns);
            falls[edge->side] = edge;
            continue;
        }
        if (fall && stretch_ns > 0) {
            int64_t latest_ns = irr_max(edge->time_ns - MIN_INTERVAL_NS, *rise_ns);
            fall->time_ns = irr_min(fall->time_ns, latest_ns);
        }
        *rise_ns = edge->time_ns;
    }
    sort_by_time(signal);
}

static void add_strays(irr_capture_t *signal, const noise_t *noise, rng_t *rng)
{
    irr_capture_t noisy = {0};
    unsigned lit = 0;
    int64_t last_ns = 0;
    for (size_t i = 0; i < signal->edge_count; i++) {
        irrelay_edge_t edge = signal->edges[i];
        int64_t gap_ns = edge.time_ns - last_ns;
        if (!lit && gap_ns >= irr_max(noise->stray_gap_ns, 8 * MAX_STRAY_NS) &&
            rng_between(rng, 1, 100) <= noise->stray_percent) {
            int64_t rise_ns = last_ns + rng_between(rng, gap_ns / 4, gap_ns / 4 * 3);
            int64_t fall_ns = rise_ns + rng_between(rng, MIN_STRAY_NS, MAX_STRAY_NS);
            irrelay_edge_t pulse[] = {{rise_ns, edge.side, true}, {fall_ns, edge.side, false}};
            assert_true(irr_capture_add_edges(&noisy, pulse, 2));
        }
        assert_true(irr_capture_add_edges(&noisy, &edge, 1));
        lit ^= 1U << edge.side;
        last_ns = edge.time_ns;
    }
    assert_true(irr_capture_add_frames(&noisy, signal->frames, signal->frame_count));
    irr_capture_free(signal);
    *signal = noisy;
}

void signal_add_noise(irr_capture_t *signal, const noise_t *noise, rng_t *rng)
{
    bend_time(signal, noise, rng);
    stretch(signal, noise->stretch_ns);
    if (noise->stray_percent > 0) {
        add_strays(signal, noise, rng);
    }
}

/* ---- Units ---- */

static void *need(void *allocated)
{
    if (!allocated) {
        abort();
    }
    return allocated;
}

static void keep_unit(void *user, const irr_unit_t *unit)
{
    units_t *units = user;
    if ((units->count & (units->count - 1)) == 0) {
        units->items = need(realloc(units->items, (2 * units->count + 1) * sizeof *units->items));
    }
    uint8_t *data = need(malloc(unit->size + 1));
    if (unit->size > 0) {
        memcpy(data, unit->data, unit->size);
    }
    units->items[units->count++] = (kept_unit_t){
        .start_ns = unit->start_ns,
        .end_ns = unit->end_ns,
        .side = unit->side,
        .protocol = need(strdup(unit->protocol)),
        .kind = need(strdup(unit->kind)),
        .data = data,
        .size = unit->size,
        .error = unit->error ? need(strdup(unit->error)) : NULL,
        .json = need(unit_json(unit, IRRELAY_NO_SEAT)),
    };
}

irr_unit_sink_t units_sink(units_t *units)
{
    return (irr_unit_sink_t){keep_unit, units};
}

units_t units_decode(const irr_capture_t *signal, const irr_profile_t *profile)
{
    units_t units = {0};
    irr_decoder_t *decoder = need(irr_decoder_new(profile, units_sink(&units)));
    irr_decoder_edges(decoder, signal->edges, signal->edge_count);
    irr_decoder_frames(decoder, signal->frames, signal->frame_count);
    irr_decoder_finish(decoder);
    irr_decoder_free(decoder);
    return units;
}

units_t units_decode_as(const irr_protocol_t *protocol, const irr_capture_t *signal,
                        const irr_profile_t *profile)
{
    units_t units = {0};
    const irr_decoder_class_t *class = protocol->decoder;
    void *state = need(calloc(1, class->state_size));
    class->init(state, profile, units_sink(&units));
    if (class->edges && signal->edge_count > 0) {
        class->edges(state, signal->edges, signal->edge_count);
    } else if (class->frames && signal->frame_count > 0) {
        class->frames(state, signal->frames, signal->frame_count);
    }
    class->advance(state, IRR_MAX_TIME_NS);
    free(state);
    return units;
}

size_t units_count(const units_t *units, const char *kind, bool ok)
{
    size_t count = 0;
    for (size_t i = 0; i < units->count; i++) {
        const kept_unit_t *unit = &units->items[i];
        count += (!kind || strcmp(unit->kind, kind) == 0) && ok == !unit->error;
    }
    return count;
}

void units_free(units_t *units)
{
    for (size_t i = 0; i < units->count; i++) {
        kept_unit_t *unit = &units->items[i];
        free(unit->protocol);
        free(unit->kind);
        free(unit->data);
        free(unit->error);
        free(unit->json);
    }
    free(units->items);
    *units = (units_t){0};
}
