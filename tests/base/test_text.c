/* Names from files reach the terminal, so they are cleaned like names from the wire. */
#include "proto/base/text.h"
#include "proto/signal/formats/words.h"
#include "tests/support/test.h"

#define RIGHT_TO_LEFT_MARK "\xE2\x80\x8F"
#define WOMAN "\xF0\x9F\x91\xA9"
#define JOINER "\xE2\x80\x8D"

static void a_name_from_a_file_loses_its_marks_of_direction(void **state)
{
    (void)state;
    char name[16];
    irr_copy_printable(name, sizeof name, "x" RIGHT_TO_LEFT_MARK "y\xE9");
    assert_string_equal(name, "x???y\xC3\xA9");
}

static void a_text_is_never_cut_just_after_a_joiner(void **state)
{
    (void)state;
    char name[sizeof WOMAN JOINER WOMAN];
    irr_text_copy(name, sizeof name, WOMAN JOINER WOMAN);
    assert_string_equal(name, WOMAN JOINER WOMAN);
    irr_text_copy(name, sizeof name - 1, WOMAN JOINER WOMAN);
    assert_string_equal(name, WOMAN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_from_a_file_loses_its_marks_of_direction),
        cmocka_unit_test(a_text_is_never_cut_just_after_a_joiner),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
