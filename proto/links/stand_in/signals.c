#include "proto/links/stand_in/signals.h"

#include "proto/base/absent_word.h"

#define BAUD_115200 3

enum {
    PARENT,
    CHILD,
    UNITS
};

void irr_stand_in_update_input_hold(stand_in_half_t *self)
{
    self->runner->is_input_held = self->is_quitting || irr_driver_holds_input(self->driver);
}

static void stop_if_asked(stand_in_half_t *self)
{
    irr_stand_in_update_input_hold(self);
    if (irr_driver_pace(self->driver) != self->pace ||
        irr_driver_request(self->driver) != IRR_REQUEST_NONE) {
        irr_runner_stop(self->runner);
    }
}

/* ---- Light ---- */

static void note_edge(stand_in_half_t *self, int64_t time_ns, uint8_t side, bool on)
{
    if (!self->is_marked) {
        irr_trace_edge(&self->trace, time_ns, side, on);
        irr_host_count_edge(self->host, time_ns, time_ns + irr_host_wall_offset_ns(self->host));
    }
}

void irr_stand_in_show_light(void *user, int64_t time_ns, bool on)
{
    stand_in_half_t *self = user;
    irr_light_add(&self->light, time_ns - self->undone_ns, on);
    note_edge(self, time_ns - self->undone_ns, self->partner, on);
}

static void advance(void *user, int64_t time_ns)
{
    irr_driver_advance(((stand_in_half_t *)user)->driver, time_ns);
}

static void led(void *user, int64_t time_ns, bool on)
{
    stand_in_half_t *self = user;
    irr_driver_advance(self->driver, time_ns + self->undone_ns);
    note_edge(self, time_ns, self->seat, on);
    self->last_edge_ns = time_ns;
    irr_driver_light(self->driver, time_ns + self->undone_ns, on);
    stop_if_asked(self);
}

/* Brings the stand-in's light up to `time_ns`, moving its clock no further than that needs. */
static void catch_up(stand_in_half_t *self, int64_t time_ns)
{
    for (int64_t next_ns;
         (next_ns = irr_driver_next_ns(self->driver)) <= time_ns + self->undone_ns;) {
        irr_driver_advance(self->driver, next_ns);
        stop_if_asked(self);
    }
}

static bool sense(void *user, int64_t time_ns)
{
    stand_in_half_t *self = user;
    catch_up(self, time_ns);
    return irr_light_sense(&self->light, &self->runner->sensor, time_ns);
}

static bool sense_unfaded(void *user, int64_t time_ns)
{
    stand_in_half_t *self = user;
    catch_up(self, time_ns);
    const irr_sensor_t sensor = irr_sensor_unfaded(self->runner->sensor);
    return irr_light_sense(&self->light, &sensor, time_ns);
}

static int64_t next_rise(void *user, int64_t after_ns, int64_t until_ns)
{
    stand_in_half_t *self = user;
    catch_up(self, until_ns);
    return irr_light_next_rise(&self->light, &self->runner->sensor, after_ns, until_ns);
}

void irr_stand_in_wire_port(stand_in_half_t *self)
{
    irrelay_port_t *port = &self->runner->port;
    port->wiring = (irr_wiring_t){self, advance, led, sense, next_rise, sense_unfaded};
    irr_driver_light(self->driver, irr_runner_time_ns(self->runner), port->outputs.led);
}

/* ---- The cable ---- */

static irrelay_transfer_t make_transfer(int64_t start_ns, uint16_t parent_word, uint16_t child_word)
{
    return (irrelay_transfer_t){
        .start_ns = start_ns,
        .baud = BAUD_115200,
        .units = UNITS,
        .words = {parent_word, child_word, IRR_ABSENT_WORD, IRR_ABSENT_WORD},
    };
}

void irr_stand_in_show_transfer(void *user, int64_t time_ns, const irr_round_transfer_t *transfer)
{
    irrelay_transfer_t shown = make_transfer(time_ns, transfer->parent_word, transfer->child_word);
    irr_trace_transfer(&((stand_in_half_t *)user)->trace, &shown);
}

static void start_transfer(void *user, irrelay_transfer_t *transfer)
{
    stand_in_half_t *self = user;
    transfer->units = UNITS;
    transfer->gates[CHILD] = 0;
    transfer->words[CHILD] =
        irr_driver_transfer(self->driver, transfer->start_ns, transfer->words[PARENT]);
    irr_trace_transfer(&self->trace, transfer);
    stop_if_asked(self);
}

void irr_stand_in_skip_transfers(stand_in_half_t *self, int64_t time_ns)
{
    for (int64_t start_ns; (start_ns = irr_driver_next_transfer_ns(self->driver)) < time_ns;) {
        irr_driver_transfer(self->driver, start_ns, IRR_ABSENT_WORD);
    }
}

static bool next_transfer(void *user, int64_t from_ns, int64_t time_ns,
                          irrelay_transfer_t *transfer)
{
    stand_in_half_t *self = user;
    irr_stand_in_skip_transfers(self, irr_min(from_ns, time_ns));
    int64_t start_ns = irr_driver_next_transfer_ns(self->driver);
    if (start_ns >= time_ns) {
        return false;
    }
    uint16_t word = self->runner->port.outputs.offer.word;
    *transfer = make_transfer(start_ns, irr_driver_transfer(self->driver, start_ns, word), word);
    transfer->position = CHILD;
    irr_trace_transfer(&self->trace, transfer);
    stop_if_asked(self);
    return true;
}

void irr_stand_in_wire_cable(stand_in_half_t *self, bool has_cable)
{
    irr_wiring_t *wiring = &self->runner->port.wiring;
    bool is_parent = self->seat < self->partner;
    irr_driver_set_parent(self->driver, is_parent);
    self->trace.is_of_cable = has_cable;
    wiring->is_child = has_cable && !is_parent;
    wiring->start_transfer = has_cable ? start_transfer : NULL;
    wiring->next_transfer = has_cable ? next_transfer : NULL;
}
