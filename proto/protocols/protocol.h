/* What a protocol's folder offers to the rest of irrelay, and the table of all protocols. */
#pragma once

#include "proto/signal/profile.h"
#include "proto/signal/unit.h"

typedef struct irr_stand_in_class irr_stand_in_class_t; /* proto/stand_in/stand_in.h */

typedef enum {
    IRR_MATCH_NO,
    IRR_MATCH_MAYBE, /* ask again with more input or a later time */
    IRR_MATCH_YES,
} irr_match_t;

/* A match function has to make up its mind within this much input; MAYBE then counts as NO. */
#define IRR_MATCH_MAX_EDGES 256
#define IRR_MATCH_MAX_FRAMES 32

/* A streaming decoder. It never allocates, and takes any input in order of time. Each side's
 * edges alternate, starting with light. A NULL profile means the defaults. */
typedef struct {
    size_t state_size;
    /* Does this protocol's signal begin at edges[0], which rises? No other edge comes before
     * `until_ns`. NULL for a protocol of frames. */
    irr_match_t (*match)(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile);
    /* Does this protocol's traffic begin at frames[0]? NULL for a protocol of light. */
    irr_match_t (*match_frames)(const irrelay_frame_t *frames, size_t count,
                                const irr_profile_t *profile);
    /* `state` is zeroed. The profile outlives it. */
    void (*init)(void *state, const irr_profile_t *profile, irr_unit_sink_t sink);
    /* A protocol has one of these two. */
    void (*edges)(void *state, const irrelay_edge_t *edges, size_t count);
    void (*frames)(void *state, const irrelay_frame_t *frames, size_t count);
    /* Nothing more comes before `until_ns`: finish the units that this ends, whole or damaged. */
    void (*advance)(void *state, int64_t until_ns);
    /* When the earliest unfinished unit began, or IRR_NEVER. The stream link cuts nothing after
     * that time. */
    int64_t (*open_since)(const void *state);
} irr_decoder_class_t;

typedef enum {
    IRR_MEDIUM_LIGHT, /* edges */
    IRR_MEDIUM_CABLE, /* frames */
} irr_medium_t;

/* What a console must be able to do to carry this medium. */
static inline irrelay_ability_t irr_medium_ability(irr_medium_t medium)
{
    return medium == IRR_MEDIUM_CABLE ? IRRELAY_CAN_MULTI16 : IRRELAY_CAN_INFRARED;
}

typedef struct {
    const char *name;  /* on the wire and in JSON: "mystery-gift" */
    const char *title; /* for people: "Mystery Gift" */
    irr_medium_t medium;
    const irr_decoder_class_t *decoder;
    const irr_stand_in_class_t *stand_in; /* NULL if there is none */
    /* Its stand-in times the light so finely that only a console run by the endpoint can use it. */
    bool needs_exact_timing;
    /* The partner gets at the console's memory, so any link without the guard needs trust. */
    bool needs_guard;
    /* A release carried its games on the rollback link without asking for trust. So that its users'
     * commands keep working, a seat that insists on that link has consented to it. */
    bool was_released_unguarded;
    /* Other games may open in the same way, so only a header or a user chooses its stand-in. */
    bool is_never_detected;
    /* Whether this ROM's header is that of a game known to speak it. May be NULL. */
    bool (*knows_game)(const uint8_t *rom, size_t size);
    /* On a cable: the first word but 0 that its games offer, by which a game with an unknown header
     * is recognised. 0 if there is none. */
    uint16_t opening_word;
    /* For a ROM that it knows: the `game_region` of its stand-in's port. May be NULL. */
    uint8_t (*region_of_game)(const uint8_t *rom);
    const irr_setting_t *settings; /* what a profile may change; NULL if nothing */
} irr_protocol_t;

/* In order of detection, ended by NULL. The last protocol matches any light. The last protocol of
 * frames gets the frames until another has matched. */
extern const irr_protocol_t *const irr_protocols[];

/* These return NULL if there is none. */
const irr_protocol_t *irr_protocol_named(const char *name);
const irr_protocol_t *irr_protocol_of_game(const uint8_t *rom, size_t size);
const irr_protocol_t *irr_protocol_opened_by(uint16_t word);
