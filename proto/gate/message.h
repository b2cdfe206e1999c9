/* The payloads of IRRELAY_CHANNEL_GATE.
 *
 * A feeder is a feeder's connection or any seat; a player is a seat that has sent PLAY. Both talk
 * only to the relay, which keeps the slot. Every message has the same layout, low bytes first:
 *
 *     offset  0     1       3     5     7      8       9       10          12      13
 *     field   type  serial  chip  kind  seats  result  credit  per_minute  length  text
 *
 * A field that a type does not use is zero. Ignore unknown types, and bytes after the text.
 */
#pragma once

#include "proto/base/base.h"

#define IRR_GATE_MAX_TEXT_BYTES 255
#define IRR_GATE_HEADER_BYTES 13
#define IRR_GATE_MAX_MESSAGE_BYTES (IRR_GATE_HEADER_BYTES + IRR_GATE_MAX_TEXT_BYTES)

#define IRR_GATE_EMPTY 0x0000 /* the chip id of an empty slot */
#define IRR_GATE_ANYONE "*"

/* A gate's kind is the id that it answers with. */
typedef enum {
    IRR_GATE_UNKNOWN = 0,
    IRR_GATE_BATTLE = 0xFFC6,
    IRR_GATE_PROGRESS = 0xFFC7,
    IRR_GATE_BEAST = 0xFFC4,
    IRR_GATE_BEAST_ENGLISH = 0xFF00,
} irr_gate_kind_t;

typedef enum {
    /* From a feeder: put `chip` in briefly, for the players in `seats` (0 means all). The feeder
     * picks `serial`, and gets an ANSWER and later a READ from each player that took the chip.
     * A `credit` of 1 says that it follows a chip with no answer yet, and must not overtake it.
     * To a player: the same under the relay's serial, with the feeder's name in `text`. */
    IRR_GATE_TAP = 1,
    /* As TAP, but the chip stays until RELEASE, the next chip, or the feeder's departure. */
    IRR_GATE_HOLD = 2,
    /* From a feeder: take out the chip that I hold. To a player: the held chip is out. */
    IRR_GATE_RELEASE = 3,
    /* From a feeder and on to the players: my chips are for a gate of this `kind`. A player who
     * knows what its game needs ignores it. */
    IRR_GATE_KIND = 4,
    /* From a seat with IRRELAY_CAN_GATE, after each IRRELAY_EVENT_JOINED and whenever it changes
     * its mind: I play a gate of `kind` (which may be unknown). Each feeder may give me
     * `per_minute` chips (0 for the default). `text` says who may: names between commas, "*" for
     * anyone, "-NAME" for an exception. */
    IRR_GATE_PLAY = 5,
    /* From a player, for each TAP and HOLD in turn: the game has read `serial`.
     * To its feeder: the player in `seats` has read `chip`, which was your `serial`. */
    IRR_GATE_READ = 6,
    /* To a feeder: the `result` of `serial`, and which `seats` took the chip. Another `credit`
     * chips may follow at once; after that `per_minute`. `text` explains a refusal. */
    IRR_GATE_ANSWER = 7,
    /* To feeders, on joining and on each change: the held `chip`, with its holder's name in
     * `text`; the `kind` of gate; and the `seats` of the players. */
    IRR_GATE_STATE = 8,
} irr_gate_type_t;

typedef enum {
    IRR_GATE_TAKEN = 0, /* with no `seats`, it waits for a player to come */
    IRR_GATE_NOT_ALLOWED = 1,
    IRR_GATE_TOO_FAST = 2, /* try again later */
    IRR_GATE_FULL = 3,     /* try again once the game has read some */
    IRR_GATE_NO_CHIP = 4,  /* 0000 is not a chip */
    IRR_GATE_LOST = 5,     /* a second answer: the players in `seats` will never read it */
} irr_gate_result_t;

typedef struct {
    uint8_t type; /* an irr_gate_type_t */
    uint16_t serial, chip, kind;
    uint8_t seats;  /* bit n is seat n */
    uint8_t result; /* an irr_gate_result_t */
    uint8_t credit;
    uint16_t per_minute;
    char text[IRR_GATE_MAX_TEXT_BYTES + 1]; /* UTF-8 */
} irr_gate_message_t;

/* Returns the size written. */
size_t irr_gate_message_write(const irr_gate_message_t *message,
                              uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES]);
/* False if it is too short. Control characters in the text become question marks. */
bool irr_gate_message_read(irr_gate_message_t *message, const uint8_t *bytes, size_t size);
