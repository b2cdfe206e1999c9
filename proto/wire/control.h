/* The bodies made of tagged fields. A reader skips the tags it does not know, and a missing field
 * is zero or empty. Each struct has a table that says which tag goes where. */
#pragma once

#include "proto/wire/wire.h"

#define IRR_MAX_CONTROL_BYTES 2048
#define IRR_TOKEN_BYTES 129 /* with its NUL */

/* The longest texts, without their NUL. */
#define IRR_MAX_NAME_BYTES 48
#define IRR_MAX_KIND_BYTES 24
#define IRR_MAX_GAME_BYTES 32
#define IRR_MAX_PROTOCOL_BYTES 24
#define IRR_MAX_STAND_INS_BYTES 128
#define IRR_MAX_INSTANCE_BYTES 32
#define IRR_MAX_NEW_ROOM_BYTES 399
#define IRR_MAX_NOTICE_BYTES 512
#define IRR_MAX_REASON 320

typedef struct irr_field irr_field_t;

void irr_fields_write(irr_writer_t *writer, const irr_field_t *fields, const void *record);
/* `record` starts zeroed. Text is cleaned and cut to fit. False if the body is malformed. */
bool irr_fields_read(irr_reader_t body, const irr_field_t *fields, void *record);

/* What an endpoint says of itself. */
typedef struct {
    char name[IRR_MAX_NAME_BYTES + 1];
    char kind[IRR_MAX_KIND_BYTES + 1];
    char game[IRR_MAX_GAME_BYTES + 1];
    char protocol[IRR_MAX_PROTOCOL_BYTES + 1];
    char stand_ins[IRR_MAX_STAND_INS_BYTES + 1];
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
    char instance[IRR_MAX_INSTANCE_BYTES + 1];
    uint64_t resume_only; /* it has only its BYE to deliver, and wants no new place */
} irr_hello_t;

typedef struct {
    uint64_t version, resumed, grace_ms;
    char resume_token[IRR_TOKEN_BYTES];
    char new_room[IRR_MAX_NEW_ROOM_BYTES + 1]; /* for a maker: JSON */
} irr_welcome_t;

typedef struct {
    uint64_t taken, offline;
    irr_endpoint_info_t endpoint;
} irr_seat_state_t;

typedef struct {
    uint64_t link, epoch, watchers;
    char protocol[IRR_MAX_PROTOCOL_BYTES + 1], reason[IRR_MAX_REASON + 1];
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
    char text[IRR_MAX_NOTICE_BYTES + 1];
} irr_notice_t;

typedef enum {
    IRR_TRUST_UNCHANGED = 0,
    IRR_TRUST_WITHDRAWN = 1,
    IRR_TRUST_GIVEN = 2,
} irr_trust_change_t;

typedef struct {
    char protocol[IRR_MAX_PROTOCOL_BYTES + 1];
    uint64_t trust; /* an irr_trust_change_t */
    uint64_t link;  /* 0, or the irrelay_link_t that the seat now insists on, plus 1 */
} irr_announce_t;

typedef struct {
    uint64_t rollbacks, waited_ns, waiting_for;
} irr_report_t;

extern const irr_field_t *const irr_hello_fields;
extern const irr_field_t *const irr_welcome_fields;
extern const irr_field_t *const irr_room_fields;
extern const irr_field_t *const irr_ping_fields;
extern const irr_field_t *const irr_pong_fields;
extern const irr_field_t *const irr_notice_fields;
extern const irr_field_t *const irr_announce_fields;
extern const irr_field_t *const irr_report_fields;
