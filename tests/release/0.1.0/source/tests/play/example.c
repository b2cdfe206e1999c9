/* How another emulator adopts the rollback link. docs/rollback.md shows this code. */
#include "tests/play/example.h"

static irrelay_rollback_t *rollback; /* NULL while the room is not on this link */

void infrared_write(bool on)
{
    if (rollback) {
        irrelay_rollback_led(rollback, emulator_time_ns(), on);
    }
}

bool infrared_read(void)
{
    return rollback && irrelay_rollback_sense(rollback, emulator_time_ns());
}

static int send_to_room(void *client, const void *data, size_t size)
{
    return irrelay_send_message(client, IRRELAY_CHANNEL_ROLLBACK, data, size);
}

static void restart(irrelay_client_t *client)
{
    const irrelay_room_t *room = irrelay_room(client);
    const irrelay_rollback_config_t config = {
        .size = sizeof(config),
        .seat = room->seat,
        .seats = room->seats,
        .time_ns = emulator_time_ns(),
        .state_bytes = emulator_state_bytes(),
        .sensor_tail_ns = 20000,
        .user = client,
        .save = emulator_save,
        .restore = emulator_restore,
        .input = emulator_buttons,
        .run = emulator_run_frame,
        .commit = emulator_present,
        .send = send_to_room,
    };
    irrelay_rollback_free(rollback);
    rollback = NULL;
    if (room->link == IRRELAY_LINK_ROLLBACK && irrelay_rollback_new(&config, &rollback) == 0) {
        infrared_write(emulator_led_is_on());
    }
}

int play_in_room(const char *url)
{
    const irrelay_config_t config = {
        .size = sizeof(config),
        .url = url,
        .kind = "emulator",
        .abilities = IRRELAY_CAN_INFRARED | IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND,
    };
    irrelay_client_t *client;
    int result = irrelay_open(&config, &client);
    while (result >= 0) {
        int64_t now_ns = irrelay_now_ns(), next_ns = now_ns;
        if (!rollback) {
            emulator_play_alone();
        } else if ((result = irrelay_rollback_advance(rollback, now_ns, &next_ns)) < 0) {
            break;
        }
        const irrelay_event_t *event;
        int wait_ms = (int)((next_ns - now_ns + 999999) / 1000000);
        for (; (result = irrelay_poll(client, &event, wait_ms)) > 0; wait_ms = 0) {
            if (event->type == IRRELAY_EVENT_ROOM && event->restarted) {
                restart(client);
            } else if (event->type == IRRELAY_EVENT_MESSAGE && rollback &&
                       event->channel == IRRELAY_CHANNEL_ROLLBACK) {
                irrelay_rollback_receive(rollback, event->seat, event->data, event->count);
            }
        }
    }
    irrelay_rollback_free(rollback);
    rollback = NULL;
    irrelay_close(client);
    return result;
}
