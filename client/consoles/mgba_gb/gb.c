/* Everything that depends on the insides of libmgba 0.10's Game Boy core. */
#include "client/consoles/mgba_gb/gb.h"

#include "client/consoles/battery/gb_battery.h"
#include "client/consoles/gb_common/frame.h"
#include "client/consoles/gb_header.h"
#include "client/consoles/gb_common/infrared.h"
#include "client/consoles/gb_common/ticks.h"
#include "proto/base/hash.h"

/* This must come first: without it, libmgba's structs silently have another layout. */
#include <mgba/flags.h>

#include <mgba-util/vfs.h>
#include <mgba/core/core.h>
#include <mgba/gb/core.h>
#include <mgba/internal/gb/gb.h>
#include <mgba/internal/gb/renderers/software.h>
#include <mgba/internal/sm83/sm83.h>

#define SAMPLE_RATE_HZ 131072
#define MACHINE_CYCLE_TICKS 8
#define HUC_MODE_END 0x2000

typedef struct {
    gb_rp_t rp;
    bool cartridge_selected; /* a HuC's port has taken the place of its RAM */
} infrared_t;

typedef struct gb_console gb_console_t;

/* libmgba calls back with pointers to these, from which the console is found. */
typedef struct {
    struct mAVStream stream;
    struct mRTCSource clock;
    gb_console_t *console;
} hooks_t;

struct gb_console {
    console_t base;
    console_config_t config;
    struct mCore *core;
    struct GB *gb;
    struct SM83Memory plain_memory;
    hooks_t hooks;
    gb_battery_t battery;
    bool has_battery, has_rp, has_huc;
    bool stopping, frame_ended;
    infrared_t infrared;
    console_frame_t frame;
};

/* A raw copy, because libmgba's own saveState() and loadState() do not replay exactly. */
typedef struct {
    console_frame_t frame;
    struct GB gb;
    struct SM83Core cpu;
    struct GBVideoSoftwareRenderer renderer;
    infrared_t infrared;
    bool led, frame_ended;
    uint8_t keys;
    uint8_t work_ram[GB_SIZE_WORKING_RAM];
    uint8_t video_ram[GB_SIZE_VRAM];
    uint8_t cartridge_ram[];
} gb_state_t;

static void log_nothing(struct mLogger *logger, int category, enum mLogLevel level,
                        const char *format, va_list arguments)
{
    (void)logger, (void)category, (void)level, (void)format, (void)arguments;
}

void console_silence_library(void)
{
    static struct mLogger logger = {.log = log_nothing};
    mLogSetDefaultLogger(&logger);
}

static int64_t console_now_ns(const gb_console_t *self)
{
    return gb_ticks_to_ns((int64_t)mTimingGlobalTime(&self->gb->timing));
}

/* ---- Hooks ---- */

static gb_console_t *console_of(const struct SM83Core *cpu)
{
    return ((hooks_t *)((struct GB *)cpu->master)->stream)->console;
}

static bool is_cartridge_port(const gb_console_t *self, uint16_t address)
{
    return self->infrared.cartridge_selected && address >= GB_BASE_EXTERNAL_RAM &&
           address < GB_BASE_WORKING_RAM_BANK0;
}

static uint8_t load(struct SM83Core *cpu, uint16_t address)
{
    gb_console_t *self = console_of(cpu);
    if (address == GB_RP_ADDRESS && self->has_rp) {
        return gb_rp_read(&self->base, console_now_ns(self), &self->infrared.rp);
    }
    if (is_cartridge_port(self, address)) {
        return gb_huc_port_read(&self->base, console_now_ns(self));
    }
    return self->plain_memory.load8(cpu, address);
}

static void store(struct SM83Core *cpu, uint16_t address, int8_t value)
{
    gb_console_t *self = console_of(cpu);
    if (address == GB_RP_ADDRESS && self->has_rp) {
        gb_rp_write(&self->base, console_now_ns(self), &self->infrared.rp, (uint8_t)value);
    } else if (is_cartridge_port(self, address)) {
        gb_huc_port_write(&self->base, console_now_ns(self), (uint8_t)value);
    } else {
        if (address < HUC_MODE_END && self->has_huc) {
            self->infrared.cartridge_selected = gb_huc_selects_port((uint8_t)value);
        }
        self->plain_memory.store8(cpu, address, value);
    }
}

static void take_sample(struct mAVStream *stream, int16_t left, int16_t right)
{
    console_frame_t *frame = &((hooks_t *)stream)->console->frame;
    if (frame->sample_count < CONSOLE_MAX_SAMPLES) {
        frame->samples[frame->sample_count][0] = left;
        frame->samples[frame->sample_count++][1] = right;
    }
}

/* The cartridge's clock follows the console's time, so that a replay reads the same. */
static time_t time_of_day(struct mRTCSource *clock)
{
    const gb_console_t *self = ((hooks_t *)((char *)clock - offsetof(hooks_t, clock)))->console;
    return (time_t)(self->config.unix_s + console_now_ns(self) / IRR_SECOND);
}

/* ---- Running ---- */

static void set_input(console_t *console, uint64_t input)
{
    struct mCore *core = ((gb_console_t *)console)->core;
    core->setKeys(core, (uint8_t)input);
}

/* runLoop() returns at the first instruction boundary after the CPU's next event. A HALT skips to
 * that event, and would fall out of step unless it is a whole number of machine cycles away. */
static void return_within(struct SM83Core *cpu, int64_t span_ns)
{
    int64_t ticks = irr_min(span_ns, IRR_SECOND) * GB_SECOND_TICKS / IRR_SECOND;
    ticks += MACHINE_CYCLE_TICKS - ticks % MACHINE_CYCLE_TICKS;
    cpu->nextEvent = (int32_t)irr_min(cpu->nextEvent, cpu->cycles + ticks);
}

static void stop(console_t *console)
{
    gb_console_t *self = (gb_console_t *)console;
    self->stopping = true;
    return_within(self->gb->cpu, 0);
}

static bool run(console_t *console, int64_t until_ns)
{
    gb_console_t *self = (gb_console_t *)console;
    uint32_t counter = self->gb->video.frameCounter;
    if (self->frame_ended) {
        self->frame.sample_count = 0;
    }
    self->frame_ended = self->stopping = false;
    while (console->time_ns < until_ns && !self->frame_ended && !self->stopping) {
        if (!self->gb->cpu->halted) {
            return_within(self->gb->cpu, until_ns - console->time_ns);
        }
        self->core->runLoop(self->core);
        console->time_ns = console_now_ns(self);
        self->frame_ended = self->gb->video.frameCounter != counter;
    }
    self->frame.time_ns = console->time_ns;
    self->frame.number += self->frame_ended;
    return self->frame_ended;
}

/* ---- States ---- */

static void save(console_t *console, void *buffer)
{
    const gb_console_t *self = (gb_console_t *)console;
    const struct GB *gb = self->gb;
    gb_state_t *state = buffer;
    gb_copy_frame(&state->frame, &self->frame);
    state->gb = *gb;
    state->cpu = *gb->cpu;
    state->renderer = *(struct GBVideoSoftwareRenderer *)gb->video.renderer;
    state->infrared = self->infrared;
    state->led = console->led;
    state->frame_ended = self->frame_ended;
    state->keys = *gb->keySource;
    memcpy(state->work_ram, gb->memory.wram, sizeof(state->work_ram));
    memcpy(state->video_ram, gb->video.vram, sizeof(state->video_ram));
    if (self->battery.ram_bytes > 0) {
        memcpy(state->cartridge_ram, gb->memory.sram, self->battery.ram_bytes);
    }
}

static void restore(console_t *console, const void *buffer)
{
    gb_console_t *self = (gb_console_t *)console;
    struct GB *gb = self->gb;
    const gb_state_t *state = buffer;
    gb_copy_frame(&self->frame, &state->frame);
    *gb = state->gb;
    *gb->cpu = state->cpu;
    *(struct GBVideoSoftwareRenderer *)gb->video.renderer = state->renderer;
    self->infrared = state->infrared;
    console->led = state->led;
    console->time_ns = state->frame.time_ns;
    self->frame_ended = state->frame_ended;
    *gb->keySource = state->keys;
    memcpy(gb->memory.wram, state->work_ram, sizeof(state->work_ram));
    memcpy(gb->video.vram, state->video_ram, sizeof(state->video_ram));
    if (self->battery.ram_bytes > 0) {
        memcpy(gb->memory.sram, state->cartridge_ram, self->battery.ram_bytes);
    }
}

uint64_t gb_fingerprint(const console_t *console, const void *buffer)
{
    const gb_state_t *state = buffer;
    const struct GBMemory *memory = &state->gb.memory;
    uint64_t hash = irr_hash(0, &state->cpu.regs, sizeof(state->cpu.regs));
    hash = irr_hash(hash, &state->frame.time_ns, sizeof(state->frame.time_ns));
    hash = irr_hash(hash, memory->hram, sizeof(memory->hram));
    hash = irr_hash(hash, state->work_ram, sizeof(state->work_ram));
    hash = irr_hash(hash, state->video_ram, sizeof(state->video_ram));
    return irr_hash(hash, state->cartridge_ram, ((const gb_console_t *)console)->battery.ram_bytes);
}

struct GB *gb_board(const console_t *console)
{
    return ((const gb_console_t *)console)->gb;
}

/* ---- The battery ---- */

static gb_clock_t get_clock(const struct GBMemory *memory)
{
    gb_clock_t clock = {.unix_s = memory->rtcLastLatch};
    if (memory->mbcType == GB_HuC3) {
        memcpy(clock.registers, memory->mbcState.huc3.registers, GB_HUC3_CLOCK_NIBBLES);
    } else {
        memcpy(clock.registers, memory->rtcRegs, GB_MBC3_CLOCK_REGISTERS);
    }
    return clock;
}

static void set_clock(struct GBMemory *memory, const gb_clock_t *clock)
{
    memory->rtcLastLatch = (time_t)clock->unix_s;
    if (memory->mbcType == GB_HuC3) {
        memcpy(memory->mbcState.huc3.registers, clock->registers, GB_HUC3_CLOCK_NIBBLES);
    } else {
        memcpy(memory->rtcRegs, clock->registers, GB_MBC3_CLOCK_REGISTERS);
    }
}

static bool load_battery(console_t *console, const uint8_t *file, size_t size,
                         char error[CONSOLE_ERROR_BYTES])
{
    gb_console_t *self = (gb_console_t *)console;
    struct GBMemory *memory = &self->gb->memory;
    gb_clock_t clock = get_clock(memory);
    if (!gb_battery_read(&self->battery, file, size, &self->config, memory->sram, &clock, error)) {
        return false;
    }
    set_clock(memory, &clock);
    self->has_battery = true; /* whatever the header says */
    return true;
}

static size_t battery(console_t *console, const void *buffer, int64_t unix_s,
                      uint8_t file[CONSOLE_MAX_BATTERY_BYTES], size_t *clock_bytes)
{
    const gb_console_t *self = (gb_console_t *)console;
    const gb_state_t *state = buffer;
    *clock_bytes = 0;
    if (!self->has_battery) {
        return 0;
    }
    return gb_battery_write(&self->battery, state->cartridge_ram, get_clock(&state->gb.memory),
                            unix_s, file, clock_bytes);
}

/* ---- Opening ---- */

static void close_console(console_t *console)
{
    gb_console_t *self = (gb_console_t *)console;
    if (self->core) {
        mCoreConfigDeinit(&self->core->config);
        self->core->deinit(self->core);
    }
    free(self);
}

static const console_class_t gb_class = {
    close_console, set_input, run, stop, save, restore, load_battery, battery,
};

/* libmgba also knows the scrambled headers of some unlicensed cartridges. */
static bool knows_rom(const uint8_t *rom, size_t size)
{
    if (!gb_is_rom_size(size)) {
        return false;
    }
    struct VFile *file = VFileFromConstMemory(rom, size);
    bool has_logo = file && GBIsROM(file);
    if (file) {
        file->close(file);
    }
    return has_logo || gb_is_rom(rom, size);
}

static bool start_core(gb_console_t *self)
{
    struct mCore *core = GBCoreCreate();
    if (!core || !core->init(core)) {
        free(core);
        return false;
    }
    self->core = core;
    self->gb = core->board;
    mCoreInitConfig(core, NULL);
    /* Never a Super Game Boy: it has no RP, and its state is not in our copy. */
    mCoreConfigSetValue(&core->config, "sgb.model", "DMG");
    mCoreConfigSetValue(&core->config, "cgb.sgbModel", "CGB");
    core->setVideoBuffer(core, self->frame.pixels, GB_WIDTH);
    self->hooks = (hooks_t){{.postAudioFrame = take_sample}, {.unixTime = time_of_day}, self};
    core->setAVStream(core, &self->hooks.stream);
    mCoreSetRTC(core, &self->hooks.clock);

    struct VFile *rom = VFileFromConstMemory(self->config.rom, self->config.rom_size);
    if (!rom || !core->loadROM(core, rom)) {
        return false;
    }
    core->reset(core);
    self->plain_memory = self->gb->cpu->memory;
    self->gb->cpu->memory.load8 = load;
    self->gb->cpu->memory.store8 = store;
    return true;
}

static void describe_cartridge(gb_console_t *self)
{
    gb_header_t header = gb_read_header(self->config.rom, self->config.rom_size);
    enum GBMemoryBankControllerType type = self->gb->memory.mbcType;
    self->has_battery = header.has_battery;
    self->has_rp = self->gb->model >= GB_MODEL_CGB;
    self->has_huc = type == GB_HuC1 || type == GB_HuC3;
    self->battery.ram_bytes = self->gb->memory.sram ? self->gb->sramSize : 0;
    self->battery.nibbles = type == GB_MBC2;
    if (type == GB_MBC3_RTC || type == GB_HuC3) {
        self->battery.clock = type == GB_HuC3 ? GB_CLOCK_HUC3 : GB_CLOCK_MBC3;
    }
    memcpy(self->base.title, header.title, sizeof(self->base.title));
}

static console_t *open_console(const console_config_t *config, char error[CONSOLE_ERROR_BYTES])
{
    gb_console_t *self = calloc(1, sizeof(*self));
    if (!self) {
        snprintf(error, CONSOLE_ERROR_BYTES, "out of memory");
        return NULL;
    }
    self->config = *config;
    if (!start_core(self) || self->gb->sramSize > GB_MAX_RAM_BYTES) {
        snprintf(error, CONSOLE_ERROR_BYTES, "this kind of cartridge cannot be emulated");
        close_console(&self->base);
        return NULL;
    }
    describe_cartridge(self);
    console_t *console = &self->base;
    console->class = &gb_class;
    console->width = GB_WIDTH;
    console->height = GB_HEIGHT;
    console->state_bytes = sizeof(gb_state_t) + self->battery.ram_bytes;
    console->abilities = IRRELAY_CAN_INFRARED;
    console->sensor = gb_sensor();
    console->time_ns = self->frame.time_ns = console_now_ns(self);
    self->frame.sample_rate_hz = SAMPLE_RATE_HZ;
    return console;
}

const console_kind_t console_gb = {knows_rom, open_console};
