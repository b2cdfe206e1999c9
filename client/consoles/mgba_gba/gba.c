/* libmgba's GBA behind the console interface: opening, running and snapshots. */
#include "client/consoles/mgba_gba/gba_machine.h"

#include "proto/base/hash.h"

#include <mgba-util/vfs.h>
#include <mgba/core/version.h>
#include <mgba/gba/core.h>

#define TITLE_OFFSET 0xA0
#define TITLE_BYTES 12
#define BASE_SAMPLE_RATE_HZ 32768
/* Debug builds of games write here, and the library then moves the ROM, which snapshots point to.
 */
#define DEBUG_PRINT_ADDRESS 0x09FE2FFE

static machine_t *machine_of_stream(struct mAVStream *stream)
{
    return (machine_t *)((char *)stream - offsetof(machine_t, stream));
}

static machine_t *machine_of_cpu(const struct ARMCore *cpu)
{
    return machine_of_stream(((struct GBA *)cpu->master)->stream);
}

/* ---- The serial registers. The library has no hook for reading them, or for writing RCNT. ---- */

static bool is_serial(uint32_t address)
{
    return address - (BASE_IO | REG_SIODATA32_LO) < REG_RCNT + 2 - REG_SIODATA32_LO;
}

static void after_store(machine_t *machine, uint32_t address, uint32_t value)
{
    if (is_serial(address)) {
        bool sets_pins = address == (BASE_IO | REG_RCNT);
        gba_adapter_after_write(machine, sets_pins ? value : machine->board->sio.rcnt);
        gba_cable_after_write(machine);
    } else if (address == (BASE_CART0 | GPIO_REG_DATA)) {
        gba_battery_shift_clock(machine);
    }
}

static void store8(struct ARMCore *cpu, uint32_t address, int8_t value, int *cycles)
{
    GBAStore8(cpu, address, value, cycles);
    after_store(machine_of_cpu(cpu), address, (uint8_t)value);
}

static void store16(struct ARMCore *cpu, uint32_t address, int16_t value, int *cycles)
{
    if (address != DEBUG_PRINT_ADDRESS) {
        GBAStore16(cpu, address, value, cycles);
        after_store(machine_of_cpu(cpu), address, (uint16_t)value);
    }
}

static void store32(struct ARMCore *cpu, uint32_t address, int32_t value, int *cycles)
{
    GBAStore32(cpu, address, value, cycles);
    after_store(machine_of_cpu(cpu), address, (uint32_t)value);
}

static void before_load(const struct ARMCore *cpu, uint32_t address)
{
    if (address == (BASE_IO | REG_SIOCNT)) {
        gba_cable_before_siocnt_read(machine_of_cpu(cpu));
    } else if (address == (BASE_IO | REG_RCNT)) {
        gba_cable_before_rcnt_read(machine_of_cpu(cpu));
    }
}

static uint32_t load8(struct ARMCore *cpu, uint32_t address, int *cycles)
{
    before_load(cpu, address);
    return GBALoad8(cpu, address, cycles);
}

static uint32_t load16(struct ARMCore *cpu, uint32_t address, int *cycles)
{
    before_load(cpu, address);
    return GBALoad16(cpu, address, cycles);
}

static uint32_t load32(struct ARMCore *cpu, uint32_t address, int *cycles)
{
    before_load(cpu, address);
    return GBALoad32(cpu, address, cycles);
}

/* ---- Running ---- */

static void take_sample(struct mAVStream *stream, int16_t left, int16_t right)
{
    console_frame_t *frame = &machine_of_stream(stream)->live.frame;
    if (frame->sample_count < CONSOLE_MAX_SAMPLES) {
        frame->samples[frame->sample_count][0] = left;
        frame->samples[frame->sample_count++][1] = right;
    }
}

static void end_frame(struct mAVStream *stream, const color_t *pixels, size_t stride)
{
    (void)pixels;
    (void)stride;
    machine_t *machine = machine_of_stream(stream);
    console_frame_t *frame = &machine->live.frame;
    frame->number++;
    frame->time_ns = machine_ns(machine);
    frame->sample_rate_hz = BASE_SAMPLE_RATE_HZ
                            << GBARegisterSOUNDBIASGetResolution(machine->board->audio.soundbias);
    machine->live.frame_ended = true;
    /* A halted processor skips to its next event, and the time after a frame must not depend on
     * where the run was meant to end. */
    mTimingDeschedule(&machine->board->timing, &machine->live.run_end);
}

/* Left alone, a halted processor sleeps to the end of the frame without coming back to us. */
static void return_if_halted(machine_t *machine)
{
    machine->board->earlyExit |= machine->cpu->halted && !machine->board->cpuBlocked;
}

static void on_run_end(struct mTiming *timing, void *context, uint32_t cycles_late)
{
    (void)timing, (void)cycles_late;
    return_if_halted(context);
}

static void on_scanline(struct mTiming *timing, void *context, uint32_t cycles_late)
{
    machine_t *machine = context;
    mTimingSchedule(timing, &machine->live.scanline, SCANLINE_CYCLES - (int32_t)cycles_late);
    gba_cable_scanline(machine);
    return_if_halted(machine);
}

/* Makes the processor look at its event queue early, which changes nothing that a game can see. */
static void interrupt_within(struct ARMCore *cpu, int64_t cycles)
{
    cpu->nextEvent = (int32_t)irr_min(cpu->nextEvent, cpu->cycles + cycles);
}

static bool run(console_t *console, int64_t until_ns)
{
    machine_t *machine = (machine_t *)console;
    live_t *live = &machine->live;
    if (live->frame_ended) {
        live->frame_ended = false;
        live->frame.sample_count = 0;
    }
    int64_t until = ns_to_cycles(irr_min(until_ns, IRR_MAX_TIME_NS));
    machine->stopping = false;
    /* A console that another is running must not go on to read its port beyond this time. */
    if (machine_cycles(machine) < until && until - machine_cycles(machine) < INT32_MAX) {
        machine_schedule(machine, &live->run_end, until);
    }
    while (!machine->stopping && !live->frame_ended && machine_cycles(machine) < until) {
        interrupt_within(machine->cpu, until - machine_cycles(machine));
        ARMRunLoop(machine->cpu);
    }
    mTimingDeschedule(&machine->board->timing, &live->run_end);
    console->time_ns = machine_ns(machine);
    return live->frame_ended;
}

static void stop(console_t *console)
{
    machine_t *machine = (machine_t *)console;
    machine->stopping = true;
    /* While the library runs an event, the field is INT_MAX and its loop is about to return. */
    if (machine->cpu->nextEvent != INT_MAX) {
        interrupt_within(machine->cpu, 0);
    }
}

static void set_input(console_t *console, uint64_t input)
{
    machine_t *machine = (machine_t *)console;
    machine->core->setKeys(machine->core, input & (2 * KEY_L - 1));
    gba_cable_set_input(machine, input);
}

/* ---- Snapshots ---- */

static void save(console_t *console, void *bytes)
{
    const machine_t *machine = (machine_t *)console;
    const struct GBA *board = machine->board;
    gba_state_t *state = bytes;
    state->live = machine->live;
    state->time_ns = console->time_ns;
    state->led = console->led;
    state->offer = console->offer;
    state->board = *board;
    state->cpu = *machine->cpu;
    memcpy(&state->renderer, board->video.renderer, sizeof state->renderer);
    memcpy(state->work_ram, board->memory.wram, sizeof state->work_ram);
    memcpy(state->internal_ram, board->memory.iwram, sizeof state->internal_ram);
    memcpy(state->video_ram, board->video.vram, sizeof state->video_ram);
    memcpy(state->cartridge_pins, board->memory.hw.gpioBase, sizeof state->cartridge_pins);
}

static void restore(console_t *console, const void *bytes)
{
    machine_t *machine = (machine_t *)console;
    struct GBA *board = machine->board;
    const gba_state_t *state = bytes;
    machine->live = state->live;
    console->time_ns = state->time_ns;
    console->led = state->led;
    console->offer = state->offer;
    *board = state->board;
    *machine->cpu = state->cpu;
    memcpy(board->video.renderer, &state->renderer, sizeof state->renderer);
    memcpy(board->memory.wram, state->work_ram, sizeof state->work_ram);
    memcpy(board->memory.iwram, state->internal_ram, sizeof state->internal_ram);
    memcpy(board->video.vram, state->video_ram, sizeof state->video_ram);
    memcpy(board->memory.hw.gpioBase, state->cartridge_pins, sizeof state->cartridge_pins);
}

static uint64_t hash_state(const console_t *console, const void *bytes)
{
    (void)console;
    const gba_state_t *state = bytes;
    uint64_t hash = irr_hash((uint64_t)state->time_ns, state->cpu.gprs, sizeof state->cpu.gprs);
    hash = irr_hash(hash, state->internal_ram, sizeof state->internal_ram);
    hash = irr_hash(hash, state->work_ram, sizeof state->work_ram);
    hash = irr_hash(hash, state->video_ram, sizeof state->video_ram);
    return irr_hash(hash, state->live.battery, sizeof state->live.battery);
}

/* ---- Opening ---- */

static void close_machine(console_t *console)
{
    machine_t *machine = (machine_t *)console;
    mCoreConfigDeinit(&machine->core->config);
    machine->core->deinit(machine->core);
    free(machine);
}

static const console_class_t class = {
    .close = close_machine,
    .set_input = set_input,
    .run = run,
    .stop = stop,
    .save = save,
    .restore = restore,
    .load_battery = gba_battery_load,
    .battery = gba_battery_write,
    .hash = hash_state,
};

bool gba_is(const console_t *console)
{
    return console->class == &class;
}

const char *gba_library_version(void)
{
    return projectVersion;
}

static void describe(console_t *console, const uint8_t *rom)
{
    *console = (console_t){
        .class = &class,
        .width = GBA_VIDEO_HORIZONTAL_PIXELS,
        .height = GBA_VIDEO_VERTICAL_PIXELS,
        .state_bytes = sizeof(gba_state_t),
        .abilities = IRRELAY_CAN_INFRARED | IRRELAY_CAN_MULTI16,
    };
    for (int i = 0; i < TITLE_BYTES && rom[TITLE_OFFSET + i]; i++) {
        uint8_t letter = rom[TITLE_OFFSET + i];
        console->title[i] = (char)(letter >= ' ' && letter <= '~' ? letter : '?');
    }
}

static void attach(machine_t *machine)
{
    struct ARMMemory *memory = &machine->cpu->memory;
    memory->load8 = load8;
    memory->load16 = load16;
    memory->load32 = load32;
    memory->store8 = store8;
    memory->store16 = store16;
    memory->store32 = store32;

    machine->stream.postAudioFrame = take_sample;
    machine->stream.postVideoFrame = end_frame;
    machine->core->setAVStream(machine->core, &machine->stream);
    machine->board->audio.samples = 0; /* keeps the resampler, which no snapshot holds, idle */
    machine->live.frame.sample_rate_hz = BASE_SAMPLE_RATE_HZ;

    machine->live.scanline =
        (struct mTimingEvent){machine, on_scanline, .priority = EVENT_PRIORITY};
    machine_schedule(machine, &machine->live.scanline, SCANLINE_CYCLES);
    machine->live.run_end = (struct mTimingEvent){machine, on_run_end, .priority = EVENT_PRIORITY};
    gba_cable_attach(machine);
    gba_adapter_attach(machine);
}

static bool power_on(machine_t *machine, const console_config_t *config)
{
    struct mCore *core = machine->core;
    machine->board = core->board;
    machine->cpu = core->cpu;
    mCoreInitConfig(core, NULL);
    core->setVideoBuffer(core, machine->live.frame.pixels, GBA_VIDEO_HORIZONTAL_PIXELS);
    core->rtc.override = RTC_FAKE_EPOCH;
    core->rtc.value = config->unix_s * 1000;
    /* A copy, because the library writes to it. */
    if (!GBALoadROM(machine->board, VFileMemChunk(config->rom, config->rom_size))) {
        return false;
    }
    core->reset(core);
    attach(machine);
    if (config->is_unseen) {
        machine->board->video.frameskip = machine->board->video.frameskipCounter = INT_MAX;
    }
    return gba_battery_attach(machine, config);
}

static console_t *open_machine(const console_config_t *config, char error[CONSOLE_ERROR_BYTES])
{
    if (config->rom_size > SIZE_CART0) {
        snprintf(error, CONSOLE_ERROR_BYTES, "a GBA ROM of more than 32 MiB is not supported");
        return NULL;
    }
    snprintf(error, CONSOLE_ERROR_BYTES, "there is not enough memory for a GBA");
    machine_t *machine = calloc(1, sizeof *machine);
    struct mCore *core = machine ? GBACoreCreate() : NULL;
    if (!core || !core->init(core)) {
        free(core);
        free(machine);
        return NULL;
    }
    describe(&machine->console, config->rom);
    machine->core = core;
    if (!power_on(machine, config)) {
        close_machine(&machine->console);
        return NULL;
    }
    return &machine->console;
}

const console_kind_t console_gba = {console_is_gba_rom, open_machine};
