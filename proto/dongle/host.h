/* The host's end of a dongle's serial line: bytes in, events and bytes out.
 *
 * All times are on the dongle's clock. They continue from one START to the next, so they never go
 * back, even when the dongle was unplugged. Callbacks may send commands.
 */
#pragma once

#include "proto/dongle/framing.h"
#include "proto/dongle/steps.h"

/* A fault that the host finds, beside the dongle's own. */
#define IRR_DONGLE_LOST_REPORT 0x100

typedef struct {
    void (*write)(void *user, const uint8_t *bytes, size_t size);
    /* The dongle answered START, and takes commands. It has no steps, and sees darkness. */
    void (*hello)(void *user);
    /* These three may be NULL, and come in order of time. */
    void (*light)(void *user, int64_t time_ns, bool on);
    void (*step_report)(void *user, const irr_step_report_t *report);
    void (*words)(void *user, uint8_t record, uint16_t first, uint16_t second);
    /* The end of a report: all before `now_ns` has been reported. */
    void (*advance)(void *user, unsigned faults);
    void *user;
} irr_dongle_sink_t;

typedef struct {
    irr_dongle_sink_t sink;
    irr_frame_reader_t reader;
    bool greeted, has_time;
    uint8_t version, modes; /* from HELLO; bit n of `modes` is irr_dongle_mode_t n */
    uint16_t window;

    int64_t now_ns; /* `hello` may move it on */
    uint32_t now_ticks;
    int64_t trip_ns; /* from a report to the arrival of its answer, lately; 0 at first */
    uint8_t next_report;

    irr_step_packer_t packer;
    uint8_t generation;          /* of the last CLEAR that was sent */
    uint8_t reported_generation; /* of the last REACHED, and so of the transfers after it */
    uint8_t command, obeyed;     /* the numbers of the last command sent, and of the last obeyed */
    uint16_t room;               /* in the dongle's queue after that */
    uint16_t step_bytes_sent[256]; /* the bytes of steps sent up to each command */
} irr_dongle_t;

void irr_dongle_init(irr_dongle_t *dongle, irr_dongle_sink_t sink);
/* Starts the dongle afresh. Repeat it until `hello` is called; commands are dropped until then. */
void irr_dongle_start(irr_dongle_t *dongle, irr_dongle_mode_t mode, uint8_t flags);
/* The dongle has gone: drops commands until it has been started again. */
void irr_dongle_forget(irr_dongle_t *dongle);
/* Takes any bytes from the line. */
void irr_dongle_receive(irr_dongle_t *dongle, const uint8_t *bytes, size_t size);

/* Sends and pops as many steps as the dongle has room for. Call it again after each report. */
void irr_dongle_feed(irr_dongle_t *dongle, irr_steps_t *steps);
void irr_dongle_set_slot(irr_dongle_t *dongle, uint16_t kind, uint16_t chip);
void irr_dongle_transfer(irr_dongle_t *dongle, uint16_t word);
