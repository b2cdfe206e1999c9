#include "proto/protocols/mystery_gift/languages.h"

#include "proto/protocols/mystery_gift/message.h"

#include <stdio.h>

#define PERHAPS_DIFFERENT                                                                          \
    "One game did not accept the other's language. If they are in different languages, the games " \
    "themselves refuse a gift"

static void explain_difference(const irr_gift_languages_t *languages,
                               char sentence[IRR_MAX_SENTENCE_BYTES])
{
    const char *own = irr_gift_region_name(languages->own);
    const char *partner = irr_gift_region_name(languages->partner);
    char names[48] = "";
    if (languages->partner == IRR_GIFT_REGION_SAKURA) {
        snprintf(sentence, IRR_MAX_SENTENCE_BYTES,
                 "A Pocket Sakura gives only to Sakura Taisen GB, which this game is not.");
        return;
    }
    if (own && partner && own != partner) {
        snprintf(names, sizeof names, " (%s and %s)", own, partner);
    }
    snprintf(sentence, IRR_MAX_SENTENCE_BYTES,
             "The two games are in different languages%s. The games themselves refuse a gift "
             "between languages, also face to face.",
             names);
}

void irr_gift_languages_announce(const irr_gift_languages_t *languages, irr_port_t *port)
{
    irr_gift_send_byte(port, IRR_GIFT_MESSAGE_REGION, languages->own);
}

void irr_gift_languages_hear(irr_gift_languages_t *languages, irr_port_t *port, uint8_t region)
{
    languages->partner_tells = true;
    bool is_news = region && region != languages->partner;
    languages->partner = region ? region : languages->partner;
    if (is_news && languages->own && languages->own != region) {
        char sentence[IRR_MAX_SENTENCE_BYTES];
        explain_difference(languages, sentence);
        irr_port_say(port, "%s", sentence);
    }
}

/* A translated game may keep its header, so two Western headers that differ prove nothing. */
bool irr_gift_languages_exclude_gift(const irr_gift_languages_t *languages,
                                     const irr_gift_exchange_t *exchange)
{
    return exchange->here && languages->own && languages->partner &&
           irr_gift_layout_of_region(languages->own) !=
               irr_gift_layout_of_region(languages->partner);
}

void irr_gift_languages_fail(const irr_gift_languages_t *languages, irr_port_t *port)
{
    char sentence[IRR_MAX_SENTENCE_BYTES];
    explain_difference(languages, sentence);
    irr_port_fail(port, "%s", sentence);
}

/* Whether our console can be paused until the partner has found out. */
static bool can_wait_for_region(const irr_gift_languages_t *languages,
                                const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    return !languages->own && !languages->partner && languages->partner_tells &&
           exchange->partner_here && irr_gift_plan(exchange, port) == IRR_GIFT_PLAN_PAUSE;
}

bool irr_gift_languages_follow_partner(const irr_gift_languages_t *languages,
                                       const irr_gift_exchange_t *exchange, const irr_port_t *port)
{
    return can_wait_for_region(languages, exchange, port) && !exchange->first;
}

void irr_gift_languages_advise(const irr_gift_languages_t *languages,
                               const irr_gift_exchange_t *exchange, irr_gift_pass_t *pass)
{
    pass->region = languages->own ? languages->own : languages->partner;
    if (!languages->own && irr_gift_layout_of_region(pass->region) == languages->refused) {
        pass->region = languages->refused == &irr_gift_western ? IRR_GIFT_REGION_JAPANESE
                                                               : IRR_GIFT_REGION_UNKNOWN;
    }
    pass->waits_for_region = can_wait_for_region(languages, exchange, pass->port);
}

void irr_gift_languages_learn(irr_gift_languages_t *languages, irr_gift_exchange_t *exchange,
                              const irr_gift_pass_t *pass)
{
    uint8_t heard = pass->heard.region;
    bool has_asked = !pass->starts && pass->layout;
    if (heard ? heard != languages->own
              : has_asked && pass->waits_for_region && !exchange->has_told_region) {
        languages->own = heard;
        exchange->has_told_region = true;
        /* In the other plans the partner needs it no sooner than the record that carries it. */
        irr_gift_plan_t plan = irr_gift_plan(exchange, pass->port);
        if (plan == IRR_GIFT_PLAN_PAUSE || plan == IRR_GIFT_PLAN_SLOW_TALK) {
            irr_gift_send_byte(pass->port, IRR_GIFT_MESSAGE_REGION, heard);
        }
    }
}

const char *irr_gift_languages_doubt(irr_gift_languages_t *languages, const irr_gift_pass_t *pass)
{
    if (pass->error == irr_gift_question_refused && !languages->own) {
        languages->refused = pass->layout;
        return languages->partner || !pass->is_dummy
                   ? PERHAPS_DIFFERENT
                   : "One game is not in the language that was tried, so the next try uses another";
    }
    if (pass->error == irr_gift_answer_refused && !languages->own) {
        return pass->answer == languages->partner
                   ? PERHAPS_DIFFERENT
                   : "The games' language was not known in time for this try";
    }
    return NULL;
}
