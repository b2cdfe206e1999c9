#include "proto/protocols/raw/lights.h"

#define NEC_CARRIER_HZ 38000
#define NEC_REPEAT_NS (108 * IRR_MS)
#define LAMP_DUTY_PERCENT 70

void irr_raw_encode_nec(irr_train_t *train, uint8_t address, uint8_t command)
{
    const uint8_t bytes[] = {address, (uint8_t)~address, command, (uint8_t)~command};
    int64_t durations_ns[2 * IRR_NEC_BITS + 3] = {IRR_NEC_LEAD_NS, IRR_NEC_LEAD_SPACE_NS};
    size_t count = 2;
    for (int bit = 0; bit < IRR_NEC_BITS; bit++) {
        durations_ns[count++] = IRR_NEC_MARK_NS;
        durations_ns[count++] =
            bytes[bit / 8] >> bit % 8 & 1 ? IRR_NEC_ONE_SPACE_NS : IRR_NEC_MARK_NS;
    }
    durations_ns[count++] = IRR_NEC_MARK_NS;
    int64_t end_ns = train->now_ns + NEC_REPEAT_NS;
    irr_raw_encode(train, durations_ns, count, (irr_carrier_t){NEC_CARRIER_HZ});
    train->now_ns = end_ns;
}

void irr_raw_encode_lamp(irr_train_t *train, int flicker_hz)
{
    irr_raw_encode_mark(train, IRR_LAMP_NS, (irr_carrier_t){flicker_hz, LAMP_DUTY_PERCENT});
    train->now_ns += 2 * IRR_RAW_GAP_NS;
}
