#include "client/consoles/gb_common/infrared.h"

/* An ideal sensor misses short pulses that games rely on seeing. */
#define SENSOR_TAIL_NS (20 * IRR_US)
#define SENSOR_FADE_NS (3 * IRR_MS)

enum {
    RP_LED = 0x01,
    RP_DARK = 0x02,
    RP_UNUSED = 0x3C,
    RP_READ_ENABLE = 0xC0,
    HUC_MODE_INFRARED = 0x0E,
    HUC_LED = 0x01,
    HUC_DARK = 0xC0,
};

uint8_t gb_rp_read(console_t *console, int64_t time_ns, uint8_t rp)
{
    bool lit = (rp & RP_READ_ENABLE) == RP_READ_ENABLE && port_sense(console, time_ns);
    return rp | RP_UNUSED | (lit ? 0 : RP_DARK);
}

uint8_t gb_rp_write(console_t *console, int64_t time_ns, uint8_t value)
{
    port_led(console, time_ns, value & RP_LED);
    return value & (RP_READ_ENABLE | RP_LED);
}

bool gb_huc_selects_port(uint8_t value)
{
    return (value & 0x0F) == HUC_MODE_INFRARED;
}

uint8_t gb_huc_port_read(console_t *console, int64_t time_ns)
{
    return HUC_DARK | port_sense(console, time_ns);
}

void gb_huc_port_write(console_t *console, int64_t time_ns, uint8_t value)
{
    port_led(console, time_ns, value & HUC_LED);
}

irr_sensor_t gb_sensor(bool has_huc)
{
    return (irr_sensor_t){SENSOR_TAIL_NS, has_huc ? 0 : SENSOR_FADE_NS};
}
