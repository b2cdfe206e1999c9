/* A whole visit to the Cable Club, in which the input tampers with one side's messages. Whatever it
 * does, the other side's game must not overflow a buffer or save a Pokémon that is none. */
#include "proto/protocols/pokemon_gba/message.h"
#include "proto/protocols/pokemon_gba/pokemon_gba.h"
#include "proto/protocols/pokemon_gba/records.h"
#include "proto/stand_in/driver.h"
#include "proto/stand_in/envelope.h"
#include "proto/stand_in/referee.h"
#include "tests/fuzz/fuzz.h"
#include "tests/protocols/pokemon_gba/model.h"

#define MAX_FRAMES 1000
#define MAX_WAITING 512
#define ENVELOPE_BYTES (IRR_ENVELOPE_HEADER_BYTES + IRR_MAX_SENTENCE_BYTES)

enum {
    FORGER = 1,
    CAN_PAUSE = 2,
    RELAY_SKIPS_GUARD = 4
};
enum {
    FLIP,
    DROP,
    REPEAT,
    HURRY,
    INSERT,
    EDITS
};

typedef struct {
    club_t club;
    irr_driver_t *driver;
    /* A driver must not be called from its own callbacks, so what it sends waits here. */
    struct {
        uint8_t bytes[ENVELOPE_BYTES];
        size_t size;
    } waiting[MAX_WAITING];
    size_t waiting_count;
} side_t;

static side_t sides[2];
static irr_referee_t *referee;
static irr_reader_t edits;
static unsigned messages_before_edit;

static void queue_for_referee(void *user, const uint8_t *data, size_t size)
{
    side_t *side = user;
    require(size <= ENVELOPE_BYTES && side->waiting_count < MAX_WAITING);
    memcpy(side->waiting[side->waiting_count].bytes, data, size);
    side->waiting[side->waiting_count++].size = size;
}

static void give_to_driver(void *user, int side, const uint8_t *data, size_t size)
{
    (void)user;
    irr_driver_receive(sides[side].driver, data, size);
}

static void forge(int side, uint8_t *bytes, size_t size)
{
    unsigned copies = 1;
    for (; messages_before_edit == 0 && irr_unread(&edits) > 0;
         messages_before_edit = irr_read_u8(&edits)) {
        unsigned edit = irr_read_u8(&edits) % EDITS;
        if (edit == FLIP) {
            size_t place = irr_read_u8(&edits) % size;
            bytes[place] ^= irr_read_u8(&edits);
        } else if (edit == HURRY && size > IRR_ENVELOPE_HEADER_BYTES + 1) {
            bytes[IRR_ENVELOPE_HEADER_BYTES + 1] = 0;
        } else if (edit == INSERT) {
            irr_reader_t message = fuzz_take(&edits);
            irr_referee_receive(referee, 0, side, message.at, irr_unread(&message));
        } else {
            copies = edit == REPEAT ? irr_read_u8(&edits) : 0;
        }
    }
    messages_before_edit -= messages_before_edit > 0;
    for (unsigned i = 0; i < copies; i++) {
        irr_referee_receive(referee, 0, side, bytes, size);
    }
}

static void run_frame(int position, int64_t frame_ns)
{
    side_t *side = &sides[position];
    club_t *club = &side->club;
    bool starts = club_frame(club, position == IRR_GEN3_PARENT);
    for (int64_t time_ns = frame_ns; starts; time_ns += IRR_GEN3_TRANSFER_GAP_NS) {
        uint16_t word = club->word;
        starts = club_transfer(club, word, irr_driver_transfer(side->driver, time_ns, word));
    }
    int64_t end_ns = frame_ns + IRR_GEN3_FRAME_NS;
    for (int64_t time_ns; (time_ns = irr_driver_next_transfer_ns(side->driver)) < end_ns;) {
        uint16_t word = club->word;
        club_transfer(club, irr_driver_transfer(side->driver, time_ns, word), word);
    }
    irr_driver_advance(side->driver, end_ns);
}

static void pass_on_messages(int position, bool is_forger)
{
    side_t *side = &sides[position];
    for (size_t i = 0; i < side->waiting_count; i++) {
        if (is_forger) {
            forge(position, side->waiting[i].bytes, side->waiting[i].size);
        } else {
            irr_referee_receive(referee, 0, position, side->waiting[i].bytes,
                                side->waiting[i].size);
        }
    }
    side->waiting_count = 0;
}

static void seat(int position, uint32_t abilities)
{
    side_t *side = &sides[position];
    side->club = (club_t){.own = *gen3_records(position)};
    side->waiting_count = 0;
    side->driver = irr_driver_new(
        &(irr_driver_config_t){.abilities = abilities, .send = queue_for_referee, .user = side});
    irr_driver_set_parent(side->driver, position == IRR_GEN3_PARENT);
    irr_driver_link(side->driver, irr_pokemon_gba.stand_in, 0);
}

void fuzz_one(irr_reader_t input)
{
    uint8_t flags = irr_read_u8(&input);
    int forger = flags & FORGER;
    messages_before_edit = irr_read_u8(&input);
    edits = input;
    bool is_honest = irr_unread(&edits) == 0;
    irr_referee_config_t config = {irr_pokemon_gba.stand_in, irr_pokemon_gba.name, .seats = {0, 1},
                                   give_to_driver, fuzz_unit};
    config.abilities[forger] = IRRELAY_CAN_TRUST;
    config.abilities[!forger] = flags & RELAY_SKIPS_GUARD ? IRRELAY_CAN_TRUST : 0;
    referee = irr_referee_new(&config);
    seat(forger, IRRELAY_CAN_TRUST);
    seat(!forger, flags & CAN_PAUSE ? IRRELAY_CAN_PAUSE : 0);

    const club_t *victim = &sides[!forger].club;
    for (int frame = 0; frame < MAX_FRAMES && !victim->error && !victim->is_done; frame++) {
        for (int position = 0; position < 2; position++) {
            run_frame(position, frame * IRR_GEN3_FRAME_NS);
            pass_on_messages(position, position == forger);
        }
    }
    irr_gen3_pokemon_t first = irr_gen3_read_pokemon(victim->own.party);
    require(victim->error != CLUB_OVERFLOW && victim->error != CLUB_QUEUE_FULL);
    require(!first.is_bad_egg && first.species >= 1 && first.species <= 411);
    require(victim->commits == 1 || !is_honest);
    irr_driver_free(sides[0].driver);
    irr_driver_free(sides[1].driver);
    irr_referee_free(referee);
}

void fuzz_seeds(void)
{
    for (int flags = 0; flags < 2 * RELAY_SKIPS_GUARD; flags++) {
        irr_write_u8(seed_begin(), (uint8_t)flags);
        seed_end();
        for (int edit = 0; edit < EDITS; edit++) {
            /* The zeros after the edit let the fuzzer try longer inputs from the start. */
            const uint8_t bytes[16] = {(uint8_t)flags, (uint8_t)(30 * flags + edit), (uint8_t)edit,
                                       9, 1};
            irr_write_bytes(seed_begin(), bytes, sizeof bytes);
            seed_end();
        }
    }
}
