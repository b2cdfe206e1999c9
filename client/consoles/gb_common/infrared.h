/* The rules of a Game Boy's infrared ports: the Game Boy Color's RP register, and the port of a
 * HuC-1 or HuC-3 cartridge, which takes the place of the cartridge's RAM while it is selected. */
#pragma once

#include "client/consoles/console.h"

#define GB_RP_ADDRESS 0xFF56

/* All zeros after power-on. It has no padding, so that equal states are equal bytes. */
typedef struct {
    int64_t settles_ns; /* when the last switching of the sensor, on or off, is over */
    uint8_t bits;
    uint8_t unused[7];
} gb_rp_t;

uint8_t gb_rp_read(console_t *console, int64_t time_ns, const gb_rp_t *rp);
void gb_rp_write(console_t *console, int64_t time_ns, gb_rp_t *rp, uint8_t value);

/* Whether writing `value` below 0x2000 selects a HuC's port. */
bool gb_huc_selects_port(uint8_t value);
uint8_t gb_huc_port_read(console_t *console, int64_t time_ns);
void gb_huc_port_write(console_t *console, int64_t time_ns, uint8_t value);

/* RP's sensor. A cartridge's has the same tail, and never fades. */
irr_sensor_t gb_sensor(void);
