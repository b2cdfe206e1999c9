/* Each reader of text, under every encoding, line end, letter case, separator and title.
 * Signal files get the same in tests/signal/formats. */
#include "client/consoles/key_script.h"
#include "proto/base/lines.h"
#include "proto/base/text.h"
#include "proto/gate/names.h"
#include "proto/protocols/profile_text.h"
#include "server/base/config_file.h"
#include "tests/support/savings.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define TEXT_BYTES 1024
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Returns whether the bytes gave the right values. */
typedef bool check_t(const char *bytes, size_t size);

static void sweep_savings(const char *text, check_t *check)
{
    for (size_t way = 0; way < SAVING_COUNT; way++) {
        size_t size;
        const saving_t saving = saving_number(way);
        char *bytes = save_text(&saving, text, &size);
        bool is_right = check(bytes, size);
        free(bytes);
        if (!is_right) {
            fail_msg("misread when saved in way %zu:\n%s", way, text);
        }
    }
}

/* In a title or a body, each ~ stands for the separator. */
static void sweep(const char *const *titles, const char *const *bodies,
                  const char *const *separators, check_t *check)
{
    for (; *titles; titles++) {
        for (const char *const *body = bodies; *body; body++) {
            for (const char *const *separator = separators; *separator; separator++) {
                char pattern[TEXT_BYTES], text[TEXT_BYTES], *end = text;
                snprintf(pattern, sizeof pattern, "%s%s", *titles, *body);
                for (const char *at = pattern; *at; at++) {
                    end = stpcpy(end, *at == '~' ? *separator : (char[]){*at, '\0'});
                }
                sweep_savings(text, check);
            }
        }
    }
}

static bool has_chips(const char *bytes, size_t size, const uint16_t ids[3])
{
    static irr_chip_names_t names;
    static const char *const expected[] = {"Big Alpha", "ソード𠮷", "Gamma"};
    char error[IRR_CHIP_ERROR_BYTES];
    bool is_right = irr_chip_names_parse(&names, bytes, size, error) && names.count == 3;
    for (size_t i = 0; i < IRR_COUNT(expected) && is_right; i++) {
        is_right = strcasecmp(irr_chip_name(&names, ids[i]), expected[i]) == 0 &&
                   irr_chip_find(&names, expected[i], error) == ids[i];
    }
    return is_right;
}

static bool has_chips_by_id(const char *bytes, size_t size)
{
    return has_chips(bytes, size, (uint16_t[]){10, 20, 304});
}

static bool has_chips_by_line(const char *bytes, size_t size)
{
    return has_chips(bytes, size, (uint16_t[]){1, 2, 4});
}

static void lists_of_ids_and_names(void **state)
{
    (void)state;
    sweep(LIST("", "# mine\n", "id~name\n", "My folder\n\nID~Name\n", "Folder\n"),
          LIST("10~Big Alpha\n20~ソード𠮷\n\n0x130~Gamma\n",
               "\"10\"~\"Big Alpha\"\n\"20\"~\"ソード𠮷\"\n\"304\"~\"Gamma\"\n"),
          LIST(" ", ",", ", ", ";", "\t", "|", " = ", ": "), has_chips_by_id);
    sweep(LIST(""), LIST("10~Big Alpha\n20~ソード𠮷\n304~Gamma\n"), LIST(". ", ") ", " - ", ".0,"),
          has_chips_by_id);
}

static void tables_of_chips(void **state)
{
    (void)state;
    sweep(LIST("", "sep=~\n", "Battle Network 4~~\n~~\n"),
          LIST("Name~ID\nBig Alpha~10\nソード𠮷~20\nGamma~304\n",
               "Big Alpha~10\nソード𠮷~20\nGamma~304\n",
               "10~Big Alpha~40\n20~ソード𠮷~80\n304~Gamma~\n~~\n",
               "No.~\"Chip ID\"~Name~Damage\n1~10~Big Alpha~5\n2~20~ソード𠮷~\n3~304~Gamma~7\n",
               "~id~name\n0~10~Big Alpha\n1~20~ソード𠮷\n2~304~Gamma\n"),
          LIST(",", ";", "\t"), has_chips_by_id);
}

static void lists_of_bare_names(void **state)
{
    (void)state;
    sweep(LIST("", "# mine\n", "```\n", "Name\n", "My chips\n\n", "Folder:\n"),
          LIST("Big Alpha\nソード𠮷\n\nGamma\n", "\"Big Alpha\"~\n\"ソード𠮷\"~\n~\nGamma~\n"),
          LIST(",", ";"), has_chips_by_line);
}

static bool has_settings(const char *bytes, size_t size)
{
    irr_profile_t profile;
    char error[IRR_PROFILE_ERROR_BYTES];
    return irr_profile_parse(&profile, bytes, size, error) && profile.count == 2 &&
           strcmp(profile.values[0].setting->name, "pulse_ns") == 0 &&
           profile.values[0].value == 2500 && profile.values[1].value == 0x4D;
}

static void profiles(void **state)
{
    (void)state;
    sweep(LIST("", "# für mich\n", "My profile\n\n", "[libagbir]\n"),
          LIST("libagbir.pulse_ns~2500\n\nlibagbir.class~0x4d # measured\n",
               "\"libagbir.pulse_ns\"~\"2500\"\n\"libagbir.class\"~\"77\"\n"),
          LIST("=", " = ", "\u00A0=\u00A0", ": ", ",", ";", "\t"), has_settings);
    static const char *const slips[] = {"libagbir.class\n", "class 1\nlibagbir.class = 1\n",
                                        "Dear diary\n", "libagbir.class = 1\nThe end\n"};
    for (size_t i = 0; i < IRR_COUNT(slips); i++) {
        char error[IRR_PROFILE_ERROR_BYTES];
        assert_false(irr_profile_parse(&(irr_profile_t){0}, slips[i], strlen(slips[i]), error));
    }
}

static bool presses_keys(const char *bytes, size_t size)
{
    key_script_t script = {0};
    bool is_right = !key_script_parse(&script, bytes, size, &(int){0}) && script.count == 2 &&
                    key_script_keys(&script, 3) == 0 && key_script_keys(&script, 9) == 1 << 3 &&
                    key_script_keys(&script, 10) == 0 && key_script_keys(&script, 20) == 1;
    key_script_free(&script);
    return is_right;
}

static void key_scripts(void **state)
{
    (void)state;
    sweep(LIST("", "# go\n", "frame~key~held\n", "Press A to start\n\n"),
          LIST("4~Start~6\n\n20~A~1 # yes\n", "\"4\"~\"Start\"~\"6\"~\n~~\n20~A~1\n"),
          LIST(" ", "\t", ",", "; ", "\u00A0"), presses_keys);
    static const char *const slips[] = {"l0 A 6\n20 A 1\n", "O A 6\n20 A 1\n", "A 4 6\n20 A 1\n",
                                        "Dear diary\n"};
    for (size_t i = 0; i < IRR_COUNT(slips); i++) {
        key_script_t script = {0};
        int line;
        assert_non_null(key_script_parse(&script, slips[i], strlen(slips[i]), &line));
        assert_int_equal(line, 1);
        key_script_free(&script);
    }
}

static bool configures(const char *bytes, size_t size)
{
    const char *token = "";
    bool quiet = false;
    int64_t rooms = 1;
    const option_t options[] = {
        {"token", "", "", .text = &token},
        {"quiet", NULL, "", .flag = &quiet},
        {"max-rooms", "", "", .integer = &rooms, .min = 1, .max = 1000},
        {0},
    };
    char path[] = BUILD_DIR "/sweep-XXXXXX", *values = NULL;
    int file = mkstemp(path);
    assert_int_equal(write(file, bytes, size), size);
    close(file);
    bool is_right = config_file_apply(&(usage_t){"irrelayd", .options = options}, path, &values) &&
                    quiet && rooms == 100 && strcmp(token, "1 #2–3=é") == 0;
    unlink(path);
    free(values);
    return is_right;
}

static void configurations(void **state)
{
    (void)state;
    sweep(LIST("", "# Ours\n\n"), LIST("max_rooms~100\n  token~\"1 #2–3=é\"\nquiet~Yes # hush\n"),
          LIST("=", "\t= ", "\u00A0=\u00A0"), configures);
    const char *slip = "token 1\nmax-rooms = 100\ntoken = 1 #2–3=é\nquiet = yes\n";
    assert_false(configures(slip, strlen(slip)));
}

static bool append_line(void *user, char *line, bool cut)
{
    (void)cut;
    size_t used = strlen(user);
    snprintf((char *)user + used, TEXT_BYTES - used, "<%s>", irr_trim(line));
    return true;
}

static bool arrives_byte_by_byte(const char *bytes, size_t size)
{
    char seen[TEXT_BYTES] = "";
    irr_lines_t lines = {append_line, seen};
    for (size_t i = 0; i < size; i++) {
        assert_true(irr_lines_feed(&lines, bytes + i, 1));
    }
    assert_true(irr_lines_finish(&lines));
    irr_lines_free(&lines);
    return strcmp(seen, "<1><><><é𠮷><3>") == 0;
}

static void lines_from_a_pipe(void **state)
{
    (void)state;
    sweep_savings("1\n\n\n\té𠮷 \n3\n", arrives_byte_by_byte);

    char seen[TEXT_BYTES] = "";
    irr_lines_t typed = {append_line, seen, .typed = true};
    assert_true(irr_lines_feed(&typed, "1\n", 2));
    assert_string_equal(seen, "<1>"); /* without waiting for more */
    assert_true(irr_lines_feed(&typed, "\1\r", 2));
    assert_string_equal(seen, "<1><?>");
    irr_lines_free(&typed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_of_ids_and_names),
        cmocka_unit_test(tables_of_chips),
        cmocka_unit_test(lists_of_bare_names),
        cmocka_unit_test(profiles),
        cmocka_unit_test(key_scripts),
        cmocka_unit_test(configurations),
        cmocka_unit_test(lines_from_a_pipe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
