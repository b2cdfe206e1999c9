#include "client/bridges/serial/serial_port.h"

#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <termios.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/serial.h>
#include <sys/ioctl.h>
#endif

/* An FTDI adapter holds bytes back for 16 ms unless it is asked not to. Others ignore this. */
static void ask_for_low_latency(int descriptor)
{
#ifdef __linux__
    struct serial_struct settings;
    if (ioctl(descriptor, TIOCGSERIAL, &settings) == 0) {
        settings.flags |= ASYNC_LOW_LATENCY;
        ioctl(descriptor, TIOCSSERIAL, &settings);
    }
#else
    (void)descriptor;
#endif
}

/* Returns 0 or an errno value. The lock is the one that other serial programs respect. */
static int claim(int descriptor)
{
    struct termios settings;
    if (tcgetattr(descriptor, &settings) != 0) {
        return errno;
    }
    /* DTR stays up after closing, so that the next start does not reset a gate under its game.
     * libserialport has just set this flag, so it is cleared even if the port is another's. */
    settings.c_cflag &= ~(tcflag_t)HUPCL;
    if (tcsetattr(descriptor, TCSANOW, &settings) != 0 ||
        flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
        return errno == EWOULDBLOCK ? EBUSY : errno;
    }
    return 0;
}

static int error_of(enum sp_return result)
{
    if (result == SP_OK) {
        return 0;
    }
    int error = result == SP_ERR_FAIL ? sp_last_error_code() : ENOTSUP;
    return error == EWOULDBLOCK ? EBUSY : error; /* later versions take the lock themselves */
}

static enum sp_return configure(struct sp_port *sp, int baud)
{
    enum sp_return result = sp_set_baudrate(sp, baud);
    result = result ? result : sp_set_bits(sp, 8);
    result = result ? result : sp_set_parity(sp, SP_PARITY_NONE);
    result = result ? result : sp_set_stopbits(sp, 1);
    return result ? result : sp_set_flowcontrol(sp, SP_FLOWCONTROL_NONE);
}

static int open_port(serial_port_t *port, int baud)
{
    struct sp_port *sp = port->port;
    int error = error_of(sp_open(sp, SP_MODE_READ_WRITE));
    bool opened = !error;
    error = error ? error : error_of(sp_get_port_handle(sp, &port->descriptor));
    if (!error) {
        error = claim(port->descriptor);
    }
    error = error ? error : error_of(configure(sp, baud));
    if (!error) {
        ask_for_low_latency(port->descriptor);
        return 0;
    }
    if (opened) {
        sp_close(sp);
    }
    sp_free_port(sp);
    return error;
}

/* libserialport refuses pseudo-terminals, which is how socat and simulators offer a port. */
static int open_terminal(serial_port_t *port, const char *path)
{
    port->port = NULL;
    port->descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port->descriptor < 0) {
        return errno;
    }
    int error = claim(port->descriptor);
    struct termios settings;
    if (!error && tcgetattr(port->descriptor, &settings) == 0) {
        cfmakeraw(&settings);
        if (tcsetattr(port->descriptor, TCSANOW, &settings) == 0) {
            return 0;
        }
    }
    error = error ? error : errno;
    close(port->descriptor);
    return error;
}

static void on_closed(uv_handle_t *handle)
{
    serial_port_t *port = handle->data;
    port->is_closing = false;
}

void serial_port_close(serial_port_t *port)
{
    if (!port->is_open) {
        return;
    }
    port->is_open = false;
    port->is_closing = true;
    uv_close((uv_handle_t *)&port->poll, on_closed);
    if (port->port) {
        sp_close(port->port);
        sp_free_port(port->port);
    } else {
        close(port->descriptor);
    }
}

static bool has_hung_up(const serial_port_t *port)
{
    struct pollfd state = {.fd = port->descriptor};
    return poll(&state, 1, 0) > 0;
}

/* The port was readable, is still there, and had nothing to read. */
static void note_other_reader(serial_port_t *port)
{
    if (!port->has_other_reader) {
        bridge_say(port->bridge, "the port is busy: another program is reading it too. Close any "
                                 "serial monitor, and keep ModemManager away from the dongle.");
    }
    port->has_other_reader = true;
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    serial_port_t *port = poll->data;
    if (status < 0 || events & UV_READABLE) {
        uint8_t bytes[1024];
        ssize_t size = port->port ? sp_nonblocking_read(port->port, bytes, sizeof bytes)
                                  : read(port->descriptor, bytes, sizeof bytes);
        if (status < 0 || (size <= 0 && has_hung_up(port))) {
            serial_port_close(port);
            port->lost(port->bridge);
            return;
        }
        if (size > 0) {
            port->received(port->bridge, bytes, (size_t)size);
        } else {
            note_other_reader(port);
        }
    }
    serial_port_flush(port);
}

int serial_port_open(serial_port_t *port, const char *path, int baud)
{
    if (port->is_closing) {
        return EBUSY;
    }
    /* libserialport does not follow links, such as those in /dev/serial/by-id. */
    char *real_path = realpath(path, NULL);
    if (!real_path) {
        return errno;
    }
    int error = sp_get_port_by_name(real_path, &port->port) == SP_OK
                    ? open_port(port, baud)
                    : open_terminal(port, real_path);
    free(real_path);
    if (!error) {
        port->is_open = true;
        port->is_backed_up = false;
        port->has_other_reader = false;
        serial_port_keep_quiet(port, SERIAL_BOOT_LOADER_MS);
        uv_poll_init(&port->bridge->loop, &port->poll, port->descriptor);
        port->poll.data = port;
        uv_poll_start(&port->poll, UV_READABLE, on_ready);
    }
    return error;
}

void serial_port_keep_quiet(serial_port_t *port, int64_t duration_ms)
{
    port->quiet_until_ns = irrelay_now_ns() + duration_ms * IRR_MS;
    port->output_size = 0;
}

bool serial_port_is_quiet(const serial_port_t *port)
{
    return irrelay_now_ns() < port->quiet_until_ns;
}

void serial_port_write(serial_port_t *port, const uint8_t *bytes, size_t size)
{
    if (port->is_open && !serial_port_is_quiet(port) &&
        size <= sizeof port->output - port->output_size) {
        memcpy(port->output + port->output_size, bytes, size);
        port->output_size += size;
    }
}

void serial_port_flush(serial_port_t *port)
{
    if (!port->is_open || port->output_size == 0) {
        return;
    }
    /* A port that has failed also shows it to the reader. */
    ssize_t size = port->port ? sp_nonblocking_write(port->port, port->output, port->output_size)
                              : write(port->descriptor, port->output, port->output_size);
    if (size > 0) {
        port->output_size -= (size_t)size;
        memmove(port->output, port->output + size, port->output_size);
    }
    if (port->is_backed_up != (port->output_size > 0)) {
        port->is_backed_up = !port->is_backed_up;
        uv_poll_start(&port->poll, UV_READABLE | (port->is_backed_up ? UV_WRITABLE : 0), on_ready);
    }
}

void serial_port_list(void)
{
    struct sp_port **ports;
    if (sp_list_ports(&ports) != SP_OK) {
        return;
    }
    fputs(ports[0] ? "This computer's serial ports:\n" : "This computer has no serial port now.\n",
          stderr);
    for (size_t i = 0; ports[i]; i++) {
        const char *description = sp_get_port_description(ports[i]);
        fprintf(stderr, "  %-16s %s\n", sp_get_port_name(ports[i]), description ? description : "");
    }
    sp_free_port_list(ports);
}
