#include "proto/protocols/libagbir/libagbir.h"

#include "proto/protocols/libagbir/coding.h"
#include "proto/protocols/libagbir/decoder.h"
#include "proto/protocols/libagbir/stand_in.h"

const irr_protocol_t irr_libagbir = {
    .name = "libagbir",
    .title = "libagbir",
    .decoder = &irr_agbir_decoder,
    .stand_in = &irr_agbir_stand_in,
    .needs_exact_timing = true,
    .settings = irr_agbir_settings,
};
