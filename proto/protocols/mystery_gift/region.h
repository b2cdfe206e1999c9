/* The languages of the games, and the shapes of their conversations.
 *
 * Before each record its sender asks a question of one byte, and the receiver answers with its
 * region. A game that gets another question or another answer than its own shows an error.
 */
#pragma once

#include "proto/base/base.h"

#define IRR_GIFT_REGION_UNKNOWN 0
#define IRR_GIFT_REGION_ENGLISH 0x90
#define IRR_GIFT_REGION_JAPANESE 0xAC
#define IRR_GIFT_REGION_SAKURA 0xB7 /* Sakura Taisen GB and its toy, which use the same framing */

#define IRR_GIFT_MAX_RECORD_BYTES 61

typedef enum {
    IRR_GIFT_PLAYER,
    IRR_GIFT_PARTY,
    IRR_GIFT_RECORDS,
} irr_gift_record_t;

/* What the regions with the same question have in common. */
typedef struct {
    uint8_t question;
    uint8_t region;                         /* that the question implies, if there is only one */
    uint8_t record_bytes[IRR_GIFT_RECORDS]; /* 0 for a record that it does not have */
    uint8_t name_bytes, max_name_length;    /* the games' text boxes leave no room for more */
} irr_gift_layout_t;

extern const irr_gift_layout_t irr_gift_western, irr_gift_japanese, irr_gift_sakura;

/* Western for a region that is unknown, or that has no name here. */
const irr_gift_layout_t *irr_gift_layout_of_region(uint8_t region);
/* These return NULL if there is none. */
const irr_gift_layout_t *irr_gift_layout_of_question(uint8_t question);
const irr_gift_layout_t *irr_gift_layout_of_record(irr_gift_record_t record, size_t size);
const char *irr_gift_region_name(uint8_t region);

/* The region by the last letter of the code in a cartridge's header. It may be unknown. */
uint8_t irr_gift_region_of_letter(char letter);
