/* A serial port on the bridge's loop, which can be opened again after it has gone. */
#pragma once

#include "client/bridges/bridge.h"

#define SERIAL_PORT_OUTPUT_BYTES 8192

typedef struct {
    bridge_t *bridge;
    void (*received)(bridge_t *bridge, const uint8_t *bytes, size_t size);
    void (*lost)(bridge_t *bridge); /* the port has been closed */

    bool is_open, is_closing, is_backed_up;
    struct sp_port *port; /* NULL for a pseudo-terminal */
    int descriptor;
    uv_poll_t poll;
    uint8_t output[SERIAL_PORT_OUTPUT_BYTES];
    size_t output_size;
} serial_port_t;

/* Fill in the first three fields. Returns 0 or an errno value. */
int serial_port_open(serial_port_t *port, const char *path, int baud);
void serial_port_close(serial_port_t *port);

/* Queues bytes for the next flush. What does not fit is dropped, as if lost on the line. */
void serial_port_write(serial_port_t *port, const uint8_t *bytes, size_t size);
/* Starts to send what is queued. It also happens after each call of `received`. */
void serial_port_flush(serial_port_t *port);

/* Lists this computer's serial ports on standard error. */
void serial_port_list(void);
