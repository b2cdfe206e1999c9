/* Carries light and transfers between the console's port and the driver, and shows them to
 * watchers. */
#pragma once

#include "proto/links/stand_in/state.h"

/* Connects the port's light and clock to the driver. */
void irr_stand_in_wire_port(stand_in_half_t *self);
/* Makes the stand-in the only other unit on the console's cable, with the lower seat as the parent.
 * Without `has_cable`, the cable is left as it is for a lone console. */
void irr_stand_in_wire_cable(stand_in_half_t *self, bool has_cable);
/* Makes the transfers before `time_ns`, which a child has missed. */
void irr_stand_in_skip_transfers(stand_in_half_t *self, int64_t time_ns);
void irr_stand_in_update_input_hold(stand_in_half_t *self);

/* The driver's `led` and `transferred`. */
void irr_stand_in_show_light(void *user, int64_t time_ns, bool on);
void irr_stand_in_show_transfer(void *user, int64_t time_ns, const irr_round_transfer_t *transfer);
