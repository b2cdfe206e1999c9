#include "proto/protocols/libagbir/coding.h"
#include "proto/protocols/profile_text.h"
#include "tests/support/test.h"

#include <string.h>

static void a_profile_reads_as_people_save_it(void **state)
{
    (void)state;
    static const char text[] = "\xEF\xBB\xBF# Mesuré\r\n\r\n\tlibagbir.class=0X1f  # why\r\n"
                               "libagbir.sum_start = 010";
    irr_profile_t profile;
    char error[IRR_PROFILE_ERROR_BYTES];
    assert_true(irr_profile_parse(&profile, text, strlen(text), error));
    irr_agbir_coding_t coding = irr_agbir_coding(&profile);
    assert_int_equal(coding.class, 0x1F);
    assert_int_equal(coding.sum_start, 10);
    assert_int_equal(coding.pulse_ns, irr_agbir_coding(NULL).pulse_ns);
}

static void errors_name_the_line_and_change_nothing(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"\n\nlibagbir.klass = 1", "line 3: there is no setting 'libagbir.klass'"},
        {"class = 1", "line 1: there is no setting"},
        {"libagbir.class = 256", "line 1: libagbir.class needs a whole number from 0 to 255"},
        {"libagbir.class = 1.5", "not '1.5'"},
        {"libagbir.class =", "not ''"},
        {"libagbir.class = 99999999999999999999", "needs a whole number"},
        {"libagbir.class = 1\nlibagbir.class = 1", "line 2: libagbir.class is set twice"},
        {"libagbir.class 1", "line 1: expected PROTOCOL.SETTING = NUMBER"},
        {"\xFF\xFEl", "line 1: this is not plain text"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        irr_profile_t profile = {0};
        char error[IRR_PROFILE_ERROR_BYTES];
        assert_false(irr_profile_parse(&profile, cases[i][0], strlen(cases[i][0]), error));
        assert_non_null(strstr(error, cases[i][1]));
        assert_int_equal(profile.count, 0);
    }
}

static void every_setting_fits_and_has_a_default_in_range(void **state)
{
    (void)state;
    size_t count = 0;
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        for (const irr_setting_t *each = (*protocol)->settings; each && each->name; each++) {
            assert_true(each->min <= each->fallback && each->fallback <= each->max);
            count++;
        }
    }
    assert_in_range(count, 1, IRR_PROFILE_MAX_VALUES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_profile_reads_as_people_save_it),
        cmocka_unit_test(errors_name_the_line_and_change_nothing),
        cmocka_unit_test(every_setting_fits_and_has_a_default_in_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
