#include "proto/protocols/pokemon_gba/records.h"
#include "tests/protocols/pokemon_gba/model.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LIST_BYTES 2048

static const char *const roles[] = {"parent", "child"};

#define EXPECTED_PATH TESTS_DIR "/protocols/pokemon_gba/gen3-trade.expected"
#define CONNECTIONS 4
/* A game writes the last byte of its save this soon after the deciding barrier. */
#define MAX_COMMIT_FRAMES 3

static uint64_t lines_asked_for; /* a bit for each */

/* The value on that line of the capture's .expected file. */
IRR_PRINTF(1, 2) static const char *expected(const char *format, ...)
{
    static char line[512];
    char key[64];
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(key, sizeof key, format, arguments);
    va_end(arguments);
    FILE *file = fopen(EXPECTED_PATH, "r");
    assert_non_null(file);
    bool is_found = false;
    for (int number = 0; !is_found && fgets(line, sizeof line, file); number++) {
        is_found = !strncmp(line + 2, key, length) && line[2 + length] == ':';
        lines_asked_for |= (uint64_t)is_found << number;
    }
    fclose(file);
    assert_true(is_found);
    line[strcspn(line, "\n")] = '\0';
    return line + length + 4;
}

static units_t decode_capture(void)
{
    irr_capture_t capture = signal_load(GEN3_CAPTURE);
    units_t units = units_decode(&capture, NULL);
    irr_capture_free(&capture);
    return units;
}

static void assert_said(const units_t *units, int side, const char *words)
{
    for (size_t i = 0; i < units->count; i++) {
        if (units->items[i].side == side && strstr(units->items[i].json, words)) {
            return;
        }
    }
    fail_msg("the %s never says %s", roles[side], words);
}

/* What one side sent in a connection, as in the .expected file. Keys are left out. */
static void list_units(const units_t *units, int connection, int side, bool with_commands,
                       char list[LIST_BYTES])
{
    char *at = list;
    *at = '\0';
    int starts = 0;
    for (const kept_unit_t *unit = units->items; unit < units->items + units->count; unit++) {
        starts += !strcmp(unit->kind, "start");
        if (starts != connection + 1 || unit->side != side || unit->size < 4) {
            continue;
        }
        uint16_t first = irr_gen3_u16(unit->data);
        if (!strcmp(unit->kind, "block")) {
            at += sprintf(at, "%s%zu", at > list ? " " : "", unit->size);
            at += unit->size == 20 ? sprintf(at, "=%04X", first) : 0;
        } else if (with_commands && first != IRR_GEN3_KEY) {
            uint16_t argument = first == IRR_GEN3_CLOSE ? 0 : irr_gen3_u16(unit->data + 2);
            at += sprintf(at, " %04X:%X", first, argument);
        }
    }
}

/* The first unit of a connection, or the end of all. */
static const kept_unit_t *start_of(const units_t *units, int connection)
{
    const kept_unit_t *unit = units->items;
    while (unit < units->items + units->count &&
           (strcmp(unit->kind, "start") != 0 || connection-- > 0)) {
        unit++;
    }
    return unit;
}

/* What follows `mark` in the JSON of that side's next unit that has it. */
static const char *find_after(const units_t *units, const kept_unit_t *unit, int side,
                              const char *mark)
{
    for (; unit < units->items + units->count; unit++) {
        if (unit->side == side && strstr(unit->json, mark)) {
            return strstr(unit->json, mark) + strlen(mark);
        }
    }
    fail_msg("the %s never says %s", roles[side], mark);
    return "";
}

/* The round machine follows the transfers, and has to arrive at the games' own sums. */
static int count_full_rounds(const irr_capture_t *capture, int64_t start_ns, int64_t end_ns)
{
    irr_rounds_t rounds;
    irr_rounds_init(&rounds, IRR_GEN3_START);
    int count = 0;
    for (size_t i = 0; i < capture->frame_count && capture->frames[i].time_ns <= end_ns; i++) {
        const uint16_t *words = capture->frames[i].words;
        if (capture->frames[i].time_ns < start_ns) {
            continue;
        }
        if (rounds.place == IRR_PLACE_SUM) {
            assert_int_equal(irr_rounds_word(&rounds), words[0]);
        }
        uint8_t place = irr_rounds_take(&rounds, words[0], words[1]);
        count += place == IRR_PLACE_FIRST_WORD && (words[0] || words[1]);
    }
    return count;
}

static void assert_connections(const units_t *units)
{
    irr_capture_t capture = signal_load(GEN3_CAPTURE);
    assert_int_equal(capture.frame_count, atoi(expected("transfers")));
    for (int connection = 0; connection < CONNECTIONS; connection++) {
        const kept_unit_t *start = start_of(units, connection);
        int64_t end_ns = start_of(units, connection + 1)[-1].end_ns;
        char text[LIST_BYTES];
        snprintf(text, sizeof text, "8FFF at t_ns %" PRId64 ", link type %.4s, non-empty rounds %d",
                 start->start_ns, find_after(units, start, 0, "\"link_type\":\""),
                 count_full_rounds(&capture, start->start_ns, end_ns));
        assert_string_equal(text, expected("connection.%d", connection));
    }
    irr_capture_free(&capture);
}

static void assert_trade(const units_t *units, int side)
{
    assert_int_equal(atoi(find_after(units, units->items, side, "\"slot\":")),
                     atoi(expected("%s.offers_slot", roles[side])));

    const kept_unit_t *unit = units->items;
    while (strcmp(unit->kind, "commit") != 0) {
        unit++;
    }
    int64_t frame = unit->end_ns / IRR_GEN3_FRAME_NS;
    assert_in_range(atoi(expected("%s.save_committed_in_frame", roles[side])), frame,
                    frame + MAX_COMMIT_FRAMES);

    const char *first = find_after(units, unit, side, "\"party_0\":\"nickname ");
    const char *second = find_after(units, unit, side, "\"party_1\":\"nickname ");
    char names[LIST_BYTES];
    snprintf(names, sizeof names, "%.*s %.*s", (int)strcspn(first, ","), first,
             (int)strcspn(second, ","), second);
    assert_string_equal(names, expected("%s.saved_party", roles[side]));
}

static void assert_every_value_was_compared(void)
{
    static const char *const remarks[] = {"format", "description", "game_a",
                                          "game_b", "source",      "note"};
    for (size_t i = 0; i < IRR_COUNT(remarks); i++) {
        expected("%s", remarks[i]);
    }
    FILE *file = fopen(EXPECTED_PATH, "r");
    assert_non_null(file);
    char line[LIST_BYTES];
    for (int number = 0; fgets(line, sizeof line, file); number++) {
        if (!(lines_asked_for >> number & 1)) {
            fail_msg("nothing was compared with %s", line);
        }
    }
    fclose(file);
}

static void the_capture_decodes_to_what_the_games_held(void **state)
{
    (void)state;
    units_t units = decode_capture();
    assert_int_equal(units_count(&units, NULL, false), 0);
    assert_int_equal(units_count(&units, "checksum", false), atoi(expected("checksum_errors")));
    assert_int_equal(units_count(&units, "start", true), CONNECTIONS);
    assert_int_equal(units_count(&units, "commit", true), 1);
    for (int side = 0; side < 2; side++) {
        char list[LIST_BYTES];
        for (int connection = 0; connection < CONNECTIONS; connection++) {
            list_units(&units, connection, side, false, list);
            assert_string_equal(list, expected("connection.%d.%s.blocks", connection, roles[side]));
        }
        assert_said(&units, side, expected("%s.party.0", roles[side]));
        assert_said(&units, side, expected("%s.party.1", roles[side]));
        irr_gen3_player_t player = irr_gen3_read_player(gen3_records(side)->player);
        snprintf(list, sizeof list, "name %s, id %08X, version %04X, gender %d, language %d",
                 irr_gen3_name(player.name, sizeof player.name, player.language).text, player.id,
                 player.version, player.gender, player.language);
        assert_string_equal(list, expected("%s.player", roles[side]));
        assert_trade(&units, side);
    }
    assert_connections(&units);
    assert_every_value_was_compared();
    assert_said(&units, 0, "ALICE offers SPARKY (species 25, level 12)");
    assert_said(&units, 1, "BORIS offers PUDDLE (species 7, level 11)");
    assert_said(&units, 0, "ALICE has PUDDLE (species 7, level 11) and SPROUT");
    assert_said(&units, 1, "BORIS has SPARKY (species 25, level 12) and GUSTY");
    units_free(&units);
}

static void the_models_send_what_the_games_sent(void **state)
{
    (void)state;
    static club_t games[2];
    games[0].own = *gen3_records(0);
    games[1].own = *gen3_records(1);
    irr_capture_t cable = gen3_play_on_cable(&games[0], &games[1]);
    units_t real = decode_capture(), modelled = units_decode(&cable, NULL);
    assert_true(games[0].is_done && games[1].is_done);
    assert_int_equal(units_count(&modelled, NULL, false), 0);
    for (int i = 0; i < 8; i++) {
        char real_list[LIST_BYTES], modelled_list[LIST_BYTES];
        list_units(&real, i / 2, i % 2, true, real_list);
        list_units(&modelled, i / 2, i % 2, true, modelled_list);
        assert_string_equal(modelled_list, real_list);
    }
    units_free(&real);
    units_free(&modelled);
    irr_capture_free(&cable);
}

static void a_changed_word_is_reported_and_the_next_connection_is_read(void **state)
{
    (void)state;
    irr_capture_t capture = signal_load(GEN3_CAPTURE);
    irrelay_frame_t *frame = capture.frames;
    while (frame->words[0] != IRR_GEN3_BLOCK_PART) {
        frame++;
    }
    frame[1].words[0]++;
    units_t units = units_decode(&capture, NULL);
    assert_int_equal(units_count(&units, "checksum", false), 1);
    assert_int_equal(units_count(&units, "block", false), 2);
    assert_int_equal(units_count(&units, "commit", true), 1);
    units_free(&units);
    irr_capture_free(&capture);
}

static void every_order_of_a_pokemons_parts_is_read(void **state)
{
    (void)state;
    for (uint8_t personality = 0; personality < 24; personality++) {
        uint8_t bytes[IRR_GEN3_POKEMON_BYTES] = {personality, [4] = personality};
        gen3_set_scrambled(bytes, 0, 0, 411);
        gen3_set_scrambled(bytes, 1, 3, 354);
        irr_gen3_pokemon_t pokemon = irr_gen3_read_pokemon(bytes);
        assert_false(pokemon.is_bad_egg);
        assert_int_equal(pokemon.species, 411);
        assert_int_equal(pokemon.moves[3], 354);
    }
}

static void names_are_read_in_their_language(void **state)
{
    (void)state;
    static const uint8_t egg[] = {0x60, 0x6F, 0x8B, 0xFF},
                         accented[] = {0x06, 0x1B, 0xF4, 0xB6, 0xFC};
    assert_string_equal(irr_gen3_name(egg, sizeof egg, IRR_GEN3_JAPANESE).text, "タマゴ");
    assert_string_equal(irr_gen3_name(accented, sizeof accented, 3).text, "Ééä♀?");
}

static void all_five_games_are_known_in_every_language(void **state)
{
    (void)state;
    static const char *const codes[] = {"AXVE", "AXPJ", "BPED", "BPRF", "BPGS", "BPPE"};
    for (size_t i = 0; i < IRR_COUNT(codes); i++) {
        uint8_t header[0xC0] = {[0xB2] = 0x96};
        memcpy(header + 0xAC, codes[i], 4);
        const char *name = irrelay_protocol_of_rom(header, sizeof header);
        assert_string_equal(name ? name : "", i < 5 ? "pokemon-gba" : "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_capture_decodes_to_what_the_games_held),
        cmocka_unit_test(the_models_send_what_the_games_sent),
        cmocka_unit_test(a_changed_word_is_reported_and_the_next_connection_is_read),
        cmocka_unit_test(every_order_of_a_pokemons_parts_is_read),
        cmocka_unit_test(names_are_read_in_their_language),
        cmocka_unit_test(all_five_games_are_known_in_every_language),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
