/* A serial port on the bridge's loop, which can be opened again after it has gone. */
#pragma once

#include "client/bridges/bridge.h"

#define SERIAL_PORT_OUTPUT_BYTES 8192
/* Opening the port resets an Arduino, and its boot loader then listens for less than this. It would
 * hear our bytes as commands of its own, of which one erases the firmware. */
#define SERIAL_BOOT_LOADER_MS 2000

typedef struct {
    bridge_t *bridge;
    void (*received)(bridge_t *bridge, const uint8_t *bytes, size_t size);
    void (*lost)(bridge_t *bridge); /* the port has been closed */

    bool is_open, is_closing, is_backed_up;
    bool has_other_reader;  /* another program has taken bytes that were meant for us */
    int64_t quiet_until_ns; /* nothing is written before this */
    struct sp_port *port;   /* NULL for a pseudo-terminal */
    int descriptor;
    uv_poll_t poll;
    uint8_t output[SERIAL_PORT_OUTPUT_BYTES];
    size_t output_size;
} serial_port_t;

/* Fill in the first three fields. Returns 0 or an errno value, which is EBUSY if another program
 * has the port. The port then keeps quiet for SERIAL_BOOT_LOADER_MS. */
int serial_port_open(serial_port_t *port, const char *path, int baud);
void serial_port_close(serial_port_t *port);

void serial_port_keep_quiet(serial_port_t *port, int64_t duration_ms);
bool serial_port_is_quiet(const serial_port_t *port);

/* Queues bytes for the next flush. While the port keeps quiet, or if they do not fit, they are
 * dropped as if lost on the line. */
void serial_port_write(serial_port_t *port, const uint8_t *bytes, size_t size);
/* Starts to send what is queued. It also happens after each call of `received`. */
void serial_port_flush(serial_port_t *port);

/* Lists this computer's serial ports on standard error. */
void serial_port_list(void);
