/* Single transactions with the console beside a stand-in. Whatever is due within milliseconds is
 * queued for the reflex machine beforehand. It owns the port's steps and timer. */
#pragma once

#include "proto/stand_in/stand_in.h"
#include "proto/protocols/tcg/coding.h"
#include "proto/protocols/tcg/transaction.h"

typedef enum {
    IRR_TCG_TALK_NOTHING,
    IRR_TCG_TALK_SYNCED,        /* we answered a sync, and go on listening */
    IRR_TCG_TALK_CONSOLE_LEADS, /* while we probe, the console syncs as only a leader does */
    IRR_TCG_TALK_WAITING,       /* while we hold it, the console has sent a sync */
    /* These end the task. */
    IRR_TCG_TALK_HEARD,  /* the console's command is in `transaction`, and a write is over */
    IRR_TCG_TALK_DONE,   /* what we sent went through; the data of a read is in `transaction` */
    IRR_TCG_TALK_BROKEN, /* the console's message was damaged */
    IRR_TCG_TALK_SILENT, /* our patience ran out */
} irr_tcg_talk_event_t;

typedef enum {
    IRR_TCG_IDLE,
    IRR_TCG_HOLDING,
    IRR_TCG_LISTENING,
    IRR_TCG_PROBING,
    IRR_TCG_POLLING,
    IRR_TCG_COMMANDING,
    IRR_TCG_ABORTING,
    IRR_TCG_REPLYING,
} irr_tcg_task_t;

typedef struct {
    irr_port_t *port;
    irr_tcg_task_t task;
    irr_tcg_transaction_t transaction;
    size_t reply_size;
    bool acknowledges;
    bool sent;      /* our command is out, and the console's part is to come */
    bool receiving; /* its bytes are arriving */
    unsigned tries;
    int64_t
        command_due_ns; /* after a poll, the console takes a command without a sync until then */
    int64_t patience_ns, deadline_ns;

    irr_tcg_reader_t reader;
    uint8_t bytes[IRR_TCG_SENT_COMMAND_BYTES + IRR_TCG_MAX_DATA_BYTES + 1];
    size_t size;
    int64_t byte_deadline_ns;
    int64_t sync_ns; /* when the console's latest sync began */
    unsigned syncs_in_a_row;
} irr_tcg_talk_t;

void irr_tcg_talk_init(irr_tcg_talk_t *talk, irr_port_t *port);
/* Whether a transaction is under way, which a new task would cut short. */
bool irr_tcg_talk_is_busy(const irr_tcg_talk_t *talk);

/* Each task replaces the one before. Patience is how long the console may stay dark, or leave our
 * syncs unanswered; it may be IRR_NO_LIMIT. */
void irr_tcg_talk_stop(irr_tcg_talk_t *talk);
/* Leaves the console's syncs unanswered, which keeps it waiting. */
void irr_tcg_talk_hold(irr_tcg_talk_t *talk, int64_t patience_ns);
/* Takes one command. A write that is not acknowledged fails at the console. */
void irr_tcg_talk_listen(irr_tcg_talk_t *talk, int64_t patience_ns, bool acknowledge);
/* Answers a read. With no bytes, the read fails at the console. */
void irr_tcg_talk_reply(irr_tcg_talk_t *talk, int64_t patience_ns, const uint8_t *data,
                        size_t size);
void irr_tcg_talk_probe(irr_tcg_talk_t *talk, int64_t patience_ns);
/* Syncs until the follower answers, which shows that it is still there. From its answer to the end
 * of a command the game does not look at its keys, so a console that can be paused is left waiting
 * for that command, which must come before its time runs on. Any other is left to time out. */
void irr_tcg_talk_poll(irr_tcg_talk_t *talk, int64_t patience_ns);
void irr_tcg_talk_command(irr_tcg_talk_t *talk, int64_t patience_ns,
                          const irr_tcg_transaction_t *transaction);
/* Sends a command with a wrong checksum, at which a follower stops obeying and reports failure. */
void irr_tcg_talk_abort(irr_tcg_talk_t *talk, int64_t patience_ns);

/* Keeps a write that has not been acknowledged yet from being so. False if it is too late. */
bool irr_tcg_talk_refuse_write(irr_tcg_talk_t *talk);

/* The stand-in passes its calls on to these. */
void irr_tcg_talk_light(irr_tcg_talk_t *talk, bool on);
irr_tcg_talk_event_t irr_tcg_talk_wake(irr_tcg_talk_t *talk);
irr_tcg_talk_event_t irr_tcg_talk_reached(irr_tcg_talk_t *talk, uint8_t tag);
irr_tcg_talk_event_t irr_tcg_talk_missed(irr_tcg_talk_t *talk);
