#include "proto/gate/names.h"
#include "tests/support/test.h"

#include <string.h>

static irr_chip_names_t names;
static char error[IRR_CHIP_ERROR_BYTES];

static bool parse(const char *text)
{
    return irr_chip_names_parse(&names, text, strlen(text), error);
}

static void both_layouts_are_read(void **state)
{
    (void)state;
    assert_true(parse("\xEF\xBB\xBF# mine\r\nZap\r\n\r\n3 Way\r\n Big Zap "));
    assert_string_equal(irr_chip_name(&names, 1), "Zap");
    assert_string_equal(irr_chip_name(&names, 2), "");
    assert_string_equal(irr_chip_name(&names, 3), "3 Way");
    assert_string_equal(irr_chip_name(&names, 4), "Big Zap");

    assert_true(parse("0x130, Sun\n\n010\tTen\n7 = ソード\n"));
    assert_string_equal(irr_chip_name(&names, 0x130), "Sun");
    assert_string_equal(irr_chip_name(&names, 10), "Ten");
    assert_int_equal(irr_chip_find(&names, "ソード", error), 7);
}

static void a_bad_list_names_its_line(void **state)
{
    (void)state;
    assert_false(parse("1 Zap\nSun\n"));
    assert_string_equal(error, "line 2: expected an id and a name, as on the first line");
    assert_false(parse("# ids\n70000 Zap\n"));
    assert_string_equal(error, "line 2: a chip's id is from 1 to 65535");
    assert_false(irr_chip_names_parse(&names, "Zap\0\1\2", 6, error));
    assert_non_null(strstr(error, "UTF-8"));
}

static void what_could_mean_two_chips_is_refused(void **state)
{
    (void)state;
    assert_false(parse("1,10,Alpha\n2,304,Gamma\n"));
    assert_non_null(strstr(error, "line 1: either number could be the id"));
    assert_false(parse("name,damage\nAlpha,40\nGamma,80\n"));
    assert_non_null(strstr(error, "line 1: the table has numbers, but no column is called id"));
    assert_false(parse("Mine\n10 Alpha\nRare ones\n20 Beta\n304 Gamma\n"));
    assert_non_null(strstr(error, "line 3: expected an id and a name"));
}

static void a_guess_is_reported(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"name\nAlpha\n", "line 1 was taken for a title, so 'Alpha' is chip 1"},
        {"Gamma,304\n", "the number after each name was taken for its id, so 'Gamma' is chip 304"},
        {"Mine\n304 Gamma\n", "what is above line 2 was taken for a title"},
        {"id,name\n304,Gamma\n", ""},
        {"Alpha\nBeta\n", ""},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        assert_true(parse(cases[i][0]));
        assert_string_equal(names.remark, cases[i][1]);
    }
}

static void a_list_in_a_code_page_loads_and_says_why_a_name_is_missing(void **state)
{
    (void)state;
    assert_true(parse("1 Zap\r\n304 \x83\x65\x83\x58\x83\x67\r\n"));
    assert_non_null(strstr(names.remark, "line 2: the encoding is not UTF-8"));
    assert_int_equal(irr_chip_find(&names, "zap", error), 1);
    assert_int_equal(irr_chip_find(&names, "テスト", error), 0);
    assert_non_null(strstr(error, "encoding is not UTF-8"));
}

static void a_chip_is_found_by_id_name_or_part(void **state)
{
    (void)state;
    assert_true(parse("Big Zap\nZap\n3 Way\n"));
    assert_int_equal(irr_chip_find(&names, "0X130", error), 0x130);
    assert_int_equal(irr_chip_find(&names, "zap", error), 2);
    assert_int_equal(irr_chip_find(&names, "3 w", error), 3);
    assert_int_equal(irr_chip_find(&names, "za", error), 0);
    assert_string_equal(error, "'za' could be Big Zap or Zap");
    static const char *const bad[] = {"", "0", "65536", "-1", "sun", "99999999999999999999"};
    for (size_t i = 0; i < IRR_COUNT(bad); i++) {
        assert_int_equal(irr_chip_find(&names, bad[i], error), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_layouts_are_read),
        cmocka_unit_test(a_bad_list_names_its_line),
        cmocka_unit_test(what_could_mean_two_chips_is_refused),
        cmocka_unit_test(a_guess_is_reported),
        cmocka_unit_test(a_list_in_a_code_page_loads_and_says_why_a_name_is_missing),
        cmocka_unit_test(a_chip_is_found_by_id_name_or_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
