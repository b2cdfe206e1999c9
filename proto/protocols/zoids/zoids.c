#include "proto/protocols/zoids/zoids.h"

#include "proto/protocols/zoids/decoder.h"

const irr_protocol_t irr_zoids = {
    .name = "zoids",
    .title = "Zoids",
    .decoder = &irr_zoids_decoder,
};
