/* Entry points through which wasm.test.mjs runs proto/ where `long` and pointers have 32 bits. */
#include "proto/dongle/steps.h"

uint32_t probe_dongle_ticks(int64_t light_ns);

/* How many ticks a dongle is told to keep its LED on for. */
uint32_t probe_dongle_ticks(int64_t light_ns)
{
    uint8_t op[1 + sizeof(uint32_t)] = {0};
    irr_writer_t out = irr_writer(op, sizeof op);
    irr_step_packer_t packer = {0};
    irr_step_pack(&packer, &(irr_step_t){.kind = IRR_STEP_ON, .ns = light_ns}, 0, 0, &out);
    irr_reader_t in = irr_reader(op + 1, sizeof(uint32_t));
    uint32_t low = irr_read_u16(&in);
    return (uint32_t)irr_read_u16(&in) << 16 | low;
}
