#include "proto/protocols/tcg/coding.h"

void irr_tcg_encode_byte(irr_train_t *train, uint8_t byte)
{
    int64_t start_ns = train->now_ns;
    unsigned dark_cells = (unsigned)byte << 1;
    for (int cell = 0; cell < IRR_TCG_BYTE_CELLS; cell++) {
        if (!(dark_cells >> cell & 1)) {
            train->now_ns = start_ns + cell * IRR_TCG_CELL_NS;
            irr_train_pulse(train, IRR_TCG_PULSE_NS, IRR_TCG_CELL_NS);
        }
    }
    train->now_ns = start_ns + IRR_TCG_BYTE_NS;
}

void irr_tcg_encode_block(irr_train_t *train, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        irr_tcg_encode_byte(train, data[i]);
    }
    irr_tcg_encode_byte(train, irr_tcg_checksum(data, size));
}

uint8_t irr_tcg_checksum(const uint8_t *data, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum -= data[i];
    }
    return (uint8_t)sum;
}
