/* A simulated Nano with its host in the same process, and a lamp and a light meter in front of it.
 */
#pragma once

#include "proto/dongle/host.h"
#include "tests/dongle/nano.h"

#define RIG_MAX_EDGES 12000
#define RIG_MAX_REPORTS 512

typedef struct {
    irrelay_edge_t edges[RIG_MAX_EDGES];
    size_t count;
} rig_edges_t;

/* All times in here are the Nano's. */
typedef struct {
    model_t meter; /* first, so that it leads back to the rig */
    nano_t nano;
    irr_dongle_t host;
    irr_steps_t steps;
    delay_line_t to_host;
    int64_t usb_ns;  /* each way */
    int64_t skew_ns; /* the host's clock less the Nano's */

    rig_edges_t shone; /* by the lamp: fill it in, and call rig_shine() */
    size_t next_shone;
    rig_edges_t played, heard; /* by the dongle's LED, and by its host */
    irr_step_report_t reports[RIG_MAX_REPORTS];
    size_t report_count;
    unsigned faults, word_records;
    uint16_t words[2]; /* of the last such record */

    /* Counted down with each byte; the one that takes it to 0 is damaged. */
    int64_t damage_down, damage_up;
} rig_t;

/* Returns it started, with 2 ms of USB each way. */
rig_t *rig_new(irr_dongle_mode_t mode, uint8_t flags);
/* Also checks that the UART never overran and that the stack had room to spare. */
void rig_free(rig_t *rig);
void rig_run(rig_t *rig, int64_t span_ns);
int64_t rig_now_ns(const rig_t *rig);

void rig_add_pulse(rig_edges_t *edges, int64_t rise_ns, int64_t light_ns);
void rig_shine(rig_t *rig);
void rig_step(rig_t *rig, irr_step_t step);
