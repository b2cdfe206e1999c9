#include "proto/protocols/raw/raw.h"

#include "proto/protocols/raw/decoder.h"

const irr_protocol_t irr_raw = {
    .name = "raw",
    .title = "Unknown signal",
    .decoder = &irr_raw_decoder,
};
