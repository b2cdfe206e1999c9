#include "proto/protocols/zoids/coding.h"

#define FLASH_NS (4 * IRR_US)
#define ZERO_NS (305 * IRR_US)
#define ONE_NS (780 * IRR_US)
#define PAUSE_NS (114 * IRR_MS)

static void encode_burst(irr_train_t *train, int64_t gap_ns)
{
    for (int flash = 1; flash < IRR_ZOIDS_BURST_FLASHES; flash++) {
        irr_train_pulse(train, FLASH_NS, IRR_ZOIDS_FLASH_PERIOD_NS);
    }
    irr_train_pulse(train, FLASH_NS, gap_ns);
}

void irr_zoids_encode(irr_train_t *train, uint16_t code)
{
    for (int bit = IRR_ZOIDS_BITS - 1; bit >= 0; bit--) {
        encode_burst(train, code >> bit & 1 ? ONE_NS : ZERO_NS);
    }
    encode_burst(train, PAUSE_NS);
}
