/* What the dongle tells its host. A report's records go out as they are made, and the report is
 * closed about every millisecond. A record that finds the line backed up is a fault. */
#pragma once

#include "client/firmware/board.h"

typedef struct {
    uint8_t command; /* the number of the last one obeyed */
    uint16_t room;   /* in the queue of steps */
    uint16_t trip;
} report_state_t;

/* Cuts off any open report, answers START, and opens the next. */
void report_hello(ticks_t now);
void report_edge(uint16_t time, bool on);
void report_record(uint8_t type, uint16_t first, uint16_t second);

bool report_is_due(ticks_t now);
/* Promises that everything before `now` has been reported, and opens the next report. */
void report_close(ticks_t now, const report_state_t *state);
