/* Follows the known conversations, request by request. The guard learns from it what may pass, the
 * stand-ins which answers are certain and when to commit, and watchers how far a file has got. */
#pragma once

#include "proto/protocols/gb_kiss/file.h"
#include "proto/protocols/gb_kiss/transaction.h"
#include "proto/stand_in/stand_in.h"

#define IRR_KISS_MENU_ADDRESS 0xCE00
#define IRR_KISS_MENU_TEXT "GB KISS MENU "
#define IRR_KISS_MARKER_BYTES 16
/* Offsets in the menu's marker. */
enum {
    IRR_KISS_MARKER_STATE,
    IRR_KISS_MARKER_NONCE,
    IRR_KISS_MARKER_TEXT,
    IRR_KISS_MARKER_SLOT = 15
};

/* What a sending menu writes to the marker's first byte. */
typedef enum {
    IRR_KISS_STATE_READY,
    IRR_KISS_STATE_STARTED,
    IRR_KISS_STATE_DONE,
    IRR_KISS_STATE_FAILED,
    IRR_KISS_STATE_NO_ROOM,
    IRR_KISS_STATE_WRITING,
    IRR_KISS_STATE_WRONG_PROGRAM,
    IRR_KISS_STATE_DECLINED,
} irr_kiss_menu_state_t;

typedef enum {
    IRR_KISS_UNKNOWN, /* no known program has answered */
    IRR_KISS_PLAYING, /* one other than the menu */
    IRR_KISS_AT_MENU,
    IRR_KISS_STARTED,
    IRR_KISS_SEARCHING, /* after the close in the middle of a transfer */
    IRR_KISS_FOUND,
    IRR_KISS_ABSENT,
    IRR_KISS_CREATING,
    IRR_KISS_WRITING,
    IRR_KISS_GIVEN_UP,
    IRR_KISS_COMPLETE, /* only the ending is left, which needs a commit */
} irr_kiss_stage_t;

typedef struct irr_kiss_program irr_kiss_program_t;

/* All zeros is before the first request. */
typedef struct {
    const irr_kiss_program_t *program; /* whose marker was asked for, or NULL */
    irr_kiss_stage_t stage;
    bool awaits_answer; /* to `asked` */
    uint8_t asked[IRR_KISS_REGISTER_BYTES];
    uint8_t marker[IRR_KISS_MARKER_BYTES];

    uint8_t key[IRR_KISS_MAX_KEY_BYTES];
    size_t key_size;
    uint8_t found[IRR_KISS_HANDLE_KEY]; /* the start of the handle */
    bool deleted;
    irr_kiss_menu_state_t given_up_with; /* in the stage GIVEN_UP */
    bool is_read_out; /* all that a program which only gives has to give has been asked for */
    size_t head_size, size, position;
    size_t filled; /* all before this has been written */
} irr_kiss_conversation_t;

/* Takes a request, which is `one_way` if no answer to it will follow. If it is no part of a known
 * conversation, this says why, starts afresh and returns false. */
bool irr_kiss_follow_request(irr_kiss_conversation_t *conversation,
                             const irr_kiss_message_t *request, bool one_way,
                             irr_refusal_t *refusal);
void irr_kiss_follow_answer(irr_kiss_conversation_t *conversation,
                            const irr_kiss_message_t *answer);

/* Gives the answer to a request that is yet to be followed, if it is certain. */
bool irr_kiss_predict_answer(const irr_kiss_conversation_t *conversation,
                             const irr_kiss_message_t *request, irr_kiss_message_t *answer);
/* The requests that end a complete conversation, from 0 on. False after the last. */
bool irr_kiss_ending(const irr_kiss_conversation_t *conversation, size_t index,
                     irr_kiss_message_t *request);
/* "the GB KISS menu", "Kiss Mail"; NULL if no marker was asked for. */
const char *irr_kiss_program_name(const irr_kiss_conversation_t *conversation);

/* Requests and statuses as the menus make them. */
irr_kiss_message_t irr_kiss_state_request(irr_kiss_menu_state_t state);
irr_kiss_message_t irr_kiss_seek_status(size_t position, size_t head_size);
irr_kiss_message_t irr_kiss_write_status(size_t count);
