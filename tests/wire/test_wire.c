#include "proto/base/text.h"
#include "proto/wire/assembler.h"
#include "proto/wire/ledger.h"
#include "proto/wire/span.h"
#include "proto/wire/url.h"
#include "tests/support/test.h"

#define SEEDS 200

static irr_span_buffer_t sent, received;
static uint8_t bytes[IRR_MAX_WIRE_BYTES];

static irr_span_t random_span(rng_t *rng, size_t count)
{
    bool has_frames = rng_next(rng) % 2;
    int64_t time_ns = rng_between(rng, 0, IRR_MAX_TIME_NS / 2);
    for (size_t i = 0; i < count; i++) {
        time_ns += rng_between(rng, 0, INT64_C(1) << rng_between(rng, 0, 40));
        uint64_t bits = rng_next(rng);
        if (has_frames) {
            sent.frames[i] =
                (irrelay_frame_t){time_ns, {bits, bits >> 16, bits >> 32, bits >> 48}, bits & 1};
        } else {
            sent.edges[i] = (irrelay_edge_t){time_ns, bits & 3, bits & 4};
        }
    }
    return (irr_span_t){has_frames ? NULL : sent.edges, has_frames ? sent.frames : NULL, count,
                        time_ns + rng_between(rng, 0, IRR_SECOND)};
}

static void assert_same_span(const irr_span_t *a, const irr_span_t *b)
{
    assert_int_equal(a->count, b->count);
    assert_int_equal(a->until_ns, b->until_ns);
    assert_int_equal(!a->edges, !b->edges);
    for (size_t i = 0; i < a->count; i++) {
        assert_int_equal(irr_span_time(a, i), irr_span_time(b, i));
        if (a->edges && b->edges) {
            assert_int_equal(a->edges[i].side, b->edges[i].side);
            assert_int_equal(a->edges[i].on, b->edges[i].on);
        } else if (a->frames && b->frames) {
            assert_memory_equal(a->frames[i].words, b->frames[i].words, sizeof a->frames[i].words);
            assert_int_equal(a->frames[i].kind, b->frames[i].kind);
        }
    }
}

static size_t write_message(const irr_message_t *message, const irr_span_t *span)
{
    irr_writer_t writer = irr_writer(bytes, sizeof bytes);
    irr_message_write_head(&writer, message);
    irr_span_write(&writer, span, 0);
    assert_false(writer.failed);
    return irr_written(&writer);
}

static void messages_split_at_every_byte_read_the_same(void **state)
{
    (void)state;
    irr_assembler_t assembler = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        rng_t rng = {seed};
        irr_span_t span = random_span(&rng, seed % 20), read;
        irr_message_t message = {IRR_PLAY, (int)(seed % 5) - 1, rng_next(&rng), rng_next(&rng),
                                 rng_between(&rng, 0, IRR_MAX_TIME_NS)};
        size_t size = write_message(&message, &span);
        for (size_t split = 0; split <= size; split++) {
            irr_reader_t whole;
            irr_message_t got;
            assert_int_equal(irr_assemble(&assembler, bytes, split, false, size, &whole), 0);
            assert_int_equal(
                irr_assemble(&assembler, bytes + split, size - split, true, size, &whole), 1);
            assert_true(irr_message_read(&got, whole.at, irr_unread(&whole)));
            assert_true(got.type == message.type && got.seat == message.seat);
            assert_true(got.number == message.number && got.ack == message.ack);
            assert_int_equal(got.stamp_ns, message.stamp_ns);
            assert_true(irr_span_read(got.body, &received, &read));
            assert_same_span(&span, &read);
        }
    }
    irr_assembler_free(&assembler);
}

static void a_message_cut_short_anywhere_is_malformed(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        rng_t rng = {seed};
        irr_span_t span = random_span(&rng, seed % 20);
        size_t size = write_message(&(irr_message_t){IRR_SIGNAL, 0, 1, 2, 3}, &span);
        for (size_t kept = 0; kept < size; kept++) {
            irr_message_t got;
            assert_false(irr_message_read(&got, bytes, kept) &&
                         irr_span_read(got.body, &received, &span));
        }
    }
}

static void an_oversized_message_is_refused_before_it_is_whole(void **state)
{
    (void)state;
    irr_assembler_t assembler = {0};
    irr_reader_t whole;
    assert_int_equal(irr_assemble(&assembler, bytes, 60, false, 100, &whole), 0);
    assert_int_equal(irr_assemble(&assembler, bytes, 41, false, 100, &whole),
                     IRRELAY_ERROR_TOO_BIG);
    irr_assembler_free(&assembler);
}

/* These bytes are the released format. If this test has to change, old clients break. */
static void the_format_is_as_documented(void **state)
{
    (void)state;
    const irrelay_edge_t edges[] = {{1000, 1, true}, {1100, 1, false}};
    size_t size = write_message(&(irr_message_t){IRR_SIGNAL, IRRELAY_NO_SEAT, 1, 300, 5},
                                &(irr_span_t){edges, NULL, 2, 1200});
    const uint8_t expected[] = {0x10, 0xFF, 1, 0xAC, 2, 5, 0, 0xE8, 7, 0xC8, 1, 2, 3, 0xA2, 6};
    assert_int_equal(size, sizeof expected);
    assert_memory_equal(bytes, expected, size);
}

static void unknown_fields_are_skipped_and_text_is_cleaned(void **state)
{
    (void)state;
    const uint8_t body[] = {99, 3, 1, 2, 3, 1, 1, 33, 2, 6, 'a', 0x1B, 0xC3, 0xA9, 0xFF, 0};
    irr_notice_t notice = {0};
    assert_true(irr_fields_read(irr_reader(body, sizeof body), irr_notice_fields, &notice));
    assert_int_equal(notice.error, IRRELAY_ERROR_KEY);
    assert_string_equal(notice.text, "a?\xC3\xA9??");
    assert_false(irr_fields_read(irr_reader(body, sizeof body - 1), irr_notice_fields, &notice));

    char cut[4];
    irr_text_copy(cut, sizeof cut, "ab\xC3\xA9");
    assert_string_equal(cut, "ab");
}

static void the_largest_room_fits_a_control_message(void **state)
{
    (void)state;
    irr_room_state_t room, read = {0};
    memset(&room, 0xFF, sizeof room);
    char longest[sizeof room.reason];
    memset(longest, 'x', sizeof longest);
#define FILL(text) irr_text_clean(text, sizeof(text), longest, sizeof longest)
    FILL(room.protocol);
    FILL(room.reason);
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        irr_endpoint_info_t *endpoint = &room.seats[seat].endpoint;
        FILL(endpoint->name);
        FILL(endpoint->kind);
        FILL(endpoint->game);
        FILL(endpoint->protocol);
        FILL(endpoint->stand_ins);
    }
    irr_writer_t writer = irr_writer(bytes, IRR_MAX_CONTROL_BYTES);
    irr_fields_write(&writer, irr_room_fields, &room);
    assert_false(writer.failed);
    assert_true(irr_fields_read(irr_reader(bytes, irr_written(&writer)), irr_room_fields, &read));
    assert_string_equal(read.seats[3].endpoint.stand_ins, room.seats[3].endpoint.stand_ins);
}

/* Hands over up to `most` messages. Each holds its index as its stamp. */
static void deliver(irr_ledger_t *from, irr_ledger_t *to, int64_t most, uint64_t *expected)
{
    irr_reader_t frame;
    size_t offset = from->written_bytes;
    for (; most > 0 && irr_mailbox_next(&from->outbox, &offset, &frame); most--) {
        irr_message_t message;
        from->written_bytes = offset;
        assert_true(irr_message_read(&message, frame.at, irr_unread(&frame)));
        assert_true(irr_ledger_receive(to, &message));
        assert_int_equal(message.stamp_ns, (*expected)++);
        assert_int_equal(irr_unread(&message.body), message.stamp_ns * 997 % 70000);
    }
}

static void ledgers_lose_and_repeat_nothing_across_cuts(void **state)
{
    (void)state;
    rng_t rng = {7};
    irr_ledger_t ends[2] = {0};
    uint64_t expected[2] = {0};
    for (int step = 0; step < 5000; step++) {
        size_t side = rng_next(&rng) % 2;
        irr_ledger_t *end = &ends[side], *other = &ends[!side];
        int64_t index = (int64_t)end->sent;
        assert_true(irr_ledger_send(end, IRR_LINK, 0, index, bytes, (size_t)(index * 997 % 70000)));
        deliver(end, other, rng_between(&rng, 0, 3), &expected[side]);
        if (rng_next(&rng) % 10 == 0) {
            /* The line swallows what had been written but not delivered. */
            end->written_bytes = irr_mailbox_size(&end->outbox);
            assert_true(irr_ledger_resume(end, other->received));
            assert_true(irr_ledger_resume(other, end->received));
            irr_mailbox_trim(&end->outbox);
        }
    }
    for (size_t side = 0; side < 2; side++) {
        deliver(&ends[side], &ends[!side], INT32_MAX, &expected[side]);
        assert_int_equal(expected[side], ends[side].sent);
    }
    assert_false(irr_ledger_resume(&ends[0], ends[0].sent + 1));
    assert_false(irr_ledger_resume(&ends[0], 0));
    irr_mailbox_free(&ends[0].outbox);
    irr_mailbox_free(&ends[1].outbox);
}

static void addresses_are_read_or_explained(void **state)
{
    (void)state;
    irr_url_t url;
    assert_null(irr_url_parse(&url, "HTTPS://[::1]:99/r/a-b_C/?x=1#key=k1&pin=ab"));
    assert_true(url.is_secure && url.port == 99);
    assert_string_equal(url.host, "::1");
    assert_string_equal(url.room, "a-b_C");
    assert_string_equal(url.key, "k1");
    assert_string_equal(url.pin, "ab");
    assert_null(irr_url_parse(&url, "ws://relay.example"));
    assert_true(!url.is_secure && url.port == 80 && !url.room[0]);
    const char *pasted[] = {"ws://h/r/a#key=k1 ",
                            "ws://h/r/a#key=k1\r",
                            " \tws://h/r/a#key=k1\r\n",
                            "<ws://h/r/a#key=k1>",
                            "`ws://h/r/a#key=k1`",
                            "(ws://h/r/a#key=k1).",
                            "\u201Cws://h/r/a#key=k1\u201D",
                            "\uFEFFws://h/r/a#key=k1\u00A0\u200B"};
    for (size_t i = 0; i < IRR_COUNT(pasted); i++) {
        assert_null(irr_url_parse(&url, pasted[i]));
        assert_string_equal(url.room, "a");
        assert_string_equal(url.key, "k1");
    }
    assert_null(irr_url_parse(&url, " ws://h/r/a "));
    assert_string_equal(url.room, "a");
    assert_null(irr_url_parse(&url, "ws://[::1] "));
    assert_string_equal(url.host, "::1");
    const char *bad[] = {"",
                         "relay/r/x",
                         "ws:///r/x",
                         "ws://h:0/r/x",
                         "ws://h:70000/r/x",
                         "ws://h:1x/r/x",
                         "ws://h:\n8/r/x",
                         "ws://h/r/",
                         "ws://h/r/a b",
                         "ws://h/x",
                         "ws://[::1/r/x",
                         "ws://h/r/x/y",
                         "ws://u@h/r/x"};
    for (size_t i = 0; i < IRR_COUNT(bad); i++) {
        assert_non_null(irr_url_parse(&url, bad[i]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messages_split_at_every_byte_read_the_same),
        cmocka_unit_test(a_message_cut_short_anywhere_is_malformed),
        cmocka_unit_test(an_oversized_message_is_refused_before_it_is_whole),
        cmocka_unit_test(the_format_is_as_documented),
        cmocka_unit_test(unknown_fields_are_skipped_and_text_is_cleaned),
        cmocka_unit_test(the_largest_room_fits_a_control_message),
        cmocka_unit_test(ledgers_lose_and_repeat_nothing_across_cuts),
        cmocka_unit_test(addresses_are_read_or_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
