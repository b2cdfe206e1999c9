/* The AGB-006 infrared adapter, which a game drives through the serial port's four pins. Its LED
 * is on SO, and its sensor pulls SI low when light rises. */
#include "client/consoles/mgba_gba/gba_machine.h"

enum {
    RCNT_OUTPUTS_SHIFT = 4,
    RCNT_IRQ = 1 << 8,
};

#define WAKE_NS (2 * IRR_MS)
#define BLIND_AFTER_LED_NS (500 * IRR_US) /* its own LED saturates the sensor */

static void interrupt(machine_t *machine, uint32_t cycles_late)
{
    GBARaiseIRQ(machine->board, GBA_IRQ_SIO, cycles_late);
}

/* Asks a little way ahead, so that the interrupt can come in its exact cycle. */
static void schedule_next_poll(machine_t *machine)
{
    adapter_t *adapter = &machine->live.adapter;
    int64_t until_ns = adapter->seen_ns + IRRELAY_MAX_LOOK_AHEAD_NS;
    int64_t rise_ns = port_next_rise(&machine->console, adapter->seen_ns, until_ns);
    adapter->rising = rise_ns != IRR_NEVER;
    adapter->seen_ns = irr_min(rise_ns, until_ns);
    machine_schedule(machine, &adapter->poll, ns_to_cycles(adapter->seen_ns));
}

static void on_poll(struct mTiming *timing, void *context, uint32_t cycles_late)
{
    (void)timing;
    machine_t *machine = context;
    const adapter_t *adapter = &machine->live.adapter;
    if (adapter->rising && adapter->seen_ns >= adapter->blind_until_ns) {
        interrupt(machine, cycles_late);
    }
    schedule_next_poll(machine);
}

static void set_listening(machine_t *machine, bool listening)
{
    adapter_t *adapter = &machine->live.adapter;
    if (listening && !adapter->listening) {
        adapter->seen_ns = machine_ns(machine);
        schedule_next_poll(machine);
    } else if (!listening && adapter->listening) {
        mTimingDeschedule(&machine->board->timing, &adapter->poll);
    }
    adapter->listening = listening;
}

void gba_adapter_after_write(machine_t *machine, unsigned pins)
{
    adapter_t *adapter = &machine->live.adapter;
    struct GBASIO *sio = &machine->board->sio;
    int64_t now_ns = machine_ns(machine);
    unsigned outputs = sio->rcnt >> RCNT_OUTPUTS_SHIFT & PINS;
    unsigned levels = (pins | ~outputs) & PINS; /* inputs are pulled high */
    bool general = sio->mode == SIO_GPIO;
    if (general) {
        sio->rcnt = (uint16_t)((sio->rcnt & ~PINS) | levels);
    }

    bool awake = general && (levels & (PIN_SD | PIN_SC)) == PIN_SD;
    if (awake && !adapter->awake) {
        adapter->blind_until_ns = now_ns + WAKE_NS;
    }
    adapter->awake = awake;

    /* Games test for the adapter by its echo without waiting for it to wake, so the LED and the
     * echo work at once. */
    bool lit = awake && (outputs & levels & PIN_SO);
    bool interrupts = awake && (sio->rcnt & RCNT_IRQ) && !(outputs & PIN_SI);
    if (lit != machine->console.led) {
        adapter->blind_until_ns = irr_max(adapter->blind_until_ns, now_ns + BLIND_AFTER_LED_NS);
        if (lit && interrupts) {
            interrupt(machine, 0);
        }
        port_led(&machine->console, now_ns, lit);
    }
    set_listening(machine, interrupts && !lit);
}

void gba_adapter_attach(machine_t *machine)
{
    machine->live.adapter.poll =
        (struct mTimingEvent){machine, on_poll, .priority = EVENT_PRIORITY};
}
