/* The serial port's registers, its Multi16 mode, and the gate that may be plugged into it. */
#include "client/consoles/mgba_gba/gba_machine.h"

enum {
    SIO_BAUD = 3,
    SIO_READY = 1 << 3,
    SIO_POSITION_SHIFT = 4,
    SIO_POSITION = 3 << SIO_POSITION_SHIFT,
    SIO_ERROR = 1 << 6,
};

/* Above its keys, an input holds the gate's kind, a chip, a message type and a serial number. */
#define KIND_SHIFT CONSOLE_KEY_BITS
#define CHIP_SHIFT (KIND_SHIFT + 16)
#define TYPE_SHIFT (CHIP_SHIFT + 16)
#define NUMBER_SHIFT (TYPE_SHIFT + 8)

static machine_t *machine_of_driver(struct GBASIODriver *driver)
{
    return (machine_t *)((char *)driver - offsetof(machine_t, driver));
}

static bool in_multi16(const machine_t *machine)
{
    return machine->board->sio.mode == SIO_MULTI;
}

static void update_offer(machine_t *machine)
{
    irrelay_offer_t now = {
        .ready = in_multi16(machine),
        .word = *machine_io(machine, REG_SIOMLT_SEND),
        .gate = irr_gate_pack(&machine->live.serial.gate),
    };
    const irrelay_offer_t *last = &machine->console.offer;
    if (now.ready != last->ready || now.word != last->word || now.gate != last->gate) {
        port_offer(&machine->console, machine_ns(machine), now);
    }
}

/* ---- Transfers ---- */

static int units_of(const irrelay_transfer_t *transfer)
{
    return (int)irr_max(1, irr_min(transfer->units, IRRELAY_MAX_SEATS));
}

static int cycles_of(const irrelay_transfer_t *transfer)
{
    return GBASIOCyclesPerTransfer[transfer->baud & SIO_BAUD][units_of(transfer) - 1];
}

static void begin_multi16(machine_t *machine, const irrelay_transfer_t *transfer)
{
    serial_t *serial = &machine->live.serial;
    serial->transfer = *transfer;
    serial->busy = true;
    for (unsigned position = 0; position < IRRELAY_MAX_SEATS; position++) {
        machine_io(machine, REG_SIOMULTI0)[position] = IRR_ABSENT_WORD;
    }
    int64_t end = ns_to_cycles(transfer->start_ns) + cycles_of(transfer);
    machine_schedule(machine, &serial->done, irr_max(end, machine_cycles(machine)));
}

static void end_multi16(machine_t *machine)
{
    serial_t *serial = &machine->live.serial;
    const irrelay_transfer_t *transfer = &serial->transfer;
    uint16_t parent_word = transfer->words[0];
    for (unsigned position = 0; position < IRRELAY_MAX_SEATS; position++) {
        uint64_t gate = transfer->gates[position];
        machine_io(machine, REG_SIOMULTI0)[position] =
            gate ? irr_gate_packed_word(gate, parent_word) : transfer->words[position];
    }
    /* A gate that was plugged in during the transfer, or is fifth in the chain, took no part in it.
     */
    if (transfer->position + 1 < IRRELAY_MAX_SEATS && transfer->gates[transfer->position + 1] &&
        machine_has_gate(machine)) {
        irr_gate_transfer(&serial->gate, parent_word);
    }
    uint16_t *control = &machine->board->sio.siocnt;
    *control = (*control & ~SIO_POSITION) | transfer->position << SIO_POSITION_SHIFT;
}

static void on_done(struct mTiming *timing, void *context, uint32_t cycles_late)
{
    (void)timing;
    machine_t *machine = context;
    end_multi16(machine);
    machine->live.serial.busy = false;
    machine_end_transfer(machine, cycles_late);
    update_offer(machine);
}

void gba_cable_scanline(machine_t *machine)
{
    serial_t *serial = &machine->live.serial;
    if (!in_multi16(machine) || serial->busy) {
        return;
    }
    int64_t now_ns = machine_ns(machine);
    irrelay_transfer_t transfer;
    if (port_is_child(&machine->console) &&
        port_next_transfer(&machine->console, serial->from_ns, now_ns, &transfer)) {
        serial->from_ns = transfer.start_ns + 1;
        machine->board->sio.siocnt |= SIO_BUSY;
        begin_multi16(machine, &transfer);
    } else {
        serial->from_ns = now_ns;
    }
}

/* ---- Registers ---- */

static uint16_t write_multi16_control(machine_t *machine, uint16_t value)
{
    const uint16_t read_only = SIO_SI | SIO_READY | SIO_POSITION | SIO_ERROR | SIO_BUSY;
    serial_t *serial = &machine->live.serial;
    update_offer(machine); /* this very write may have changed the mode */
    if ((value & SIO_BUSY) && !serial->busy && !port_is_child(&machine->console)) {
        irrelay_transfer_t transfer =
            port_start_transfer(&machine->console, machine_ns(machine), value & SIO_BAUD);
        begin_multi16(machine, &transfer);
    }
    return (value & ~read_only) | (machine->board->sio.siocnt & SIO_POSITION) |
           (serial->busy ? SIO_BUSY : 0);
}

static uint16_t write_register(struct GBASIODriver *driver, uint32_t address, uint16_t value)
{
    machine_t *machine = machine_of_driver(driver);
    if (address != REG_SIOCNT) {
        return value;
    }
    return in_multi16(machine) ? write_multi16_control(machine, value)
                               : gba_normal_write_control(machine, value);
}

static bool enter_mode(struct GBASIODriver *driver)
{
    machine_t *machine = machine_of_driver(driver);
    /* A transfer that begins in this very cycle has not seen our offer, so it is not ours. */
    machine->live.serial.from_ns = machine_ns(machine) + 1;
    return true;
}

static bool leave_mode(struct GBASIODriver *driver)
{
    machine_t *machine = machine_of_driver(driver);
    machine->live.serial.busy = false;
    machine->board->sio.siocnt &= ~SIO_BUSY;
    mTimingDeschedule(&machine->board->timing, &machine->live.serial.done);
    gba_normal_cancel(machine);
    return true;
}

void gba_cable_after_write(machine_t *machine)
{
    update_offer(machine);
    gba_normal_update_offer(machine);
}

void gba_cable_before_siocnt_read(machine_t *machine)
{
    uint16_t *control = &machine->board->sio.siocnt;
    if (gba_normal_is_on(machine)) {
        *control = (*control & ~SIO_SI) | (gba_normal_pins(machine) & PIN_SI ? SIO_SI : 0);
    } else if (in_multi16(machine)) {
        bool ready = port_others_ready(&machine->console, machine_ns(machine));
        *control = (*control & ~(SIO_SI | SIO_READY)) | (ready ? SIO_READY : 0) |
                   (port_is_child(&machine->console) ? SIO_SI : 0);
    }
}

/* The parent holds SC low for the whole transfer. Each unit sends its word when its SI is low, and
 * then lowers its SO, which is the next unit's SI. The bits on SD are not shown. */
static unsigned multi16_pins(machine_t *machine)
{
    const serial_t *serial = &machine->live.serial;
    unsigned pins = port_others_ready(&machine->console, machine_ns(machine)) ? PIN_SD : 0;
    if (!serial->busy) {
        return pins | PIN_SC | PIN_SO | (port_is_child(&machine->console) ? PIN_SI : 0);
    }
    const irrelay_transfer_t *transfer = &serial->transfer;
    int64_t elapsed_cycles = machine_cycles(machine) - ns_to_cycles(transfer->start_ns);
    int64_t words_sent = elapsed_cycles * units_of(transfer) / cycles_of(transfer);
    if (words_sent < transfer->position) {
        pins |= PIN_SI;
    }
    if (words_sent <= transfer->position) {
        pins |= PIN_SO;
    }
    return pins;
}

void gba_cable_before_rcnt_read(machine_t *machine)
{
    struct GBASIO *sio = &machine->board->sio;
    if (in_multi16(machine)) {
        sio->rcnt = (uint16_t)((sio->rcnt & ~PINS) | multi16_pins(machine));
    } else if (gba_normal_is_on(machine)) {
        sio->rcnt = (uint16_t)((sio->rcnt & ~PINS) | gba_normal_pins(machine));
    }
}

void gba_cable_attach(machine_t *machine)
{
    struct GBASIO *sio = &machine->board->sio;
    machine->driver = (struct GBASIODriver){
        .p = sio,
        .load = enter_mode,
        .unload = leave_mode,
        .writeRegister = write_register,
    };
    /* GBASIOSetDriver() would also make it the driver of the present mode, which has none. */
    sio->drivers.normal = sio->drivers.multiplayer = &machine->driver;
    machine->live.serial.done = (struct mTimingEvent){machine, on_done, .priority = EVENT_PRIORITY};
    gba_normal_attach(machine);
    gba_gate_configure(&machine->console, NULL);
}

/* ---- The gate ---- */

uint64_t gba_gate_input(gba_gate_input_t input)
{
    return (uint64_t)input.kind << KIND_SHIFT | (uint64_t)input.chip << CHIP_SHIFT |
           (uint64_t)input.type << TYPE_SHIFT | (uint64_t)input.number << NUMBER_SHIFT;
}

uint64_t gba_gate_one_off_bits(void)
{
    return UINT64_MAX << CHIP_SHIFT;
}

void gba_cable_set_input(machine_t *machine, uint64_t input)
{
    irr_gate_t *gate = &machine->live.serial.gate;
    uint16_t kind = (uint16_t)(input >> KIND_SHIFT);
    if (kind != gate->loop.kind) {
        gate->loop = irr_gate_loop(kind);
        update_offer(machine);
    }
    irr_gate_message_t change = {
        .type = (uint8_t)(input >> TYPE_SHIFT),
        .chip = (uint16_t)(input >> CHIP_SHIFT),
    };
    uint8_t number = (uint8_t)(input >> NUMBER_SHIFT), *last = &machine->live.serial.chip_number;
    bool is_next = number == *last % UINT8_MAX + 1;
    if (is_next) {
        *last = number;
    }
    if (is_next || number == 0) {
        irr_gate_slot_apply(&gate->slot, &change);
    }
}

void gba_gate_configure(console_t *console, const irr_profile_t *profile)
{
    irr_gate_init(&((machine_t *)console)->live.serial.gate, IRR_GATE_UNKNOWN, profile);
}

const irr_gate_t *gba_gate_of_state(const void *state)
{
    return &((const gba_state_t *)state)->live.serial.gate;
}
