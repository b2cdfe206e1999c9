#include "tests/protocols/mystery_gift/expected.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const expected_captures[EXPECTED_CAPTURES] = {
    "mg-basic-a-starts",          "mg-basic-b-starts",        "mg-empty-party-b-starts",
    "mg-fail-initiator-vanishes", "mg-fail-partner-vanishes", "mg-lone",
    "mg-missed-first-hello",      "mg-refused-gift-waiting",
};

static expected_line_t parse_line(const char *text)
{
    char *rest, side;
    expected_line_t line = {.time_ns = strtoll(text, &rest, 10)};
    assert_int_equal(sscanf(rest, " %c>%*c %15s", &side, line.kind), 2);
    line.side = (uint8_t)(side - 'A');
    line.answered = strstr(text, "tx_status=6c rx_status=6c");
    const char *hex = strstr(text, "data=");
    for (hex = hex ? hex + strlen("data=") : ""; isxdigit(hex[0]); hex += 2) {
        assert_true(line.size < sizeof line.data);
        line.data[line.size++] = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
    }
    return line;
}

expected_t expected_load(const char *name)
{
    char text[1024];
    snprintf(text, sizeof text, "captures/%s.edges", name);
    expected_t expected = {.signal = signal_load(text)};
    snprintf(text, sizeof text, TESTS_DIR "/captures/%s.expected", name);
    FILE *file = fopen(text, "r");
    assert_non_null(file);
    while (fgets(text, sizeof text, file)) {
        if (text[0] != '#') {
            assert_true(expected.count < IRR_COUNT(expected.lines));
            expected.lines[expected.count++] = parse_line(text);
        }
    }
    fclose(file);
    assert_true(expected.count > 0);
    return expected;
}

const uint8_t *expected_block(const expected_t *expected, int side, size_t size)
{
    for (size_t i = 0; i < expected->count; i++) {
        if (expected->lines[i].side == side && expected->lines[i].size == size) {
            return expected->lines[i].data;
        }
    }
    return NULL;
}
