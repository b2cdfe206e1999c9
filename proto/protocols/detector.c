#include "proto/protocols/detector.h"

#include "proto/protocols/decoder.h"

#include <stdlib.h>

struct irr_detector {
    irr_decoder_t *decoder;
    int64_t unknown_until_ns; /* the end of a conversation that opened in no known protocol */
    const irr_protocol_t *found;
};

/* Only the opening of a conversation counts. In the middle of an unknown one, a few pulses are
 * bound to look like some protocol's greeting, and the wrong stand-in would stop that game. */
static void take_unit(void *user, const irr_unit_t *unit)
{
    irr_detector_t *detector = user;
    const irr_protocol_t *protocol = irr_protocol_named(unit->protocol);
    if (unit->error || !protocol || !protocol->stand_in || protocol->is_never_detected) {
        detector->unknown_until_ns = unit->end_ns + IRR_CONVERSATION_GAP_NS;
    } else if (unit->start_ns >= detector->unknown_until_ns && !detector->found) {
        detector->found = protocol;
    }
}

irr_detector_t *irr_detector_new(const irr_profile_t *profile)
{
    irr_detector_t *detector = calloc(1, sizeof *detector);
    if (!detector) {
        return NULL;
    }
    detector->decoder = irr_decoder_new(profile, (irr_unit_sink_t){take_unit, detector});
    if (!detector->decoder) {
        free(detector);
        return NULL;
    }
    return detector;
}

void irr_detector_free(irr_detector_t *detector)
{
    if (detector) {
        irr_decoder_free(detector->decoder);
        free(detector);
    }
}

const irr_protocol_t *irr_detector_listen(irr_detector_t *detector, const irrelay_edge_t *edges,
                                          size_t count, int64_t until_ns)
{
    irr_decoder_edges(detector->decoder, edges, count);
    irr_decoder_advance(detector->decoder, until_ns);
    return detector->found;
}
