#include "proto/protocols/full_changer/full_changer.h"

#include "proto/protocols/full_changer/decoder.h"

const irr_protocol_t irr_full_changer = {
    .name = "full-changer",
    .title = "Full Changer",
    .decoder = &irr_changer_decoder,
};
