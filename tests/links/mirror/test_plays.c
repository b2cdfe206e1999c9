/* Real games, where a player is lost around the confirmation of a trade. The network is simulated.
 */
#include "client/play/disk.h"
#include "client/play/keys.h"
#include "tests/links/mirror/loss.h"

#include <stdio.h>
#include <stdlib.h>

#define APART_MS 100

/* Crystal's party begins here, with its size and its species. */
#define PARTY_AT 10341
#define SENTRET 0xA1
#define HOOTHOOT 0xA3

static uint8_t *saves[2];

static rig_t *start_play(const char *play, const char *rom)
{
    rig_t *rig = rig_new(0, APART_MS);
    for (int index = 0; index < 2; index++) {
        char path[MACHINE_PATH_BYTES];
        struct stat status;
        size_t size;
        free(saves[index]);
        snprintf(path, sizeof path, TESTS_DIR "/plays/%s/%c.sav", play, 'a' + index);
        assert_int_equal(disk_read(path, SIZE_MAX, &saves[index], &size, &status), 0);
        rig_seat_t *seat = rig_seat(rig, index, rom, saves[index], size);
        seat->patience_ns = LOSS_PATIENCE_NS;
        snprintf(path, sizeof path, TESTS_DIR "/plays/%s/%c.keys", play, 'a' + index);
        assert_int_equal(key_script_load(&seat->script, path), 0);
    }
    rig_start(rig);
    return rig;
}

static void try_every_loss(rig_t *rig, const loss_game_t *game, const uint64_t *frames,
                           size_t count)
{
    static const char *const names[] = {"brief cut", "long stall", "quitting", "lost for good"};
    loss_tally_t tallies[LOSS_KINDS] = {0};
    for (size_t moment = 0; moment < count; moment++) {
        WORLD_AWAIT(rig->world, rig->seats[1].frames_shown >= frames[moment], 200 * IRR_SECOND);
        for (loss_t loss = LOSS_LONG_STALL; loss < LOSS_KINDS; loss++) {
            loss_try(rig, game, loss, 1, &tallies[loss]);
        }
        if (moment % 4 == 0) {
            loss_try(rig, game, LOSS_BRIEF_CUT, 1, &tallies[LOSS_BRIEF_CUT]);
        }
    }
    for (loss_t loss = 0; loss < LOSS_KINDS; loss++) {
        const int *by_traders = tallies[loss].by_traders;
        print_message("%s: neither %d, one %d, both %d\n", names[loss], by_traders[0],
                      by_traders[1], by_traders[2]);
        assert_true(by_traders[2] > 0 && (loss == LOSS_BRIEF_CUT) == (by_traders[0] == 0));
        assert_in_range(by_traders[1], 0, loss == LOSS_FOR_GOOD ? LOSS_WINDOW_FRAMES : 0);
    }
}

static bool has_traded_in_crystal(const rig_seat_t *seat)
{
    return seat->save[PARTY_AT + 2] == (seat == seat->rig->seats ? HOOTHOOT : SENTRET);
}

static void crystal_trades_on_both_sides_or_neither(void **state)
{
    (void)state;
    static char rom[MACHINE_PATH_BYTES];
    if (!machine_find_game("crystal.gbc", rom)) {
        skip_because("IRRELAY_ROMS does not name a folder that holds crystal.gbc");
    }
    /* Both confirm in frame 4850. They save about 2,500 frames later. */
    static const uint64_t frames[] = {4800, 4846, 4848, 4849, 4850, 4851,
                                      4852, 4853, 4854, 4860, 6000};
    const loss_game_t game = {has_traded_in_crystal, 65 * IRR_SECOND, .run_on_frames = 3800};
    rig_t *rig = start_play("gen2-trade", rom);
    try_every_loss(rig, &game, frames, IRR_COUNT(frames));
    rig_free(rig);
}

/* The game writes the last byte of this sector's footer last, to commit the trade. */
static bool has_traded_in_firered(const rig_seat_t *seat)
{
    static const uint8_t footer[] = {0x0D, 0x00, 0xD3, 0x71, 0x25, 0x20, 0x01, 0x08, 4, 0, 0, 0};
    for (size_t at = 0; at + sizeof footer <= sizeof seat->save; at += 4) {
        if (memcmp(seat->save + at, footer, sizeof footer) == 0) {
            return true;
        }
    }
    return false;
}

static void firered_trades_on_both_sides_or_neither(void **state)
{
    (void)state;
    static char rom[MACHINE_PATH_BYTES];
    if (!machine_find_game("firered.gba", rom)) {
        skip_because("IRRELAY_ROMS does not name a folder that holds firered.gba");
    }
    /* Before the confirmation, in the animation, and while the games save. */
    static const uint64_t frames[] = {3900, 4700, 6500};
    const loss_game_t game = {has_traded_in_firered, 62 * IRR_SECOND, .run_on_frames = 3700};
    rig_t *rig = start_play("gen3-trade", rom);
    try_every_loss(rig, &game, frames, IRR_COUNT(frames));
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crystal_trades_on_both_sides_or_neither),
        cmocka_unit_test(firered_trades_on_both_sides_or_neither),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
