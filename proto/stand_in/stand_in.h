/* What a protocol provides for the stand-in link: a stand-in, a guard and a referee.
 *
 *     console - reflex machine - stand-in - guard - network - referee and guards - network - ...
 *               \_______________ driver.h ________/           \____ referee.h ___/
 *
 * All three are pure state machines in zeroed memory that is handed to them. They exchange
 * messages of their own design, and must survive any bytes, since the guard can be lifted.
 *
 * Failing and committing are the same for every protocol. When anyone fails an exchange, or a
 * guard refuses a message, both users are told why, both stand-ins abandon it, the guards and the
 * referee start from zeros, and messages still on their way are dropped. When both stand-ins have
 * said that they are ready, and both lines are up, both are told to commit.
 *
 * A game may still be cancelled by its player after that. So a stand-in says that it is ready only
 * once it has seen its console waiting, and keeps keys from undoing that where it can: by holding
 * the input, or by pausing the console after the last place at which the game looks at them.
 */
#pragma once

#include "proto/signal/profile.h"
#include "proto/signal/unit.h"
#include "proto/stand_in/rounds.h"
#include "proto/stand_in/step.h"

#define IRR_MAX_STAND_IN_MESSAGE_BYTES 2048
#define IRR_MAX_SENTENCE_BYTES 240

/* ---- The stand-in's side ---- */

typedef enum {
    IRR_OPTION_SLOW_TALK = 1 << 0, /* stretch the signal to win time for the network */
} irr_stand_in_option_t;

/* Why an exchange is abandoned. */
typedef enum {
    IRR_ABANDON_LINK_LOST, /* or begun afresh: nothing is known of how the partner ended */
    IRR_ABANDON_FAILED, /* the partner or the referee reported a failure, perhaps of a later one */
    /* One side, which may be ours, has declared that its console will not finish this exchange. */
    IRR_ABANDON_UNFINISHED,
} irr_abandon_reason_t;

/* What a stand-in knows of its surroundings, kept up to date by the driver. Times are the
 * console's: they stand still during a pause, and keep going forward across a rewind. */
typedef struct {
    int64_t now_ns;      /* all light before this has been told */
    int64_t reaction_ns; /* a step queued now reaches the LED within this; 0 in an emulator */
    uint32_t abilities, partner_abilities; /* irrelay_ability_t bits */
    uint32_t options;                      /* irr_stand_in_option_t bits */
    bool has_partner;                      /* without one, messages go nowhere */
    const irr_profile_t *profile;          /* NULL for the defaults */
    bool can_hold_input;                   /* irr_port_hold_input() has an effect */
    bool is_parent;                        /* our console is that of a cable; it never changes */
    irr_abandon_reason_t abandon_reason;   /* during `abandon` */
    uint8_t game_region; /* by the ROM's header, in the protocol's own code; 0 if unknown */
} irr_port_t;

typedef enum {
    IRR_EXCHANGE_BEGAN,
    IRR_EXCHANGE_COMMITTED,
    IRR_EXCHANGE_FAILED,
} irr_exchange_event_t;

/* What a stand-in may ask of a host with IRRELAY_CAN_REWIND. */
typedef enum {
    IRR_REQUEST_NONE,
    IRR_REQUEST_MARK,   /* remember the console as it is, in place of any earlier mark */
    IRR_REQUEST_REWIND, /* put it back to the mark, which stays */
    IRR_REQUEST_UNMARK, /* what happened since the mark stands */
} irr_request_t;

typedef enum {
    IRR_PACE_NORMAL,
    IRR_PACE_PAUSED,  /* stop the console's time; messages still arrive */
    IRR_PACE_HURRIED, /* run it as fast as possible */
} irr_pace_t;

/* Queues a step. A queue that overflows counts as a failed step. */
void irr_port_step(irr_port_t *port, irr_step_t step);
/* Drops all steps and darkens the LED. No report comes from the steps before, although across USB
 * they run on for up to `reaction_ns`. */
void irr_port_clear(irr_port_t *port);
/* Sets the one timer, for `wake`. IRR_NEVER stops it. */
void irr_port_wake_at(irr_port_t *port, int64_t time_ns);

/* On a cable: puts a new round machine on it. Beside a child that machine is the parent, and starts
 * a round every `period_ns`, with `gap_ns` from one transfer's start to the next. */
void irr_port_plug(irr_port_t *port, uint16_t start_word, int64_t period_ns, int64_t gap_ns);
/* Gives the round machine an order, which reaches it within `reaction_ns`. */
void irr_port_order(irr_port_t *port, irr_order_t order, uint16_t word);

/* Sends a message of 1 to IRR_MAX_STAND_IN_MESSAGE_BYTES to the referee. */
void irr_port_send(irr_port_t *port, const uint8_t *data, size_t size);
/* Tells our own user something, in a whole sentence. */
IRR_PRINTF(2, 3) void irr_port_say(irr_port_t *port, const char *format, ...);

/* An exchange began with an edge at `time_ns`. Ignored while one is going on. */
void irr_port_began(irr_port_t *port, int64_t time_ns);
/* Our console is one step from committing, and will be held there until `commit`. */
void irr_port_ready(irr_port_t *port);
/* After irr_port_ready(): asks the referee to call the exchange off, unless it has already given
 * the word to commit. `commit` or `abandon` follows. */
void irr_port_withdraw(irr_port_t *port, const char *why);
/* Our console has what it needs to finish. This ends the exchange. */
void irr_port_committed(irr_port_t *port);
/* The same, with a constant sentence that both users get if the partner turns out not to finish. */
void irr_port_finished(irr_port_t *port, const char *if_alone);
/* Ends the exchange as failed, and tells nobody. This is for a failure that the other side knows of
 * already. */
void irr_port_gave_up(irr_port_t *port);
/* Fails the exchange on both sides, with a sentence in ASCII that makes sense to both users. Our
 * own `abandon` is called once the present call into the stand-in has returned. */
IRR_PRINTF(2, 3) void irr_port_fail(irr_port_t *port, const char *format, ...);

/* Needs IRRELAY_CAN_PAUSE. The pace goes back to normal before `abandon`. */
void irr_port_pace(irr_port_t *port, irr_pace_t pace);
/* From the next video frame on the game sees no keys, until the exchange fails or the game has had
 * the time to save it. Use it only where the console does not run while it waits for the partner.
 */
void irr_port_hold_input(irr_port_t *port);
/* One request at a time; `granted` follows, also during a pause. */
void irr_port_request(irr_port_t *port, irr_request_t request);

static inline bool irr_port_can_pause(const irr_port_t *port)
{
    return port->abilities & IRRELAY_CAN_PAUSE;
}

static inline void irr_port_pulse(irr_port_t *port, int64_t light_ns, int64_t period_ns)
{
    irr_port_step(
        port, (irr_step_t){.kind = IRR_STEP_PULSE, .short_ns = (int32_t)light_ns, .ns = period_ns});
}

/* For the steps that have only `ns`: ON, OFF, AT, WAIT_LIGHT, WAIT_DARK and WAIT_PATTERN. */
static inline void irr_port_timed(irr_port_t *port, irr_step_kind_t kind, int64_t ns)
{
    irr_port_step(port, (irr_step_t){.kind = (uint8_t)kind, .ns = ns});
}

static inline void irr_port_interval(irr_port_t *port, int64_t least_ns, int64_t most_ns)
{
    irr_port_step(port, (irr_step_t){
                            .kind = IRR_STEP_INTERVAL,
                            .short_ns = (int32_t)least_ns,
                            .ns = most_ns,
                        });
}

static inline void irr_port_report(irr_port_t *port, uint8_t tag)
{
    irr_port_step(port, (irr_step_t){.kind = IRR_STEP_REPORT, .value = tag});
}

/* Queues the pulses of an encoder's train, without the time before the first. The next step
 * begins at the train's `now_ns`. */
void irr_port_train(irr_port_t *port, const irrelay_edge_t *edges, size_t count, int64_t end_ns);

/* ---- The guard's side ---- */

typedef struct {
    char text[IRR_MAX_SENTENCE_BYTES];
} irr_refusal_t;

/* Names what is refused, such as "a call to C000", and returns false. */
IRR_PRINTF(2, 3) bool irr_refuse(irr_refusal_t *refusal, const char *format, ...);

/* ---- The referee's side. The two sides are 0 and 1, whichever seats they have. ---- */

typedef struct irr_referee irr_referee_t;

/* Sends a message to one side, through its guard. Returns false if the guard refused it or the
 * exchange has failed; then nothing more is sent or shown during this call. */
bool irr_referee_send(irr_referee_t *referee, int side, const uint8_t *data, size_t size);
/* Shows watchers what `side` did. The unit's times, side and protocol are filled in. */
void irr_referee_show(irr_referee_t *referee, int side, irr_unit_t unit);
/* Fails the exchange, with a sentence in ASCII for both users. */
IRR_PRINTF(2, 3) void irr_referee_fail(irr_referee_t *referee, const char *format, ...);
uint32_t irr_referee_abilities(const irr_referee_t *referee, int side);

/* ---- The class. Any function but `start` may be NULL. ---- */

typedef struct irr_stand_in_class {
    size_t state_size;
    /* The port outlives the state. There may be no partner yet. */
    void (*start)(void *state, irr_port_t *port);
    /* The console's LED changed at the port's `now_ns`. */
    void (*light)(void *state, bool on);
    /* A transfer was made at `now_ns`. The console's word is FFFF if it took no part. */
    void (*transfer)(void *state, const irr_round_transfer_t *transfer);
    /* The time given to irr_port_wake_at() has come. */
    void (*wake)(void *state);
    /* The reflex machine reached a REPORT step at `now_ns`. */
    void (*reached)(void *state, uint8_t tag);
    /* A step failed at `now_ns`. The queue has been cleared, and the cable unplugged. */
    void (*missed)(void *state);
    /* A message that the guard has passed. It is never empty. */
    void (*message)(void *state, const uint8_t *data, size_t size);
    /* Both sides are ready. */
    void (*commit)(void *state);
    /* The exchange failed, or the link began afresh, as it does when a partner comes or goes.
     * Finish one that was told to commit, unless a side has declared otherwise. Lead the console
     * out of any other without harm, and be ready for the next. Steps and the timer stay as they
     * are. */
    void (*abandon)(void *state);
    /* The host has done as requested. */
    void (*granted)(void *state, irr_request_t request);

    /* A guard protects one console, on the server and again in that console's own driver. Both see
     * the same messages each way, but two that cross may come in either order. */
    size_t guard_size;
    /* May this message reach our stand-in? Not asked if our user has IRRELAY_CAN_TRUST. */
    bool (*guard_incoming)(void *guard, const uint8_t *data, size_t size, irr_refusal_t *refusal);
    /* Our stand-in sent this. On the server it can be anything. */
    void (*guard_outgoing)(void *guard, const uint8_t *data, size_t size);

    /* Gets every message in one order, and passes on, answers, holds or drops it. Without this
     * function each goes to the other side. */
    size_t referee_size;
    void (*referee)(void *state, irr_referee_t *referee, int side, const uint8_t *data,
                    size_t size);
} irr_stand_in_class_t;
