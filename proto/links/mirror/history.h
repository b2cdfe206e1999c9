/* The consoles' run, in ticks of one video frame's length, with what it takes to rewind it.
 *
 * A tick is run on guessed input and shown at once. It is confirmed when the relay has ordered all
 * the input that it took. Our console's frames are committed, and so saved, only when every machine
 * has sent the same hash for their tick.
 */
#pragma once

#include "proto/links/mirror/inputs.h"
#include "proto/links/mirror/lockstep.h"
#include "proto/links/mirror/pace.h"
#include "proto/links/mirror/pool.h"

/* The deepest rollback. At full speed it covers 0.67 s from a partner to us. */
#define IRR_MIRROR_MAX_GUESSED_TICKS 40
#define IRR_MIRROR_MAX_UNCOMMITTED_TICKS (3 * IRR_MIRROR_MAX_GUESSED_TICKS)

/* How things stand after a number of ticks. */
typedef struct {
    void *states[IRRELAY_MAX_SEATS]; /* NULL once a later tick is confirmed */
    irr_lockstep_mark_t mark;
    uint64_t inputs_taken[IRRELAY_MAX_SEATS];
    uint64_t own_frames;
    int64_t pressed_ns;   /* in which tick a button was last down, in shared time */
    int64_t first_run_ns; /* when the last of those ticks was first run, on the wall's clock */
} irr_mirror_checkpoint_t;

typedef struct {
    irr_link_host_t *host;
    int own;
    irr_lockstep_t lockstep;
    irr_mirror_inputs_t inputs;

    int64_t committed, confirmed, head; /* counts of ticks, in rising order */
    int64_t furthest;                   /* that `head` has ever been */
    irr_mirror_checkpoint_t checkpoints[IRR_MIRROR_MAX_UNCOMMITTED_TICKS + 1]; /* a ring */
    irr_queue_t hashes[IRRELAY_MAX_SEATS]; /* each machine's, of uint64_t, by tick */
    irr_queue_t frames; /* pointers to our console's state at the end of each uncommitted frame */
    irr_pool_t pools[IRRELAY_MAX_SEATS];
    int64_t pressed_ns;
    uint64_t frames_shown;
    bool is_corrected; /* since a frame was last shown */
    bool is_out_of_memory;
} irr_mirror_history_t;

/* `history` is zeroed, and must not move. The consoles have just been switched on, and ours is the
 * host's. */
void irr_mirror_history_init(irr_mirror_history_t *history, irr_link_host_t *host,
                             irr_runner_t *const *runners, int count, int own);
/* Unplugs the consoles. */
void irr_mirror_history_free(irr_mirror_history_t *history);
/* Once this is true, the history can only be freed. */
bool irr_mirror_history_has_failed(const irr_mirror_history_t *history);

/* For a count of ticks from `committed` to `head`. */
const irr_mirror_checkpoint_t *irr_mirror_checkpoint(const irr_mirror_history_t *history,
                                                     int64_t ticks);

/* Runs one more tick. There has to be room for it: see the two limits above. */
void irr_mirror_history_run(irr_mirror_history_t *history);
/* Takes back the ticks beyond this count, which is no less than `confirmed`. */
void irr_mirror_history_rewind(irr_mirror_history_t *history, int64_t ticks);
/* Runs again from the first wrong guess, if there was one. */
void irr_mirror_history_correct(irr_mirror_history_t *history);
/* The consoles, as bits, whose input the next tick to be confirmed still lacks. */
uint32_t irr_mirror_history_lacking(const irr_mirror_history_t *history);
/* Confirms one more tick if it can, and adds its hash to ours. */
bool irr_mirror_history_confirm(irr_mirror_history_t *history);
/* Hands the front end the frames of one more confirmed tick. */
void irr_mirror_history_commit(irr_mirror_history_t *history);
