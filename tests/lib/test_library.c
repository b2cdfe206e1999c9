/* libirrelay against a socket that never answers. The end-to-end tests give it a real relay. */
#include "tests/support/test.h"

#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int black_hole;
static char url[64];

static int open_black_hole(void **state)
{
    (void)state;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    black_hole = socket(AF_INET, SOCK_STREAM, 0);
    if (bind(black_hole, (struct sockaddr *)&address, size) || listen(black_hole, 16) ||
        getsockname(black_hole, (struct sockaddr *)&address, &size)) {
        return -1;
    }
    snprintf(url, sizeof url, "ws://127.0.0.1:%d/r/test", ntohs(address.sin_port));
    return 0;
}

static int close_black_hole(void **state)
{
    (void)state;
    return close(black_hole);
}

static void a_bad_configuration_is_refused_at_once(void **state)
{
    (void)state;
    const size_t size = sizeof(irrelay_config_t);
    const struct {
        irrelay_config_t config;
        int error;
    } cases[] = {
        {{0, url}, IRRELAY_ERROR_INVALID},
        {{size}, IRRELAY_ERROR_INVALID},
        {{size, "127.0.0.1"}, IRRELAY_ERROR_URL},
        {{size, "ws://127.0.0.1"}, IRRELAY_ERROR_URL},
        {{size, url, .pin = "00"}, IRRELAY_ERROR_INVALID},
        {{size, url, .ca_file = TESTS_DIR "/CMakeLists.txt"}, IRRELAY_ERROR_FILE},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        irrelay_client_t *client = (irrelay_client_t *)url;
        assert_int_equal(irrelay_open(&cases[i].config, &client), cases[i].error);
        assert_null(client);
    }
}

static void nothing_waits_for_a_silent_relay(void **state)
{
    (void)state;
    /* As a program built against a later header would pass it. */
    struct {
        irrelay_config_t known;
        int64_t later;
    } config = {{sizeof config, url, .join_timeout_ms = INT32_MAX}, -1};
    irrelay_client_t *client = NULL;
    const irrelay_event_t *event = NULL;
    assert_int_equal(irrelay_open(&config.known, &client), IRRELAY_OK);
    for (int i = 0; i < 100; i++) {
        assert_int_equal(irrelay_poll(client, &event, i % 50 == 49), 0);
    }
    assert_int_equal(irrelay_send_edges(client, NULL, 0, 1), IRRELAY_ERROR_NOT_JOINED);
    assert_int_equal(irrelay_room(client)->seat, IRRELAY_NO_SEAT);
    assert_null(irrelay_seat(client, 0));
    irrelay_close(client);
}

static void a_loop_of_ones_own_hears_of_the_time_out(void **state)
{
    (void)state;
    irrelay_config_t config = {sizeof config, url, .join_timeout_ms = 500};
    irrelay_client_t *client = NULL;
    const irrelay_event_t *event = NULL;
    assert_int_equal(irrelay_open(&config, &client), IRRELAY_OK);
    while (irrelay_poll(client, &event, 0) == 0) {
        poll(&(struct pollfd){irrelay_descriptor(client), POLLIN}, 1, irrelay_timeout_ms(client));
    }
    assert_int_equal(event->type, IRRELAY_EVENT_CLOSED);
    assert_int_equal(event->error, IRRELAY_ERROR_HANDSHAKE);
    assert_non_null(strstr(event->text, "timed out after 0.5 s"));
    assert_int_equal(irrelay_poll(client, &event, -1), IRRELAY_ERROR_CLOSED);
    assert_int_equal(irrelay_send_edges(client, NULL, 0, 1), IRRELAY_ERROR_CLOSED);
    irrelay_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_configuration_is_refused_at_once),
        cmocka_unit_test(nothing_waits_for_a_silent_relay),
        cmocka_unit_test(a_loop_of_ones_own_hears_of_the_time_out),
    };
    return cmocka_run_group_tests(tests, open_black_hole, close_black_hole);
}
