/* An Arduino Nano under simavr, running the real firmware. Times are simulated nanoseconds. */
#pragma once

#include "tests/models/delay_line.h"
#include "tests/models/model.h"

typedef enum {
    WIRE_SD = 1 << 2,
    WIRE_SC = 1 << 3,
    WIRE_SI = 1 << 4, /* the dongle's, so the far end's SO */
    WIRE_SO = 1 << 5,
} wire_t;

/* What is at the other end of the link cable. */
typedef struct far_end far_end_t;
struct far_end {
    /* Called when `wake_ns` comes, and when a wire changes. */
    void (*run)(far_end_t *end);
    int64_t now_ns, wake_ns;
    unsigned low;   /* the wire_t bits that either end pulls low */
    unsigned pulls; /* those that this end does */
};

typedef struct {
    /* A byte has left its serial port. */
    void (*sent)(void *user, uint8_t byte);
    void *user;

    struct avr_t *avr;
    struct avr_uart_t *uart;
    delay_line_t arriving;
    int64_t line_free_ns;
    model_t *console;
    far_end_t *far_end;
    unsigned pulls; /* the dongle's, on the cable */
    bool anode, cathode;
    unsigned static_end; /* the address after its variables */
    unsigned overruns;   /* bytes that a real UART would have dropped */
} nano_t;

/* Fill in the first two fields. It must not move afterwards. */
void nano_power_on(nano_t *nano);
void nano_power_off(nano_t *nano);
/* Puts a console in front of its LED and sensor, or plugs in a cable. */
void nano_face(nano_t *nano, model_t *console);
void nano_plug(nano_t *nano, far_end_t *far_end);

/* The byte starts down the line at `time_ns`, or when those before it have gone. */
void nano_receive(nano_t *nano, int64_t time_ns, uint8_t byte);
int64_t nano_now_ns(const nano_t *nano);
void nano_run_until(nano_t *nano, int64_t time_ns);
/* How many bytes lie between the variables and the deepest that the stack has been. */
unsigned nano_spare_stack(const nano_t *nano);
/* When the firmware's clock read zero. Ask within 32 ms of powering on. */
int64_t nano_timer_start_ns(const nano_t *nano);
