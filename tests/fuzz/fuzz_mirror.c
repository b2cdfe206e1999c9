/* An endpoint on the mirror link, with a real Game Boy and a partner that may send anything. */
#include "client/consoles/mirror/mirroring.h"
#include "proto/base/text.h"
#include "proto/links/mirror/message.h"
#include "tests/consoles/portable/rom.h"
#include "tests/endpoint/world.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#define MAX_PLAY_NS (IRR_SECOND / 2)
#define MBC3_WITH_CLOCK 0x10
#define SMALL_RAM 2
#define UNIX_S 1700000000

/* It waits for a byte on the cable, and halts. */
static const uint8_t program[] = {0x3E, 0x80, 0xE0, 0x02, 0x76, 0x18, 0xFD};

static struct {
    uint8_t *rom;
    size_t rom_size;
    console_t *console;
    mirroring_t mirroring;
    irrelay_mirror_t mirror;
    uint64_t frames_committed;
} player;

static int64_t read_time_of_day(void)
{
    return UNIX_S;
}

static void take_restart(void *user)
{
    (void)user;
    player.frames_committed = 0;
}

static void switch_on(void)
{
    const rom_plan_t plan = {MBC3_WITH_CLOCK, SMALL_RAM, true, 2, program, sizeof program};
    char error[CONSOLE_ERROR_BYTES];
    player.rom = rom_make(&plan, &player.rom_size);
    player.console = console_open(
        &(console_config_t){player.rom, player.rom_size, .core = CONSOLE_CORE_MIRROR}, error);
    player.mirroring = (mirroring_t){&player.console, read_time_of_day, take_restart};
    player.frames_committed = 0;
    mirroring_add_rom(&player.mirroring, player.rom, player.rom_size);
    player.mirror = mirroring_describe(&player.mirroring);
}

static void switch_off(void)
{
    player.console->class->close(player.console);
    free(player.rom);
}

static void commit(void *endpoint, const void *state)
{
    uint64_t number = ((const console_frame_t *)state)->number;
    require(irrelay_endpoint_status(*(irrelay_endpoint_t **)endpoint)->must_not_save ||
            number == ++player.frames_committed);
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)user, (void)topic;
    fuzz_require_clean(sentence);
}

static int64_t step_endpoint(void *endpoint)
{
    return irr_endpoint_step(endpoint);
}

static int64_t step_partner(void *client)
{
    while (irr_client_next_event(client)) {
    }
    return IRR_NEVER;
}

void fuzz_one(irr_reader_t input)
{
    switch_on();
    world_t *world = world_new(IRR_MS / 4);
    irrelay_config_t room = {sizeof room, WORLD_URL,
                             .abilities = IRRELAY_CAN_TRUST | IRRELAY_CAN_MIRROR,
                             .link = IRRELAY_LINK_MIRROR};
    const irrelay_console_t console = console_describe(player.console, player.rom, player.rom_size);
    irrelay_endpoint_t *endpoint;
    const irrelay_endpoint_config_t config = {sizeof config,     &room,
                                              &console,          IRR_SECOND / 10,
                                              .user = &endpoint, .commit = commit,
                                              .say = say,        .mirror = &player.mirror};
    irr_platform_t own = world_platform(&world->lines[0]), other = world_platform(&world->lines[1]);
    irrelay_client_t *partner;
    irrelay_config_t partners_room;
    require(irr_endpoint_new(&config, NULL, &own, &endpoint) == 0);
    require(irr_client_read_config(&room, &partners_room) == 0);
    require(other.open_client(other.user, &partners_room, &partner) == 0);
    world->lines[0].step = step_endpoint;
    world->lines[0].user = endpoint;
    world->lines[1].step = step_partner;
    world->lines[1].user = partner;
    world_run(world, 2 * IRR_MS);

    for (int64_t end_ns = world->now_ns + MAX_PLAY_NS;
         irr_unread(&input) > 0 && world->now_ns < end_ns;) {
        irr_reader_t payload = fuzz_take(&input);
        irrelay_send_message(partner, IRRELAY_CHANNEL_MIRROR, payload.at, irr_unread(&payload));
        world_run(world, (1 + irr_read_u8(&input) % 32) * IRR_MS);
    }
    irr_endpoint_free(endpoint);
    other.close_client(other.user, partner);
    world_free(world);
    switch_off();
}

static void put_message(irr_writer_t *seed, const irr_mirror_message_t *message, uint8_t wait_ms)
{
    static uint8_t bytes[FUZZ_MAX_SEED_BYTES];
    irr_writer_t payload = irr_writer(bytes, sizeof bytes);
    irr_mirror_write(&payload, message);
    fuzz_put(seed, bytes, irr_written(&payload));
    irr_write_u8(seed, wait_ms);
}

void fuzz_seeds(void)
{
    static uint8_t setup[IRRELAY_MAX_SETUP_BYTES];
    switch_on();
    irr_mirror_message_t game = {IRR_MIRROR_GAME, .game = {IRR_MIRROR_VERSION, player.mirror.game}};
    irr_text_copy(game.game.emulator, sizeof game.game.emulator, player.mirror.emulator);
    /* With the save and its clock, and with only the time of day. */
    const size_t sizes[] = {player.mirror.write_setup(player.mirror.user, setup), 6};
    for (int cause = 0; cause <= IRR_MIRROR_DIFFERS; cause++) {
        irr_writer_t *seed = seed_begin();
        size_t size = sizes[cause > 0];
        put_message(seed, &game, 0);
        put_message(
            seed, &(irr_mirror_message_t){IRR_MIRROR_READINESS, .readiness = IRR_MIRROR_READY}, 0);
        put_message(seed, &(irr_mirror_message_t){IRR_MIRROR_SETUP, .piece = {size, size, setup}},
                    30);
        const irr_mirror_message_t buttons = {
            IRR_MIRROR_BUTTONS,
            .progress = {2, 10, .inputs = {3, {0, KEY_A}}, .hashes = {cause == 1}}};
        put_message(seed, &buttons, 30);
        put_message(seed, &(irr_mirror_message_t){IRR_MIRROR_STOP, .cause = (uint8_t)cause}, 30);
        seed_end();
    }
    switch_off();
}
