/* Signals for tests: the captures, what a real sensor would make of them, and their units.
 * Everything here fails the running test if it cannot do its job. */
#pragma once

#include "proto/protocols/decoder.h"
#include "proto/signal/formats/capture.h"
#include "tests/support/test.h"

/* A file below tests/, such as "captures/mg-lone.edges". Free it with irr_capture_free(). */
irr_capture_t signal_load(const char *path);
irr_capture_t signal_of_edges(const irrelay_edge_t *edges, size_t count);
/* Drops the edges of the other sides. */
void signal_keep_side(irr_capture_t *signal, int side);
/* Appends the edges of `more`, moved so that the first comes `gap_ns` after the signal's last. */
void signal_append(irr_capture_t *signal, const irr_capture_t *more, int64_t gap_ns);

/* The flaws of a sensor and its clock. Zero leaves each out. */
typedef struct {
    int64_t stretch_ns; /* added to every pulse, as far as it has room; negative shortens */
    int drift_ppm;      /* how much longer everything takes */
    int error_permille; /* every interval between edges is off by up to this, at random */
    int64_t jitter_ns;  /* every edge is moved by up to this, at random */
    /* A pulse of 5 to 60 µs lands in the middle half of `stray_percent` of the gaps, on all sides,
     * that last `stray_gap_ns` or more. The time before the first edge counts as such a gap. */
    int stray_percent;
    int64_t stray_gap_ns;
} noise_t;

void signal_add_noise(irr_capture_t *signal, const noise_t *noise, rng_t *rng);

/* A unit that outlives its delivery. */
typedef struct {
    int64_t start_ns, end_ns;
    uint8_t side;
    char *protocol, *kind;
    uint8_t *data;
    size_t size;
    char *error; /* NULL if it is good */
    char *json;
} kept_unit_t;

/* Zeroed, it is empty. */
typedef struct {
    kept_unit_t *items;
    size_t count;
} units_t;

/* A sink that appends to `units`. */
irr_unit_sink_t units_sink(units_t *units);
/* Everything in the signal, with the protocol detected. `profile` may be NULL. */
units_t units_decode(const irr_capture_t *signal, const irr_profile_t *profile);
/* The same by one protocol's decoder alone. */
units_t units_decode_as(const irr_protocol_t *protocol, const irr_capture_t *signal,
                        const irr_profile_t *profile);
/* How many are of this kind, or of any with NULL, and good or damaged as `ok` says. */
size_t units_count(const units_t *units, const char *kind, bool ok);
void units_free(units_t *units);
