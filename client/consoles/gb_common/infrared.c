#include "client/consoles/gb_common/infrared.h"

/* An ideal sensor misses short pulses that games rely on seeing. */
#define SENSOR_TAIL_NS (20 * IRR_US)
#define SENSOR_FADE_NS (3 * IRR_MS)
/* The first is documented as a few hundred cycles at double speed. The second is an estimate. */
#define SWITCHING_ON_NS (30 * IRR_US)
#define SWITCHING_OFF_NS IRR_MS

enum {
    RP_LED = 0x01,
    RP_DARK = 0x02,
    RP_UNUSED = 0x3C,
    RP_READ_ENABLE = 0xC0,
    HUC_MODE_INFRARED = 0x0E,
    HUC_LED = 0x01,
    HUC_DARK = 0xC0,
};

static bool is_reading(uint8_t bits)
{
    return (bits & RP_READ_ENABLE) == RP_READ_ENABLE;
}

/* Just after reading is switched off, the sensor shows any light, even one that has faded. Once it
 * is on again it shows only fresh light. So a game can tell darkness, ambient and bright light. */
uint8_t gb_rp_read(console_t *console, int64_t time_ns, const gb_rp_t *rp)
{
    bool is_settled = time_ns >= rp->settles_ns;
    bool lit = is_reading(rp->bits) ? is_settled && port_sense(console, time_ns)
                                    : !is_settled && port_sense_unfaded(console, time_ns);
    return rp->bits | RP_UNUSED | (lit ? 0 : RP_DARK);
}

void gb_rp_write(console_t *console, int64_t time_ns, gb_rp_t *rp, uint8_t value)
{
    if (is_reading(value) != is_reading(rp->bits)) {
        rp->settles_ns = time_ns + (is_reading(value) ? SWITCHING_ON_NS : SWITCHING_OFF_NS);
    }
    rp->bits = value & (RP_READ_ENABLE | RP_LED);
    port_led(console, time_ns, value & RP_LED);
}

bool gb_huc_selects_port(uint8_t value)
{
    return (value & 0x0F) == HUC_MODE_INFRARED;
}

uint8_t gb_huc_port_read(console_t *console, int64_t time_ns)
{
    return HUC_DARK | port_sense_unfaded(console, time_ns);
}

void gb_huc_port_write(console_t *console, int64_t time_ns, uint8_t value)
{
    port_led(console, time_ns, value & HUC_LED);
}

irr_sensor_t gb_sensor(void)
{
    return (irr_sensor_t){SENSOR_TAIL_NS, SENSOR_FADE_NS};
}
