#include "tests/roms/pokemon_gba/club.h"

#include <stddef.h>

#define HANDSHAKE 0xB9A0
#define START 0x8FFF
#define PART_BYTES 14
#define LINK_TYPE_OFFSET 36
#define COUNTER 0x1133

#define MAX_SILENT_FRAMES 10
#define RECONNECTING_FRAMES 300
#define COUNTER_FRAMES 600

/* ---- The port ---- */

static void close_port(club_t *club)
{
    club->state = CLUB_CLOSED;
    club->word = 0;
}

static void fail(club_t *club, club_error_t error)
{
    club->error = club->error ? club->error : error;
    close_port(club);
}

static void open_port(club_t *club)
{
    club->state = CLUB_HANDSHAKE;
    club->players = club->queue_first = club->queue_end = club->queued = 0;
    club->wants_start = club->has_sum = false;
    club->connected_frames = club->next_command[0] = 0;
    club->sending = NULL;
    for (int position = 0; position < 2; position++) {
        club_buffer_t *buffer = &club->buffers[position];
        buffer->is_whole = buffer->has_barrier = buffer->has_closed = false;
    }
}

static void take_handshake(club_t *club, uint16_t parent_word, uint16_t child_word)
{
    bool has_both = (parent_word == HANDSHAKE || parent_word == START) && child_word == HANDSHAKE;
    club->word = club->wants_start ? START : HANDSHAKE;
    club->wants_start = false;
    if (has_both && club->players == 2 && parent_word == START) {
        club->state = CLUB_CONNECTED;
        club->transfer = 0;
    }
    club->players = has_both ? 2 : 0;
}

static uint8_t after(uint8_t place)
{
    return place == CLUB_QUEUE_ROUNDS ? 0 : place + 1;
}

static void end_round(club_t *club)
{
    club->transfer = 0;
    club->word = club->sum;
    if (club->queue[club->queue_end][0][0] || club->queue[club->queue_end][1][0]) {
        club->queue_end = after(club->queue_end);
        if (++club->queued == CLUB_QUEUE_ROUNDS) {
            fail(club, CLUB_QUEUE_FULL);
        }
    }
}

bool club_transfer(club_t *club, uint16_t parent_word, uint16_t child_word)
{
    club->silent_frames = 0;
    if (club->state != CLUB_CONNECTED) {
        if (club->state == CLUB_HANDSHAKE) {
            take_handshake(club, parent_word, child_word);
        }
        return false;
    }
    if (club->transfer == 0) {
        if (club->has_sum && (parent_word != club->sum || child_word != club->sum)) {
            fail(club, CLUB_WRONG_CHECKSUM);
            return false;
        }
        club->has_sum = true;
        club->sum = 0;
        for (int i = 0; i < CLUB_COMMAND_WORDS; i++) {
            club->command[i] = club->next_command[0] ? club->next_command[i] : 0;
        }
        club->next_command[0] = 0;
    } else {
        club->queue[club->queue_end][0][club->transfer - 1] = parent_word;
        club->queue[club->queue_end][1][club->transfer - 1] = child_word;
        club->sum += parent_word + child_word;
    }
    if (club->transfer == CLUB_COMMAND_WORDS) {
        end_round(club);
        return false;
    }
    club->word = club->command[club->transfer++];
    return club->is_parent;
}

/* ---- Commands and blocks ---- */

static void send_command(club_t *club, uint16_t name, uint16_t first, uint16_t second)
{
    for (int i = 0; i < CLUB_COMMAND_WORDS; i++) {
        club->next_command[i] = i == 0 ? name : i == 1 ? first : i == 2 ? second : 0;
    }
}

static void send_block(club_t *club, const uint8_t *bytes, uint16_t size)
{
    if (!club->sending && bytes) {
        club->sending = bytes;
        club->send_size = size;
        club->sent = 0;
        club->send_delay = 3;
        send_command(club, 0xBBBB, size, club->is_parent ? 0x80 : 0x81);
    }
}

static void send_part(club_t *club)
{
    if (club->send_delay > 0) {
        club->send_delay--;
        return;
    }
    send_command(club, 0x8888, 0, 0);
    for (unsigned i = 0; i < PART_BYTES && club->sent + i < club->send_size; i++) {
        club->next_command[1 + (i >> 1)] |= club->sending[club->sent + i] << 8 * (i & 1);
    }
    club->sent += PART_BYTES;
    unsigned stray_bytes = club->sending == club->choice ? club->stray_parts * PART_BYTES : 0;
    if (club->sent >= club->send_size + stray_bytes) {
        club->sending = NULL;
    }
}

static void take_part(club_t *club, club_buffer_t *buffer, const uint16_t *words)
{
    if (buffer->filled + PART_BYTES > CLUB_BUFFER_BYTES) {
        if (!club->ignores_overflow) {
            fail(club, CLUB_OVERFLOW);
        }
        return;
    }
    for (unsigned i = 0; i < PART_BYTES; i++) {
        buffer->bytes[buffer->filled++] = (uint8_t)(words[1 + (i >> 1)] >> 8 * (i & 1));
    }
    buffer->is_whole |= buffer->filled >= buffer->size;
}

static void take_command(club_t *club, club_buffer_t *buffer, const uint16_t *words)
{
    static const uint16_t sizes[] = {200, 200, 100, 220, 40};
    buffer->has_barrier |= words[0] == 0x2FFE;
    buffer->has_closed |= words[0] == 0x5FFF;
    if (words[0] == 0x2222) {
        send_block(club, club->own.player, sizeof club->own.player);
    } else if (words[0] == 0xCCCC && words[1] > 4) {
        fail(club, CLUB_OVERFLOW);
    } else if (words[0] == 0xCCCC) {
        send_block(club, club->prepared, sizes[words[1]]);
    } else if (words[0] == 0xBBBB) {
        buffer->size = words[1];
        buffer->filled = 0;
    } else if (words[0] == 0x8888) {
        take_part(club, buffer, words);
    }
}

/* ---- The script ---- */

typedef enum {
    WAIT,
    CONNECT,
    FORGET_BLOCKS,
    EXCHANGE,
    WALK,
    CHOOSE,
    AWAIT,
    BARRIER,
    COMMIT,
    CLOSE,
    DONE,
} action_t;

enum {
    BOTH,
    PARENT,
    CHILD
};

typedef struct {
    uint8_t action, who;
    uint16_t value;        /* frames, a link type, a request's index or a choice */
    uint16_t offset, size; /* in the records */
} step_t;

#define RECORD(index, name, skipped, size)                                      \
    {                                                                           \
        EXCHANGE, BOTH, index, offsetof(club_records_t, name) + (skipped), size \
    }
#define STEP(action, who, value) \
    {                            \
        action, who, value, 0, 0 \
    }
#define LOAD_MENU                                                                           \
    STEP(WAIT, BOTH, 12), STEP(CONNECT, BOTH, 0x1122), STEP(WAIT, BOTH, 3),                 \
        STEP(FORGET_BLOCKS, BOTH, 0), RECORD(1, party, 0, 200), RECORD(1, party, 200, 200), \
        RECORD(1, party, 400, 200), RECORD(3, mail, 0, 220), RECORD(4, ribbons, 0, 40)

static const step_t script[] = {
    STEP(WAIT, BOTH, 10),
    STEP(CONNECT, BOTH, COUNTER),
    RECORD(2, card, 0, 100),
    STEP(BARRIER, BOTH, 0),
    STEP(WALK, BOTH, 40),
    STEP(CLOSE, BOTH, 0),

    LOAD_MENU,
    STEP(WAIT, BOTH, 5),
    STEP(CHOOSE, CHILD, 0xAABB),
    STEP(AWAIT, PARENT, 0xAABB),
    STEP(CHOOSE, PARENT, 0xDDDD),
    STEP(AWAIT, CHILD, 0xDDDD),
    STEP(WAIT, BOTH, 5),
    STEP(CHOOSE, BOTH, 0xBBBB),
    STEP(AWAIT, PARENT, 0xBBBB),
    STEP(CHOOSE, PARENT, 0xCCDD),
    STEP(AWAIT, CHILD, 0xCCDD),
    STEP(CLOSE, BOTH, 0),

    STEP(WAIT, BOTH, 12),
    STEP(CONNECT, BOTH, 0x1144),
    STEP(WAIT, BOTH, 20),
    STEP(CHOOSE, BOTH, 0xABCD),
    STEP(AWAIT, PARENT, 0xABCD),
    STEP(CHOOSE, PARENT, 0xDCBA),
    STEP(AWAIT, CHILD, 0xDCBA),
    STEP(BARRIER, BOTH, 0),
    STEP(WAIT, BOTH, 30),
    STEP(WAIT, PARENT, 20),
    STEP(BARRIER, BOTH, 0),
    STEP(COMMIT, BOTH, 0),
    STEP(WAIT, BOTH, 60),
    STEP(BARRIER, BOTH, 0),
    STEP(CLOSE, BOTH, 0),

    LOAD_MENU,
    STEP(DONE, BOTH, 0),
};

/* True the first time that it is asked in a step. */
static bool acts_once(club_t *club)
{
    bool is_first = !club->has_acted;
    club->has_acted = true;
    return is_first;
}

static bool take_blocks(club_t *club, uint16_t offset, uint16_t size)
{
    if (!club->buffers[0].is_whole || !club->buffers[1].is_whole) {
        return false;
    }
    for (unsigned i = 0; i < size; i++) {
        ((uint8_t *)&club->received)[offset + i] = club->buffers[club->is_parent].bytes[i];
    }
    club->buffers[0].is_whole = club->buffers[1].is_whole = false;
    return true;
}

static bool connect(club_t *club, uint16_t link_type)
{
    bool is_at_counter = link_type == COUNTER;
    if (is_at_counter && club->counter_link_type) {
        link_type = club->counter_link_type;
    }
    if (club->step_frames == 0) {
        club->own.player[LINK_TYPE_OFFSET] = (uint8_t)link_type;
        club->own.player[LINK_TYPE_OFFSET + 1] = (uint8_t)(link_type >> 8);
        open_port(club);
    }
    if (is_at_counter ? club->connected_frames > COUNTER_FRAMES
                      : club->step_frames > RECONNECTING_FRAMES) {
        fail(club, CLUB_TIMED_OUT);
    }
    if (club->is_parent && club->state == CLUB_HANDSHAKE) {
        club->wants_start = club->players == 2 && club->word != START;
    } else if (club->is_parent && club->state == CLUB_CONNECTED && acts_once(club)) {
        send_command(club, 0x2222, link_type, 0);
    }
    return take_blocks(club, offsetof(club_records_t, player), sizeof club->own.player);
}

static bool exchange(club_t *club, const step_t *step)
{
    club->prepared = (const uint8_t *)&club->own + step->offset;
    if (club->step_frames < 12) {
        return false;
    }
    if (club->is_parent && acts_once(club)) {
        send_command(club, 0xCCCC, step->value, 0);
    }
    return take_blocks(club, step->offset, step->size);
}

static bool choose(club_t *club, uint16_t choice)
{
    if (!club->sending && acts_once(club)) {
        club->choice[0] = (uint8_t)choice;
        club->choice[1] = (uint8_t)(choice >> 8);
        send_block(club, club->choice, sizeof club->choice);
    }
    return club->has_acted && !club->sending;
}

static bool await(club_t *club, uint16_t choice)
{
    club_buffer_t *buffer = &club->buffers[club->is_parent];
    bool has_come = buffer->is_whole && (buffer->bytes[0] | buffer->bytes[1] << 8) == choice;
    buffer->is_whole = false;
    return has_come;
}

static bool meet(club_t *club, uint16_t command, bool *parent_has, bool *child_has)
{
    if (acts_once(club)) {
        send_command(club, command, 0, 0);
    }
    if (!*parent_has || !*child_has) {
        return false;
    }
    *parent_has = *child_has = false;
    return true;
}

/* The players trade their first Pokémon. */
static void commit(club_t *club)
{
    for (unsigned i = 0; i < CLUB_POKEMON_BYTES; i++) {
        club->own.party[i] = club->received.party[i];
    }
    club->commits++;
}

/* The player takes one step up, and sits down at the end. */
static uint16_t key_of(uint16_t frame, uint16_t last_frame)
{
    return frame == 2 ? 0x13 : frame == last_frame ? 0x16 : 0x11;
}

static bool run_step(club_t *club, const step_t *step)
{
    club_buffer_t *parent = &club->buffers[0], *child = &club->buffers[1];
    switch ((action_t)step->action) {
    case WAIT:
        return club->step_frames >= step->value;
    case CONNECT:
        return connect(club, step->value);
    case FORGET_BLOCKS:
        parent->is_whole = child->is_whole = false;
        return !club->sending;
    case EXCHANGE:
        return exchange(club, step);
    case WALK:
        send_command(club, 0xCAFE, key_of(club->step_frames, step->value), 0);
        return club->step_frames >= step->value;
    case CHOOSE:
        return choose(club, step->value);
    case AWAIT:
        return await(club, step->value);
    case BARRIER:
        return meet(club, 0x2FFE, &parent->has_barrier, &child->has_barrier);
    case COMMIT:
        commit(club);
        return true;
    case CLOSE:
        if (meet(club, 0x5FFF, &parent->has_closed, &child->has_closed)) {
            close_port(club);
        }
        return club->state == CLUB_CLOSED;
    case DONE:
        club->is_done = true;
        break;
    }
    return false;
}

static void run_script(club_t *club)
{
    const step_t *step = &script[club->step];
    bool is_ours = step->who == BOTH || (step->who == PARENT) == club->is_parent;
    if (!is_ours || run_step(club, step)) {
        club->step++;
        club->step_frames = 0;
        club->has_acted = false;
    } else if (club->step_frames < UINT16_MAX) {
        club->step_frames++;
    }
}

bool club_frame(club_t *club, bool is_parent)
{
    if (club->state != CLUB_CONNECTED) {
        club->is_parent = is_parent;
    } else if (club->is_parent ? club->transfer != 0 : ++club->silent_frames > MAX_SILENT_FRAMES) {
        fail(club, CLUB_LATE_TRANSFER);
    }
    if (club->error) {
        return false;
    }
    club->connected_frames += club->state == CLUB_CONNECTED;
    /* The games queue their commands. This one waits until its last has been taken. */
    if (club->state == CLUB_CONNECTED && club->next_command[0]) {
        return club->is_parent;
    }
    if (club->sending) {
        send_part(club);
    }
    if (club->state == CLUB_CONNECTED && club->queued > 0) {
        take_command(club, &club->buffers[0], club->queue[club->queue_first][0]);
        take_command(club, &club->buffers[1], club->queue[club->queue_first][1]);
        club->queue_first = after(club->queue_first);
        club->queued--;
    }
    if (!club->next_command[0] || club->state != CLUB_CONNECTED) {
        run_script(club);
    }
    return club->is_parent && club->state != CLUB_CLOSED;
}
