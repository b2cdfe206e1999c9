#include "proto/links/mirror/company.h"

/* Returns NULL, or what is wrong. */
static const char *open_partner(irr_runner_t *runner, const irrelay_mirror_t *mirror,
                                const irr_mirror_setup_t *setup)
{
    irrelay_console_t console = {0};
    const char *fault =
        mirror->open_partner(mirror->user, setup->game, setup->bytes, setup->size, &console);
    if (!fault && !irr_runner_init(runner, &console, (irr_front_end_t){0})) {
        return irrelay_strerror(IRRELAY_ERROR_NO_MEMORY);
    }
    return fault;
}

bool irr_mirror_company_open(irr_mirror_company_t *company, irr_link_host_t *host,
                             const irr_mirror_setup_t setups[IRRELAY_MAX_SEATS])
{
    const irrelay_mirror_t *mirror = &host->mirror;
    int own_seat = irrelay_room(host->client)->seat;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (!setups[seat].bytes) {
            continue;
        }
        int console = company->count++;
        company->seats[console] = seat;
        company->runners[console] = seat == own_seat ? &host->runner : &company->partners[console];
        company->own = seat == own_seat ? console : company->own;
        const char *fault = seat == own_seat
                                ? NULL
                                : open_partner(company->runners[console], mirror, &setups[seat]);
        if (fault) {
            irr_host_say(host, IRRELAY_TOPIC_NEWS,
                         "The mirror link cannot start, because the save from %s was refused: %s.",
                         irr_host_seat_name(host, seat), fault);
            return false;
        }
    }
    void *user = mirror->restart(mirror->user, setups[own_seat].bytes, setups[own_seat].size);
    if (!user) {
        irr_host_say(host, IRRELAY_TOPIC_NEWS,
                     "The mirror link cannot start, because the game could not be restarted.");
        return false;
    }
    irr_runner_restart(&host->runner, user);
    if (host->detector) { /* it cannot go back in time with the console */
        irr_detector_free(host->detector);
        host->detector = irr_detector_new(host->profile);
    }
    return true;
}

void irr_mirror_company_close(irr_mirror_company_t *company, const irr_link_host_t *host)
{
    for (int console = 0; console < company->count; console++) {
        irr_runner_t *runner = &company->partners[console];
        if (irr_runner_drives(runner)) {
            host->mirror.close_partner(host->mirror.user, &runner->console);
            irr_runner_free(runner);
        }
    }
}
