/* The rollback engine and a toy console, with partners that may send anything. */
#include "irrelay.h"
#include "proto/links/rollback/message.h"
#include "tests/fuzz/fuzz.h"

#define FRAME_NS (16 * IRR_MS)
#define LOOKS_PER_FRAME 4

enum {
    SEAT = 3,
    PAUSE = 4,
    MESSAGE = 8,
    FRAMES_SHIFT = 4,
};

typedef struct {
    int64_t time_ns;
    uint16_t word;
} toy_t;

static struct {
    irrelay_rollback_t *engine;
    toy_t toy;
    int seat;
    int64_t committed_ns, last_edge_ns;
} host;

static void save(void *user, void *state)
{
    *(toy_t *)state = *(toy_t *)user;
}

static void restore(void *user, const void *state)
{
    *(toy_t *)user = *(const toy_t *)state;
}

static uint64_t no_input(void *user)
{
    (void)user;
    return 0;
}

/* It answers light with light, and adds up the words on the cable. */
static int64_t run(void *user, uint64_t input)
{
    (void)input;
    toy_t *toy = user;
    for (int look = 0; look < LOOKS_PER_FRAME; look++) {
        int64_t from_ns = toy->time_ns, now_ns = toy->time_ns += FRAME_NS / LOOKS_PER_FRAME;
        irrelay_transfer_t transfer = {0};
        irrelay_rollback_led(host.engine, now_ns, irrelay_rollback_sense(host.engine, now_ns));
        toy->word += irrelay_rollback_next_rise(host.engine, now_ns, from_ns, now_ns) != IRR_NEVER;
        if (host.seat > 0) {
            irrelay_rollback_next_transfer(host.engine, now_ns, from_ns, &transfer);
        } else if (irrelay_rollback_ready(host.engine, now_ns)) {
            irrelay_rollback_start(host.engine, now_ns, 3, toy->word, &transfer);
        }
        require(transfer.units <= IRRELAY_MAX_SEATS && transfer.position < IRRELAY_MAX_SEATS);
        toy->word += transfer.words[!host.seat];
        irrelay_rollback_offer(host.engine, now_ns, &(irrelay_offer_t){true, toy->word});
    }
    return toy->time_ns;
}

static void commit(void *user, const void *state)
{
    (void)user;
    host.committed_ns += FRAME_NS;
    require(((const toy_t *)state)->time_ns == host.committed_ns);
}

static int send_message(void *user, const void *data, size_t size)
{
    (void)user;
    fuzz_touch(data, size);
    require(size <= IRRELAY_MAX_MESSAGE_BYTES);
    return 0;
}

static void on_edge(void *user, const irrelay_edge_t *edge)
{
    (void)user;
    require(edge->side < IRRELAY_MAX_SEATS);
}

void fuzz_one(irr_reader_t input)
{
    uint8_t room = irr_read_u8(&input);
    memset(&host, 0, sizeof host);
    host.seat = room & SEAT;
    const irrelay_rollback_config_t config = {
        .size = sizeof config,
        .seat = host.seat,
        .seats = room >> FRAMES_SHIFT,
        .state_bytes = sizeof(toy_t),
        .sensor_tail_ns = 20 * IRR_US,
        .patience_ns = IRR_SECOND / 2,
        .user = &host.toy,
        .save = save,
        .restore = restore,
        .input = no_input,
        .run = run,
        .commit = commit,
        .send = send_message,
        .edge = on_edge,
    };
    if (irrelay_rollback_new(&config, &host.engine) != 0) {
        return;
    }
    for (int64_t now_ns = 0, next_ns; irr_unread(&input) > 0;) {
        uint8_t what = irr_read_u8(&input);
        if (what & MESSAGE) {
            irr_reader_t message = fuzz_take(&input);
            irrelay_rollback_receive(host.engine, what & SEAT, message.at, irr_unread(&message));
        }
        irrelay_rollback_pause(host.engine, what & PAUSE);
        for (int frames = what >> FRAMES_SHIFT; frames > 0; frames--) {
            require(irrelay_rollback_advance(host.engine, now_ns += FRAME_NS, &next_ns) == 0);
        }
    }
    irrelay_rollback_free(host.engine);
}

static void put_message(irr_writer_t *seed, int from, int64_t number)
{
    int64_t now_ns = number * FRAME_NS;
    const irr_change_t changes[] = {
        {now_ns - 9 * IRR_MS, 0, 1, IRR_CHANGE_LED | IRR_CHANGE_READY},
        {now_ns - 2 * IRR_MS, 7, 2, IRR_CHANGE_READY | IRR_CHANGE_START},
    };
    const irr_rollback_message_t message = {
        {(uint64_t)number, false, 0xF, {0}, now_ns, now_ns - FRAME_NS},
        now_ns - FRAME_NS,
        IRR_COUNT(changes),
        changes,
    };
    uint8_t bytes[256];
    irr_writer_t writer = irr_writer(bytes, sizeof bytes);
    irr_rollback_encode(&writer, &message);
    irr_write_u8(seed, (uint8_t)(2 << FRAMES_SHIFT | MESSAGE | from));
    fuzz_put(seed, bytes, irr_written(&writer));
}

void fuzz_seeds(void)
{
    for (int seats = 2; seats <= IRRELAY_MAX_SEATS; seats++) {
        for (int own = 0; own < 2; own++) {
            irr_writer_t *seed = seed_begin();
            irr_write_u8(seed, (uint8_t)(((1 << seats) - 1) << FRAMES_SHIFT | own));
            for (int i = 0; i < 6 * seats; i++) {
                put_message(seed, i % seats, i / seats + 1);
            }
            seed_end();
        }
    }
}
