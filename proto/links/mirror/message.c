#include "proto/links/mirror/message.h"

#include "proto/base/text.h"

#define MAX_PAYLOAD_BYTES (IRR_MIRROR_PIECE_BYTES + 1 + IRR_MAX_VARINT_BYTES)
/* Far more than any honest figure, and small enough to calculate with. */
#define MAX_FIGURE INT32_MAX

static uint64_t read_at_most(irr_reader_t *payload, uint64_t most)
{
    uint64_t value = irr_read_varint(payload);
    if (value > most) {
        irr_read_fail(payload);
        return 0;
    }
    return value;
}

static void read_text(irr_reader_t *payload, char *text, size_t room)
{
    size_t size = (size_t)read_at_most(payload, room - 1);
    const uint8_t *bytes = irr_read_bytes(payload, size);
    if (bytes) {
        irr_text_clean(text, room, bytes, size);
    }
}

static void read_list(irr_reader_t *payload, irr_mirror_list_t *list)
{
    list->count = (size_t)read_at_most(payload, IRR_MIRROR_MAX_LIST);
    for (size_t i = 0; i < list->count; i++) {
        list->items[i] = irr_read_varint(payload);
    }
}

static void read_game(irr_reader_t *payload, irr_mirror_game_t *game)
{
    *game = (irr_mirror_game_t){.version = irr_read_varint(payload)};
    if (game->version == IRR_MIRROR_VERSION) {
        game->hash = irr_read_varint(payload);
        read_text(payload, game->emulator, sizeof game->emulator);
        read_text(payload, game->title, sizeof game->title);
    }
}

static void read_progress(irr_reader_t *payload, irr_mirror_progress_t *progress)
{
    progress->tick = (int64_t)read_at_most(payload, MAX_FIGURE);
    progress->round_trip_ms = (int64_t)read_at_most(payload, MAX_FIGURE);
    for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
        progress->leads[i] = irr_max(-MAX_FIGURE, irr_min(irr_read_signed(payload), MAX_FIGURE));
    }
    read_list(payload, &progress->inputs);
    read_list(payload, &progress->hashes);
}

bool irr_mirror_read(irr_mirror_message_t *message, irr_reader_t payload)
{
    message->kind = irr_read_u8(&payload);
    switch (message->kind) {
    case IRR_MIRROR_GAME:
        read_game(&payload, &message->game);
        break;
    case IRR_MIRROR_READINESS:
        message->readiness = irr_read_u8(&payload);
        break;
    case IRR_MIRROR_SETUP:
        message->piece.whole_bytes = (size_t)read_at_most(&payload, IRRELAY_MAX_SETUP_BYTES);
        message->piece.size = irr_unread(&payload);
        message->piece.bytes = payload.at;
        break;
    case IRR_MIRROR_BUTTONS:
        read_progress(&payload, &message->progress);
        break;
    case IRR_MIRROR_STOP:
        message->cause = irr_read_u8(&payload);
        break;
    default:
        break;
    }
    return !payload.failed;
}

static void write_text(irr_writer_t *payload, const char *text)
{
    irr_write_varint(payload, strlen(text));
    irr_write_bytes(payload, text, strlen(text));
}

static void write_list(irr_writer_t *payload, const irr_mirror_list_t *list)
{
    irr_write_varint(payload, list->count);
    for (size_t i = 0; i < list->count; i++) {
        irr_write_varint(payload, list->items[i]);
    }
}

static void write_progress(irr_writer_t *payload, const irr_mirror_progress_t *progress)
{
    irr_write_varint(payload, (uint64_t)progress->tick);
    irr_write_varint(payload, (uint64_t)progress->round_trip_ms);
    for (int i = 0; i < IRRELAY_MAX_SEATS; i++) {
        irr_write_signed(payload, progress->leads[i]);
    }
    write_list(payload, &progress->inputs);
    write_list(payload, &progress->hashes);
}

void irr_mirror_write(irr_writer_t *payload, const irr_mirror_message_t *message)
{
    irr_write_u8(payload, message->kind);
    switch (message->kind) {
    case IRR_MIRROR_GAME:
        irr_write_varint(payload, message->game.version);
        irr_write_varint(payload, message->game.hash);
        write_text(payload, message->game.emulator);
        write_text(payload, message->game.title);
        break;
    case IRR_MIRROR_READINESS:
        irr_write_u8(payload, message->readiness);
        break;
    case IRR_MIRROR_SETUP:
        irr_write_varint(payload, message->piece.whole_bytes);
        irr_write_bytes(payload, message->piece.bytes, message->piece.size);
        break;
    case IRR_MIRROR_BUTTONS:
        write_progress(payload, &message->progress);
        break;
    case IRR_MIRROR_STOP:
        irr_write_u8(payload, message->cause);
        break;
    default:
        break;
    }
}

bool irr_mirror_send(const irr_link_host_t *host, const irr_mirror_message_t *message)
{
    uint8_t bytes[MAX_PAYLOAD_BYTES];
    irr_writer_t payload = irr_writer(bytes, sizeof bytes);
    irr_mirror_write(&payload, message);
    return host->client && irrelay_send_message(host->client, IRRELAY_CHANNEL_MIRROR, bytes,
                                                irr_written(&payload)) == IRRELAY_OK;
}
