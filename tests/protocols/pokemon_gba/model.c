#include "tests/protocols/pokemon_gba/model.h"

#include "proto/protocols/pokemon_gba/records.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define POLL_NS (500 * IRR_US)
#define MAX_CABLE_FRAMES 2000

const club_records_t *gen3_records(int position)
{
    static club_records_t records[2];
    static size_t filled[2];
    if (filled[0] > 0) {
        return &records[position];
    }
    irr_capture_t capture = signal_load(GEN3_CAPTURE);
    units_t units = units_decode(&capture, NULL);
    for (const kept_unit_t *unit = units.items; unit < units.items + units.count; unit++) {
        size_t *at = &filled[unit->side];
        bool is_repeated_player = unit->size == sizeof records->player && *at > 0;
        if (!strcmp(unit->kind, "block") && !is_repeated_player && *at < sizeof *records) {
            memcpy((uint8_t *)&records[unit->side] + *at, unit->data, unit->size);
            *at += unit->size;
        }
    }
    assert_true(filled[0] == sizeof *records && filled[1] == sizeof *records);
    units_free(&units);
    irr_capture_free(&capture);
    return &records[position];
}

void gen3_set_scrambled(uint8_t *pokemon, int part, int halfword, uint16_t value)
{
    static const char orders[] = "0123 0132 0213 0231 0312 0321 1023 1032 1203 1230 1302 1320 "
                                 "2013 2031 2103 2130 2301 2310 3012 3021 3102 3120 3201 3210";
    const char *order = orders + (size_t)5 * (irr_gen3_u32(pokemon) % 24);
    ptrdiff_t offset = 12 * (strchr(order, '0' + part) - order) + 2 * (ptrdiff_t)halfword;
    uint16_t key = irr_gen3_u16(pokemon + offset % 4) ^ irr_gen3_u16(pokemon + 4 + offset % 4);
    uint8_t *at = pokemon + 32 + offset;
    uint16_t sum = irr_gen3_u16(pokemon + 28) - (irr_gen3_u16(at) ^ key) + value;
    memcpy(at, (uint8_t[]){(uint8_t)(value ^ key), (value ^ key) >> 8}, 2);
    memcpy(pokemon + 28, (uint8_t[]){(uint8_t)sum, sum >> 8}, 2);
}

void gen3_model_init(gen3_model_t *model, const club_records_t *records)
{
    *model = (gen3_model_t){.club.own = *records, .frame_ns = IRR_GEN3_FRAME_NS};
    model->start_ns = IRR_NEVER;
}

static void offer(const gen3_model_t *model, irrelay_port_t *port)
{
    irrelay_port_offer(port, model->now_ns, &(irrelay_offer_t){true, model->club.word});
}

static void transfer_if_due(gen3_model_t *model, irrelay_port_t *port)
{
    irrelay_transfer_t transfer;
    if (model->now_ns == model->start_ns) {
        irrelay_port_start_transfer(port, model->now_ns, 3, &transfer);
        bool goes_on = club_transfer(&model->club, transfer.words[0], transfer.words[1]);
        model->start_ns = goes_on ? model->now_ns + IRR_GEN3_TRANSFER_GAP_NS : IRR_NEVER;
    } else if (irrelay_port_is_child(port) &&
               irrelay_port_next_transfer(port, model->asked_ns, model->now_ns, &transfer)) {
        club_transfer(&model->club, transfer.words[0], transfer.words[1]);
    }
    model->asked_ns = model->now_ns;
    offer(model, port);
}

static bool run(void *user, irrelay_port_t *port)
{
    gen3_model_t *model = user;
    while (model->now_ns < irrelay_port_until_ns(port)) {
        int64_t poll_ns = irrelay_port_is_child(port) ? model->now_ns + POLL_NS : IRR_NEVER;
        model->now_ns = irr_min(irr_min(model->frame_ns, model->start_ns),
                                irr_min(poll_ns, irrelay_port_until_ns(port)));
        transfer_if_due(model, port);
        if (model->now_ns == model->frame_ns) {
            model->frame_ns += IRR_GEN3_FRAME_NS;
            bool starts = club_frame(&model->club, !irrelay_port_is_child(port));
            model->start_ns = starts ? model->now_ns + IRR_US : IRR_NEVER;
            offer(model, port);
            return true;
        }
    }
    return false;
}

static int64_t read_time(void *user)
{
    return ((gen3_model_t *)user)->now_ns;
}

irrelay_console_t gen3_model_console(gen3_model_t *model, bool can_pause, bool has_header)
{
    static const uint8_t header[0xC0] = {[0xAC] = 'B', 'P', 'R', 'D', [0xB2] = 0x96};
    return (irrelay_console_t){
        .size = sizeof(irrelay_console_t),
        .user = model,
        .abilities = IRRELAY_CAN_MULTI16 | (can_pause ? IRRELAY_CAN_PAUSE : 0),
        .rom = has_header ? header : NULL,
        .rom_size = has_header ? sizeof header : 0,
        .run = run,
        .time_ns = read_time,
    };
}

bool gen3_tell_outcome(const club_t *club)
{
    if (!club->is_done && !club->error) {
        return false;
    }
    irr_gen3_pokemon_t first = irr_gen3_read_pokemon(club->own.party);
    printf("the visit is over: %u trade%s, error %d, first %s\n", club->commits,
           club->commits == 1 ? "" : "s", club->error,
           irr_gen3_name(first.nickname, sizeof first.nickname, first.language).text);
    return true;
}

irr_capture_t gen3_play_on_cable(club_t *parent, club_t *child)
{
    irr_capture_t capture = {.frame_capacity = (size_t)MAX_CABLE_FRAMES * IRR_GEN3_ROUND_TRANSFERS};
    capture.frames = calloc(capture.frame_capacity, sizeof *capture.frames);
    assert_non_null(capture.frames);
    for (int frame = 0; frame < MAX_CABLE_FRAMES && !(parent->is_done && child->is_done); frame++) {
        club_frame(child, false);
        int64_t time_ns = frame * IRR_GEN3_FRAME_NS;
        for (bool starts = club_frame(parent, true); starts; time_ns += IRR_GEN3_TRANSFER_GAP_NS) {
            uint16_t parent_word = parent->word, child_word = child->word;
            capture.frames[capture.frame_count++] = (irrelay_frame_t){
                time_ns, {parent_word, child_word, IRR_ABSENT_WORD, IRR_ABSENT_WORD}};
            club_transfer(child, parent_word, child_word);
            starts = club_transfer(parent, parent_word, child_word);
        }
    }
    return capture;
}
