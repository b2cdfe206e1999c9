/* The bodies made of tagged fields. A reader skips the tags it does not know, and a missing field
 * is zero or empty. Each struct has a table that says which tag goes where. */
#pragma once

#include "proto/wire/wire.h"

#define IRR_MAX_CONTROL_BYTES 2048
#define IRR_TOKEN_BYTES 129
#define IRR_MAX_REASON 320

typedef struct irr_field irr_field_t;

void irr_fields_write(irr_writer_t *writer, const irr_field_t *fields, const void *record);
/* `record` starts zeroed. Text is cleaned and cut to fit. Returns false if the body is malformed.
 */
bool irr_fields_read(irr_reader_t body, const irr_field_t *fields, void *record);

/* What an endpoint says of itself. */
typedef struct {
    char name[49], kind[25], game[33], protocol[25], stand_ins[129];
    uint64_t abilities; /* irrelay_ability_t bits */
    uint64_t link;      /* the irrelay_link_t it insists on */
} irr_endpoint_info_t;

typedef struct {
    uint64_t version, role;
    irr_endpoint_info_t endpoint;
    uint64_t seats;          /* bit n allows seat n; 0 allows any */
    uint64_t favourite_seat; /* its number plus 1 */
    char key[IRR_TOKEN_BYTES], operator_token[IRR_TOKEN_BYTES], resume_token[IRR_TOKEN_BYTES];
    /* Random, and the same in every HELLO of one client. If a WELCOME was lost, this lets the
     * next attempt replace the first instead of taking a second seat. */
    char instance[33];
    uint64_t resume_only; /* it has only its BYE to deliver, and wants no new place */
} irr_hello_t;

typedef struct {
    uint64_t version, resumed, grace_ms;
    char resume_token[IRR_TOKEN_BYTES];
    char new_room[400]; /* for a maker: JSON */
} irr_welcome_t;

typedef struct {
    uint64_t taken, offline;
    irr_endpoint_info_t endpoint;
} irr_seat_state_t;

typedef struct {
    uint64_t link, epoch, watchers;
    char protocol[25], reason[IRR_MAX_REASON + 1];
    irr_seat_state_t seats[IRRELAY_MAX_SEATS];
} irr_room_state_t;

/* The relay's PING tells the client what it has measured. */
typedef struct {
    uint64_t samples, round_trip_ns, jitter_ns;
    int64_t offset_ns, drift_ppb;
} irr_ping_t;

typedef struct {
    uint64_t ping_stamp_ns;
} irr_pong_t;

typedef struct {
    int64_t error;
    char text[513];
} irr_notice_t;

typedef enum {
    IRR_TRUST_UNCHANGED = 0,
    IRR_TRUST_WITHDRAWN = 1,
    IRR_TRUST_GIVEN = 2,
} irr_trust_change_t;

typedef struct {
    char protocol[25];
    uint64_t trust; /* an irr_trust_change_t */
} irr_announce_t;

typedef struct {
    uint64_t rollbacks, waited_ns, waiting_for;
} irr_report_t;

extern const irr_field_t *const irr_hello_fields,
    *const irr_welcome_fields, *const irr_room_fields, *const irr_ping_fields,
                                                           *const irr_pong_fields,
                                                               *const irr_notice_fields,
                                                                   *const irr_announce_fields,
                                                                       *const irr_report_fields;
