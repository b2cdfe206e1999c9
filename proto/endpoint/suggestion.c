/* Tells the user when a partner asks for the mirror link, or the game needs it. */
#include "proto/endpoint/state.h"

#define SAMPLE_NS (3 * IRR_SECOND)
#define SLOW_PERCENT 75
/* A game that is slow with fewer than these is held up by its machine or by a partner's pause. */
#define MIN_ROLLBACKS_A_SAMPLE 10

#define WHAT_IT_COSTS "It sends each player's save to the others, and restarts the games."

typedef struct {
    int count;
    int asker; /* a seat that insists on the mirror link, or IRRELAY_NO_SEAT */
    bool can_all_mirror;
} partners_t;

static partners_t survey_partners(const irr_link_host_t *host)
{
    partners_t partners = {0, IRRELAY_NO_SEAT, true};
    for (int seat = 0; host->client && seat < IRRELAY_MAX_SEATS; seat++) {
        const irr_seat_state_t *state = &irr_client_room(host->client)->seats[seat];
        if (state->taken && seat != irrelay_room(host->client)->seat) {
            partners.count++;
            partners.asker = state->endpoint.link == IRRELAY_LINK_MIRROR ? seat : partners.asker;
            partners.can_all_mirror &= (state->endpoint.abilities & IRRELAY_CAN_MIRROR) != 0;
        }
    }
    return partners;
}

static void take_sample(irr_suggestion_t *suggestion, const irr_link_host_t *host, int64_t now_ns)
{
    *suggestion = (irr_suggestion_t){now_ns, host->runner.committed_ns, host->status.rollbacks,
                                     host->runner.port.lost_serial_words, suggestion->told};
}

/* How the room's link has failed the game since the last sample, or NULL. */
static const char *find_shortcoming(const irr_suggestion_t *last, const irr_link_host_t *host,
                                    int64_t now_ns)
{
    const irr_runner_t *runner = &host->runner;
    /* Many GBA games use Normal mode only to look for a wireless adapter. */
    if (runner->port.lost_serial_words > last->lost_serial_words &&
        !(runner->console.abilities & IRRELAY_CAN_MULTI16)) {
        return "The game is trying its link cable, which only the mirror link carries.";
    }
    int64_t played_ns = runner->committed_ns - last->committed_ns;
    if (host->status.rollbacks - last->rollbacks >= MIN_ROLLBACKS_A_SAMPLE &&
        100 * played_ns < SLOW_PERCENT * (now_ns - last->sampled_ns)) {
        return "This link slows the game down, and the mirror link would not.";
    }
    return NULL;
}

static void ask_for_consent(irrelay_endpoint_t *endpoint, int asker)
{
    irr_link_host_t *host = &endpoint->host;
    if (endpoint->suggestion.told == IRRELAY_MIRROR_NEEDS_CONSENT) {
        return;
    }
    endpoint->suggestion.told = IRRELAY_MIRROR_NEEDS_CONSENT;
    if (asker == IRRELAY_NO_SEAT) {
        irr_host_say(host, IRRELAY_TOPIC_MIRROR,
                     "The mirror link needs your trust. " WHAT_IT_COSTS);
    } else {
        irr_host_say(host, IRRELAY_TOPIC_MIRROR, "%s asks for the mirror link. " WHAT_IT_COSTS,
                     irr_host_seat_name(host, asker));
    }
}

void irr_endpoint_suggest_mirror(irrelay_endpoint_t *endpoint, int64_t now_ns)
{
    irr_link_host_t *host = &endpoint->host;
    irr_suggestion_t *suggestion = &endpoint->suggestion;
    if (!host->mirror.size || host->status.link == IRRELAY_LINK_MIRROR) {
        return;
    }
    partners_t partners = survey_partners(host);
    if (partners.count == 0 || !partners.can_all_mirror ||
        irr_endpoint_has_consent(endpoint, IRRELAY_LINK_MIRROR)) {
        suggestion->told = IRRELAY_MIRROR_OFF;
        take_sample(suggestion, host, now_ns);
    } else if (partners.asker != IRRELAY_NO_SEAT || endpoint->link_wanted == IRRELAY_LINK_MIRROR) {
        ask_for_consent(endpoint, partners.asker);
    } else if (!suggestion->told && now_ns - suggestion->sampled_ns >= SAMPLE_NS) {
        const char *shortcoming = find_shortcoming(suggestion, host, now_ns);
        take_sample(suggestion, host, now_ns);
        if (shortcoming) {
            suggestion->told = IRRELAY_MIRROR_SUGGESTED;
            irr_host_say(host, IRRELAY_TOPIC_MIRROR, "%s " WHAT_IT_COSTS, shortcoming);
        }
    }
    host->status.mirror = suggestion->told;
}
