#include "client/bridges/net_gate/net_gate_wire.h"
#include "tests/support/test.h"

#include <string.h>

/* The reader takes a byte at a time, so every way of splitting these is the same to it. */
static net_gate_result_t read_all(const void *bytes, size_t size, uint16_t *chip)
{
    static net_gate_reader_t reader;
    reader = (net_gate_reader_t){0};
    net_gate_result_t result = NET_GATE_MORE;
    for (size_t i = 0; i < size && result <= NET_GATE_CHIP; i++) {
        result = net_gate_read(&reader, ((const uint8_t *)bytes)[i]);
    }
    *chip = reader.chip;
    return result;
}

#define READ(text) read_all(text, sizeof(text) - 1, &chip)

static void reads_its_own_request_for_every_chip(void **state)
{
    (void)state;
    for (unsigned id = 0; id <= UINT16_MAX; id += 1 + id / 1024) {
        uint8_t request[NET_GATE_REQUEST_BYTES];
        uint16_t chip;
        net_gate_write((uint16_t)id, request);
        assert_int_equal(read_all(request, 3, &chip), NET_GATE_CHIP);
        assert_int_equal(chip, id);
        assert_int_equal(read_all(request, sizeof request, &chip), NET_GATE_END);
        assert_int_equal(chip, id);
    }
}

static void reads_posts_and_refuses_the_rest(void **state)
{
    (void)state;
    uint16_t chip;
    assert_int_equal(READ("POST / HTTP/1.1\r\nCONTENT-LENGTH:  4\r\n\r\n\x7F\0\1\x30"),
                     NET_GATE_POSTED);
    assert_int_equal(chip, 304);
    assert_int_equal(READ("POST /chip HTTP/1.0\r\n\r\n\0\0\0\x80"), NET_GATE_POSTED);
    assert_int_equal(chip, 128);
    assert_int_equal(READ("POST / HTTP/1.1\r\n\r\n\0\0\0"), NET_GATE_MORE);
    assert_int_equal(READ("OPTIONS / HTTP/1.1\r\n\r\n"), NET_GATE_PREFLIGHT);
    assert_int_equal(READ("GET / HTTP/1.1\r\n\r\n"), NET_GATE_BAD);
    assert_int_equal(READ("POST / HTTP/1.1\r\nContent-Length: 3\r\n\r\n"), NET_GATE_BAD);
    assert_int_equal(READ("POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"), NET_GATE_BAD);
    assert_int_equal(READ("\1\x30"), NET_GATE_BAD);

    static char endless[NET_GATE_MAX_HEADER_BYTES + 1];
    memset(endless, 'P', sizeof endless);
    assert_int_equal(read_all(endless, sizeof endless, &chip), NET_GATE_BAD);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_its_own_request_for_every_chip),
        cmocka_unit_test(reads_posts_and_refuses_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
