/* Which frames are taken on their way to libwebsockets. */
#include "server/net/frames.h"
#include "tests/support/test.h"

/* The message "Hello" of RFC 6455, section 5.7, as binary. */
static const uint8_t hello[] = {0x82, 0x85, 0x37, 0xFA, 0x21, 0x3D, 0x7F, 0x9F, 0x4D, 0x51, 0x58};

static bool takes(const frames_t *frames, const uint8_t *frame, size_t size)
{
    uint8_t bytes[sizeof hello];
    memcpy(bytes, frame, size);
    irr_reader_t message;
    size_t taken = frames_take(frames, bytes, size, &message);
    if (taken == 0) {
        assert_memory_equal(bytes, frame, size);
        return false;
    }
    assert_int_equal(taken, size);
    assert_int_equal(irr_unread(&message), 5);
    assert_memory_equal(message.at, "Hello", 5);
    return true;
}

static void only_a_whole_masked_binary_message_is_taken(void **state)
{
    (void)state;
    for (size_t size = 1; size <= sizeof hello; size++) {
        assert_int_equal(takes(&(frames_t){0}, hello, size), size == sizeof hello);
    }
    uint8_t other[sizeof hello];
    memcpy(other, hello, sizeof hello);
    for (int first = 0; first <= UINT8_MAX; first++) {
        other[0] = (uint8_t)first;
        assert_int_equal(takes(&(frames_t){0}, other, sizeof other), first == hello[0]);
    }
    assert_false(takes(&(frames_t){0}, (const uint8_t *)"\x82\x05Hello", 7));
}

static void nothing_is_taken_from_within_a_frame_or_between_fragments(void **state)
{
    (void)state;
    static const uint8_t fragments[] = {
        0x02, 0xFE, 0, 2, 1, 2, 3, 4, 0x82, 0x80,             /* a length in two bytes */
        0x89, 0x80, 1, 2, 3, 4,                               /* a ping */
        0x00, 0x01, 9,                                        /* no mask */
        0x80, 0xFF, 0, 0, 0, 0, 0, 0, 0,    1,    1, 2, 3, 4, /* a length in eight bytes */
        9,
    };
    for (size_t cut = 1; cut < sizeof fragments; cut++) {
        frames_t frames = {0};
        frames_skip(&frames, fragments, cut);
        assert_false(takes(&frames, hello, sizeof hello));
        frames_skip(&frames, fragments + cut, sizeof fragments - cut);
        assert_true(takes(&frames, hello, sizeof hello));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_whole_masked_binary_message_is_taken),
        cmocka_unit_test(nothing_is_taken_from_within_a_frame_or_between_fragments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
