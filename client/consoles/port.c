/* A console's calls to its port. */
#include "client/consoles/console.h"

static void stop_if_asked(console_t *console, int64_t time_ns)
{
    if (irrelay_port_until_ns(console->port) <= time_ns) {
        console->class->stop(console);
    }
}

void port_led(console_t *console, int64_t time_ns, bool on)
{
    console->led = on;
    irrelay_port_led(console->port, time_ns, on);
    stop_if_asked(console, time_ns);
}

bool port_sense(console_t *console, int64_t time_ns)
{
    bool is_lit = irrelay_port_sense(console->port, time_ns);
    stop_if_asked(console, time_ns);
    return is_lit;
}

bool port_sense_unfaded(console_t *console, int64_t time_ns)
{
    bool is_lit = irrelay_port_sense_unfaded(console->port, time_ns);
    stop_if_asked(console, time_ns);
    return is_lit;
}

int64_t port_next_rise(console_t *console, int64_t after_ns, int64_t until_ns)
{
    int64_t rise_ns = irrelay_port_next_rise(console->port, after_ns, until_ns);
    stop_if_asked(console, after_ns);
    return rise_ns;
}

void port_offer(console_t *console, int64_t time_ns, irrelay_offer_t offer)
{
    console->offer = offer;
    irrelay_port_offer(console->port, time_ns, &offer);
    stop_if_asked(console, time_ns);
}

bool port_is_child(const console_t *console)
{
    return irrelay_port_is_child(console->port);
}

bool port_others_ready(console_t *console, int64_t time_ns)
{
    bool are_ready = irrelay_port_others_ready(console->port, time_ns);
    stop_if_asked(console, time_ns);
    return are_ready;
}

irrelay_transfer_t port_start_transfer(console_t *console, int64_t time_ns, uint8_t baud)
{
    irrelay_transfer_t transfer;
    irrelay_port_start_transfer(console->port, time_ns, baud, &transfer);
    stop_if_asked(console, time_ns);
    return transfer;
}

bool port_next_transfer(console_t *console, int64_t from_ns, int64_t time_ns,
                        irrelay_transfer_t *transfer)
{
    bool has_begun = irrelay_port_next_transfer(console->port, from_ns, time_ns, transfer);
    stop_if_asked(console, time_ns);
    return has_begun;
}

bool port_has_serial(const console_t *console)
{
    return irrelay_port_has_serial(console->port);
}

void port_serial_offer(console_t *console, int64_t time_ns, irrelay_serial_offer_t offer)
{
    irrelay_port_serial_offer(console->port, time_ns, &offer);
    stop_if_asked(console, time_ns);
}

uint32_t port_serial_swap(console_t *console, int64_t time_ns, uint32_t word)
{
    uint32_t reply = irrelay_port_serial_swap(console->port, time_ns, word);
    stop_if_asked(console, time_ns);
    return reply;
}

bool port_serial_receive(console_t *console, int64_t time_ns, uint32_t *word)
{
    bool has_come = irrelay_port_serial_receive(console->port, time_ns, word);
    stop_if_asked(console, time_ns);
    return has_come;
}

bool port_serial_is_in_low(console_t *console, int64_t time_ns)
{
    bool is_low = irrelay_port_serial_is_in_low(console->port, time_ns);
    stop_if_asked(console, time_ns);
    return is_low;
}
