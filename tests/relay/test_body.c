#include "server/site/body.h"
#include "tests/support/test.h"

static const struct {
    const char *input, *data;
    body_state_t state;
} cases[] = {
    {"0\r\n\r\n", "", BODY_COMPLETE},
    {"2\r\nab\r\n1\r\n\n\r\n0\r\n\r\nmore", "ab\n", BODY_COMPLETE},
    {"00A;name=value\r\n0123456789\r\n0\r\nDigest: x\r\nOther: y\r\n\r\n", "0123456789",
     BODY_COMPLETE},
    {"b \nhello world\n0\n\n", "hello world", BODY_COMPLETE},
    {"5\r\nabc", "abc", BODY_DATA},
    {"1\r\na\r\n0\r\nDigest: x\r\n", "a", BODY_TRAILER},
    {"2\r\nabc\r\n0\r\n\r\n", "ab", BODY_MALFORMED},
    {"\r\n", "", BODY_MALFORMED},
    {"1\r\na\r\n\r\n", "a", BODY_MALFORMED},
    {"-1\r\n", "", BODY_MALFORMED},
    {"0x1\r\na", "", BODY_MALFORMED},
    {"10000000000000001\r\na\r\n0\r\n\r\n", "", BODY_MALFORMED},
};

static void read_piece(body_reader_t *body, irr_reader_t input, irr_writer_t *out)
{
    while (irr_unread(&input) > 0 && !body_has_ended(body)) {
        irr_reader_t data = body_read(body, &input);
        if (irr_unread(&data) > 0) {
            irr_write_bytes(out, data.at, irr_unread(&data));
        }
    }
}

static void chunks_are_read_wherever_the_bytes_are_split(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        size_t size = strlen(cases[i].input);
        for (size_t split = 0; split <= size; split++) {
            char data[32] = "";
            irr_writer_t out = irr_writer(data, sizeof data);
            body_reader_t body = body_in_chunks();
            read_piece(&body, irr_reader(cases[i].input, split), &out);
            read_piece(&body, irr_reader(cases[i].input + split, size - split), &out);
            assert_string_equal(data, cases[i].data);
            assert_int_equal(body.state, cases[i].state);
        }
    }
}

static void a_body_of_stated_length_ends_there(void **state)
{
    (void)state;
    char data[8] = "";
    irr_writer_t out = irr_writer(data, sizeof data);
    body_reader_t body = body_of_length(3);
    read_piece(&body, irr_reader("0\r\nmore", 7), &out);
    assert_string_equal(data, "0\r\n");
    assert_int_equal(body.state, BODY_COMPLETE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chunks_are_read_wherever_the_bytes_are_split),
        cmocka_unit_test(a_body_of_stated_length_ends_there),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
