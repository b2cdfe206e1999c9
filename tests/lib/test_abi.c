/* The layout that programs built against the first release rely on. Fields may only be appended. */
#include "tests/support/test.h"

#define END_OF(type, field) (offsetof(type, field) + sizeof(((type *)0)->field))

static void structs_in_arrays_keep_their_size(void **state)
{
    (void)state;
    if (sizeof(void *) != 8) {
        skip_because("the layout is recorded for 64-bit machines only");
    }
    assert_int_equal(sizeof(irrelay_edge_t), 16);
    assert_int_equal(sizeof(irrelay_frame_t), 24);
    assert_int_equal(sizeof(irrelay_offer_t), 16);
    assert_int_equal(sizeof(irrelay_transfer_t), 56);
    assert_int_equal(sizeof(irrelay_serial_offer_t), 8);
}

static void growing_structs_keep_their_last_released_field_in_place(void **state)
{
    (void)state;
    if (sizeof(void *) != 8) {
        skip_because("the layout is recorded for 64-bit machines only");
    }
    assert_int_equal(offsetof(irrelay_config_t, reconnect_ms), 112);
    assert_int_equal(offsetof(irrelay_event_t, stamp_ns), 72);
    assert_int_equal(offsetof(irrelay_room_t, watchers), 28);
    assert_int_equal(offsetof(irrelay_seat_t, offline), 36);
    assert_int_equal(offsetof(irrelay_stats_t, unsent_bytes), 40);
    assert_int_equal(offsetof(irrelay_report_t, waiting_for), 24);
    assert_int_equal(offsetof(irrelay_rollback_config_t, transfer), 120);
    assert_int_equal(offsetof(irrelay_rollback_status_t, dark), 56);
    assert_int_equal(offsetof(irrelay_console_t, is_listening), 112);
    assert_int_equal(offsetof(irrelay_endpoint_config_t, event), 72);
}

/* Or a field appended later would lie within an old program's `size`. Name the present last field.
 */
static void sized_structs_end_without_padding(void **state)
{
    (void)state;
    assert_int_equal(END_OF(irrelay_config_t, reserved), sizeof(irrelay_config_t));
    assert_int_equal(END_OF(irrelay_report_t, reserved), sizeof(irrelay_report_t));
    assert_int_equal(END_OF(irrelay_rollback_config_t, transfer),
                     sizeof(irrelay_rollback_config_t));
    assert_int_equal(END_OF(irrelay_console_t, is_listening), sizeof(irrelay_console_t));
    assert_int_equal(offsetof(irrelay_endpoint_config_t, mirror) + sizeof(void *),
                     sizeof(irrelay_endpoint_config_t));
    assert_int_equal(END_OF(irrelay_mirror_t, hash), sizeof(irrelay_mirror_t));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(structs_in_arrays_keep_their_size),
        cmocka_unit_test(growing_structs_keep_their_last_released_field_in_place),
        cmocka_unit_test(sized_structs_end_without_padding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
