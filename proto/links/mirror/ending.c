#include "proto/links/mirror/ending.h"

/* From a game's last signal until it has saved. */
#define MAX_SAVING_NS (10 * IRR_SECOND)
/* A trade over the cable has a long animation with no words, and then needs its partner again. */
#define MAX_SILENCE_ON_CABLE_NS (60 * IRR_SECOND)
/* From the button that begins an exchange. Some games never stop talking. */
#define MAX_EXCHANGE_NS (60 * IRR_SECOND)

static bool is_within(const irr_mirror_history_t *history, int64_t since_ns, int64_t span_ns)
{
    return history->head * IRR_MIRROR_TICK_NS < since_ns + span_ns;
}

bool irr_mirror_may_be_exchanging(const irr_mirror_history_t *history)
{
    const irr_lockstep_activity_t *activity = &history->lockstep.activity;
    return is_within(history, history->pressed_ns, MAX_EXCHANGE_NS) &&
           (is_within(history, activity->light_ns, MAX_SAVING_NS) ||
            is_within(history, activity->cable_ns, MAX_SILENCE_ON_CABLE_NS));
}

bool irr_mirror_may_be_saving(const irr_mirror_history_t *history)
{
    const irr_lockstep_activity_t *activity = &history->lockstep.activity;
    return history->pressed_ns != IRR_LONG_AGO_NS &&
           is_within(history, irr_max(activity->light_ns, activity->cable_ns), MAX_SAVING_NS);
}
