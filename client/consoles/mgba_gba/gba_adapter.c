/* The AGB-006 infrared adapter, which a game drives through the serial port's four pins. */
#include "client/consoles/mgba_gba/gba_machine.h"

enum {
    PIN_SC = 1 << 0,
    PIN_SD = 1 << 1,
    PIN_SI = 1 << 2, /* falls when light rises */
    PIN_SO = 1 << 3, /* the LED */
    PINS = 0xF,
    RCNT_OUTPUTS_SHIFT = 4,
    RCNT_IRQ = 1 << 8,
};

#define WAKE_NS (2 * IRR_MS)
#define DAZZLE_NS (500 * IRR_US) /* its own light blinds it for this long */

static void interrupt(machine_t *machine, uint32_t cycles_late)
{
    GBARaiseIRQ(machine->board, GBA_IRQ_SIO, cycles_late);
}

/* Asks a little way ahead, so that the interrupt can come in its exact cycle. */
static void look_ahead(machine_t *machine)
{
    adapter_t *adapter = &machine->live.adapter;
    int64_t until_ns = adapter->seen_ns + CONSOLE_POLL_NS;
    int64_t rise_ns = port_next_rise(&machine->console, adapter->seen_ns, until_ns);
    adapter->rising = rise_ns != IRR_NEVER;
    adapter->seen_ns = irr_min(rise_ns, until_ns);
    machine_schedule(machine, &adapter->look, ns_to_cycles(adapter->seen_ns));
}

static void on_look(struct mTiming *timing, void *context, uint32_t cycles_late)
{
    (void)timing;
    machine_t *machine = context;
    const adapter_t *adapter = &machine->live.adapter;
    if (adapter->rising && adapter->seen_ns >= adapter->blind_ns) {
        interrupt(machine, cycles_late);
    }
    look_ahead(machine);
}

static void listen(machine_t *machine, bool listening)
{
    adapter_t *adapter = &machine->live.adapter;
    if (listening && !adapter->listening) {
        adapter->seen_ns = machine_ns(machine);
        look_ahead(machine);
    } else if (!listening && adapter->listening) {
        mTimingDeschedule(&machine->board->timing, &adapter->look);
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
        adapter->blind_ns = now_ns + WAKE_NS;
    }
    adapter->awake = awake;

    /* Games test for the adapter by its echo without waiting for it to wake, so the LED and the
     * echo work at once. */
    bool lit = awake && (outputs & levels & PIN_SO);
    bool interrupts = awake && (sio->rcnt & RCNT_IRQ) && !(outputs & PIN_SI);
    if (lit != machine->console.led) {
        adapter->blind_ns = irr_max(adapter->blind_ns, now_ns + DAZZLE_NS);
        if (lit && interrupts) {
            interrupt(machine, 0);
        }
        port_led(&machine->console, now_ns, lit);
    }
    listen(machine, interrupts && !lit);
}

void gba_adapter_attach(machine_t *machine)
{
    machine->live.adapter.look =
        (struct mTimingEvent){machine, on_look, .priority = EVENT_PRIORITY};
}
