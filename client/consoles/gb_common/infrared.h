/* The rules of a Game Boy's infrared ports: the Game Boy Color's RP register, and the port of a
 * HuC-1 or HuC-3 cartridge, which takes the place of the cartridge's RAM while it is selected. */
#pragma once

#include "client/consoles/console.h"

#define GB_RP_ADDRESS 0xFF56

/* `rp` is what gb_rp_write() last returned, or 0 after power-on. */
uint8_t gb_rp_read(console_t *console, int64_t time_ns, uint8_t rp);
/* Returns the bits that the register keeps. */
uint8_t gb_rp_write(console_t *console, int64_t time_ns, uint8_t value);

/* Whether writing `value` below 0x2000 selects a HuC's port. */
bool gb_huc_selects_port(uint8_t value);
uint8_t gb_huc_port_read(console_t *console, int64_t time_ns);
void gb_huc_port_write(console_t *console, int64_t time_ns, uint8_t value);

/* The sensor that the game reads: the cartridge's if it has one, and otherwise the console's. */
irr_sensor_t gb_sensor(bool has_huc);
