/* Failing and committing in the referee and the driver, with a protocol that does nothing itself.
 */
#include "proto/stand_in/driver.h"
#include "proto/stand_in/referee.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

/* Envelopes are written as their kind's letter, their attempt's digit and their body. */
static const char kinds[] = "MFRCPWU";
static char history[1024];

IRR_PRINTF(1, 2) static void note(const char *format, ...)
{
    size_t used = strlen(history);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(history + used, sizeof history - used, format, arguments);
    va_end(arguments);
}

static void assert_history(const char *expected)
{
    assert_string_equal(history, expected);
    history[0] = '\0';
}

static size_t seal(const char *text, uint8_t *data)
{
    size_t size = strlen(text);
    memcpy(data, text, size + 1);
    data[0] = (uint8_t)strcspn(kinds, (char[]){text[0], '\0'});
    data[1] = (uint8_t)(text[1] - '0');
    return size;
}

static void note_envelope(void *user, const uint8_t *data, size_t size)
{
    (void)user;
    note("%c%u%.*s|", kinds[data[0]], data[1], (int)irr_min((int64_t)size - 2, 26), data + 2);
}

static void note_delivery(void *user, int side, const uint8_t *data, size_t size)
{
    note("%c:", irr_side_letter(side));
    note_envelope(user, data, size);
}

static void start(void *state, irr_port_t *port)
{
    *(irr_port_t **)state = port;
}

static void take_message(void *state, const uint8_t *data, size_t size)
{
    irr_port_t *port = *(irr_port_t **)state;
    note("got %.*s|", (int)size, data);
    irr_port_began(port, 0);
    irr_port_ready(port);
}

static void commit(void *state)
{
    (void)state;
    note("commit|");
}

static void abandon(void *state)
{
    (void)state;
    note("abandon|");
}

static bool guard(void *state, const uint8_t *data, size_t size, irr_refusal_t *refusal)
{
    (void)state;
    (void)size;
    return data[0] != '!' || irr_refuse(refusal, "shouting");
}

static const irr_stand_in_class_t quiet = {
    sizeof(irr_port_t *),    start, .message = take_message, .commit = commit, .abandon = abandon,
    .guard_incoming = guard,
};

static irr_referee_t *new_referee(void)
{
    return irr_referee_new(
        &(irr_referee_config_t){&quiet, "quiet", {0, IRRELAY_CAN_TRUST}, .send = note_delivery});
}

static void tell(irr_referee_t *referee, int side, const char *text)
{
    uint8_t data[64];
    assert_int_equal(irr_referee_receive(referee, 0, side, data, seal(text, data)), 0);
}

static void referee_commits_only_when_both_are_ready_and_online(void **state)
{
    (void)state;
    irr_referee_t *referee = new_referee();
    tell(referee, 0, "R0");
    tell(referee, 0, "R0");
    irr_referee_set_online(referee, 0, 0, false);
    tell(referee, 1, "R0");
    assert_history("");
    irr_referee_set_online(referee, 0, 0, true);
    assert_history("A:C0|B:C0|");
    tell(referee, 1, "R0");
    tell(referee, 1, "F0gone");
    tell(referee, 0, "R1");
    assert_history("A:F0gone|B:F0gone|");
    irr_referee_free(referee);
}

static void referee_guards_each_side_and_drops_what_is_stale_or_unknown(void **state)
{
    (void)state;
    irr_referee_t *referee = new_referee();
    tell(referee, 0, "M0!trusted");
    tell(referee, 1, "M0!");
    assert_history("B:M0!trusted|A:F0The guard refused shouting|B:F0The guard refused shouting|");
    tell(referee, 1, "M0late");
    tell(referee, 1, "?1future");
    tell(referee, 1, "C1");
    tell(referee, 1, "M1next");
    assert_history("A:M1next|");
    tell(referee, 1, "P1");
    assert_history("A:P1|");
    assert_int_equal(irr_referee_receive(referee, 0, 0, (uint8_t[]){0, 1}, 2),
                     IRRELAY_ERROR_MALFORMED);
    irr_referee_free(referee);
}

static void referee_takes_a_withdrawal_only_before_the_commit(void **state)
{
    (void)state;
    irr_referee_t *referee = new_referee();
    tell(referee, 0, "R0");
    tell(referee, 0, "W0quit");
    assert_history("A:F0quit|B:F0quit|");
    tell(referee, 0, "R1");
    tell(referee, 1, "R1");
    tell(referee, 0, "W1quit");
    assert_history("A:C1|B:C1|");
    tell(referee, 0, "U1");
    assert_history("B:U1|");
    irr_referee_free(referee);
}

static void note_sentence(void *user, const char *sentence)
{
    (void)user;
    note("say %.26s|", sentence);
}

static void note_exchange(void *user, irr_exchange_event_t event, int64_t time_ns)
{
    (void)user;
    (void)time_ns;
    note(event == IRR_EXCHANGE_BEGAN ? "began|" : "ended|");
}

static irr_driver_t *new_driver(void)
{
    return irr_driver_new(&(irr_driver_config_t){
        .send = note_envelope, .say = note_sentence, .exchange = note_exchange});
}

static void hand(irr_driver_t *driver, const char *text)
{
    uint8_t data[64];
    irr_driver_receive(driver, data, seal(text, data));
}

static void driver_does_not_trust_the_server(void **state)
{
    (void)state;
    irr_driver_t *driver = new_driver();
    hand(driver, "M0unlinked");
    assert_int_equal(irr_driver_link(driver, &quiet, 0), 0);
    hand(driver, "C0");
    assert_history("");
    hand(driver, "M0!");
    assert_history("F0The guard refused shouting|say The guard refused shouting|abandon|");
    hand(driver, "M0late");
    hand(driver, "F1\033[2J\n");
    assert_history("say ?[2J?|abandon|");
    irr_driver_free(driver);
}

static void driver_fails_an_exchange_unless_it_was_told_to_commit(void **state)
{
    (void)state;
    irr_driver_t *driver = new_driver();
    irr_driver_link(driver, &quiet, 0);
    hand(driver, "M0a");
    irr_driver_link(driver, &quiet, 0);
    assert_history("got a|began|R0|say The link began afresh befo|ended|abandon|");
    hand(driver, "M0b");
    hand(driver, "C0");
    irr_driver_unlink(driver);
    assert_history("got b|began|R0|commit|abandon|");
    assert_true(irr_driver_exchanging(driver));
    irr_driver_free(driver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(referee_commits_only_when_both_are_ready_and_online),
        cmocka_unit_test(referee_takes_a_withdrawal_only_before_the_commit),
        cmocka_unit_test(referee_guards_each_side_and_drops_what_is_stale_or_unknown),
        cmocka_unit_test(driver_does_not_trust_the_server),
        cmocka_unit_test(driver_fails_an_exchange_unless_it_was_told_to_commit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
