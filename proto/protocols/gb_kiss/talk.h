/* Whole messages to and from the cartridge beside a stand-in. Handshakes and each byte's sync are
 * queued for the reflex machine beforehand. It owns the port's steps, timer and pace. */
#pragma once

#include "proto/protocols/gb_kiss/transaction.h"
#include "proto/protocols/gb_kiss/coding.h"
#include "proto/stand_in/stand_in.h"

typedef enum {
    IRR_KISS_TALK_NOTHING,
    IRR_KISS_TALK_HANDSHAKE_DONE, /* a handshake is over, and data follows */
    /* The cartridge's request, or its answer to ours if it gives one, is in `heard`. This comes as
     * soon as a handle's key is in, while the stale bytes after it are still arriving. */
    IRR_KISS_TALK_HEARD,
    IRR_KISS_TALK_ENDED, /* the task is over with nothing more to tell */
    /* The cartridge has answered a poll, has called while it is held, or begins a message. */
    IRR_KISS_TALK_PRESENT,
    IRR_KISS_TALK_CALLING, /* the cartridge keeps calling although it is our turn */
    IRR_KISS_TALK_BROKEN,
    IRR_KISS_TALK_SILENT, /* our patience ran out */
} irr_kiss_talk_event_t;

typedef enum {
    IRR_KISS_IDLE,
    IRR_KISS_HOLDING,
    IRR_KISS_REFUSING,
    IRR_KISS_LISTENING,
    IRR_KISS_POLLING,
    IRR_KISS_ANSWERING,
    IRR_KISS_CALLING,
} irr_kiss_task_t;

typedef struct {
    irr_port_t *port;
    irr_kiss_task_t task;
    enum {
        IRR_KISS_HANDSHAKE,
        IRR_KISS_SENDING,
        IRR_KISS_AWAITING_ANSWER,
        IRR_KISS_RECEIVING
    } part;
    int64_t patience_ns;
    uint8_t asked[IRR_KISS_REGISTER_BYTES]; /* the registers of our request */
    uint8_t checksum;                       /* of its block, which a write has echoed */
    irr_kiss_message_t heard;
    bool told; /* of `heard` */

    uint8_t frames[IRR_KISS_MAX_FRAMES]; /* being sent, and then being received */
    size_t size, expected;
    int64_t rises_ns[IRR_KISS_HANDSHAKE_PULSES]; /* the cartridge's latest, oldest first */
    unsigned pulses;                             /* of the frame being received */
    int64_t call_ns;                             /* when the cartridge last began a handshake */
    unsigned calls;                              /* during this task */
    int64_t
        frames_due_ns; /* after a poll, the cartridge takes frames without a handshake until then */
} irr_kiss_talk_t;

/* Whether a message is under way, which a new task would cut short. */
bool irr_kiss_talk_is_busy(const irr_kiss_talk_t *talk);

/* Each task replaces the one before. Patience is how long the cartridge may stay dark, or leave
 * our handshake unanswered; it may be IRR_NO_LIMIT. */
void irr_kiss_talk_stop(irr_kiss_talk_t *talk);
/* Leaves the cartridge's handshake unanswered, which keeps it waiting. */
void irr_kiss_talk_hold(irr_kiss_talk_t *talk, int64_t patience_ns);
/* Answers handshakes and nothing after them, so that each of the cartridge's requests fails. */
void irr_kiss_talk_refuse(irr_kiss_talk_t *talk, int64_t patience_ns);
/* Takes one request, and echoes the checksum of a write. */
void irr_kiss_talk_listen(irr_kiss_talk_t *talk, int64_t patience_ns);
/* Shows that a cartridge that waits for us is still there. It looks at its keys only in handshakes.
 * So one that can be paused gets a whole handshake and is left waiting for frames, which must come
 * before its time runs on. Any other gets half a handshake, and goes back to waiting. */
void irr_kiss_talk_poll(irr_kiss_talk_t *talk, int64_t patience_ns);
/* Sends a handshake and these frames. With none, the cartridge's request fails. */
void irr_kiss_talk_send(irr_kiss_talk_t *talk, int64_t patience_ns, const uint8_t *frames,
                        size_t size);
/* Sends a request, and takes what comes back. */
void irr_kiss_talk_call(irr_kiss_talk_t *talk, int64_t patience_ns,
                        const irr_kiss_message_t *request);

/* The stand-in passes its calls on to these. */
irr_kiss_talk_event_t irr_kiss_talk_light(irr_kiss_talk_t *talk, bool on);
irr_kiss_talk_event_t irr_kiss_talk_wake(irr_kiss_talk_t *talk);
irr_kiss_talk_event_t irr_kiss_talk_reached(irr_kiss_talk_t *talk, uint8_t tag);
irr_kiss_talk_event_t irr_kiss_talk_missed(irr_kiss_talk_t *talk);
