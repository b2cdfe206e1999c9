#include "proto/links/rollback/rewrites.h"

void irr_rewrites_add(irr_rewrites_t *rewrites, uint64_t number, int64_t time_ns)
{
    /* Whoever has not seen an earlier message has not seen this one either, so those that reach no
     * further back than this one add nothing. */
    while (rewrites->end > rewrites->first &&
           rewrites->ring[(rewrites->end - 1) % IRR_REWRITES].time_ns >= time_ns) {
        rewrites->end--;
    }
    if (rewrites->end - rewrites->first == IRR_REWRITES) {
        int64_t oldest_ns = rewrites->ring[rewrites->first++ % IRR_REWRITES].time_ns;
        rewrites->ring[rewrites->first % IRR_REWRITES].time_ns = oldest_ns;
    }
    rewrites->ring[rewrites->end % IRR_REWRITES].number = number;
    rewrites->ring[rewrites->end++ % IRR_REWRITES].time_ns = time_ns;
}

int64_t irr_rewrites_since(const irr_rewrites_t *rewrites, uint64_t ack)
{
    int64_t time_ns = IRR_NEVER;
    for (uint64_t i = rewrites->end;
         i > rewrites->first && rewrites->ring[(i - 1) % IRR_REWRITES].number > ack; i--) {
        time_ns = rewrites->ring[(i - 1) % IRR_REWRITES].time_ns;
    }
    return time_ns;
}
