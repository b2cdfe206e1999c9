/* A burst in words. */
#pragma once

#include "proto/protocols/libagbir/reader.h"
#include "proto/signal/unit.h"

typedef struct {
    const irr_agbir_coding_t *coding;
    const irr_agbir_reading_t *reading;
} irr_agbir_context_t;

/* For a unit whose context is an irr_agbir_context_t. */
void irr_agbir_describe(const irr_unit_t *unit, irr_description_t *description);
/* "connect", "status" or "packet". */
const char *irr_agbir_unit_kind(const irr_agbir_reading_t *reading);
/* Says what is wrong with a burst. Returns false if nothing is. */
bool irr_agbir_name_error(const irr_agbir_coding_t *coding, const irr_agbir_reading_t *reading,
                          char *text, size_t size);
