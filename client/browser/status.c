#include "client/browser/status.h"

#include "client/browser/json.h"

static const char *const state_names[] = {
    [IRRELAY_STATE_ALONE] = "alone",     [IRRELAY_STATE_JOINING] = "joining",
    [IRRELAY_STATE_JOINED] = "joined",   [IRRELAY_STATE_OFFLINE] = "offline",
    [IRRELAY_STATE_LEAVING] = "leaving",
};

static const char *const mirror_names[] = {
    [IRRELAY_MIRROR_OFF] = "off",
    [IRRELAY_MIRROR_SUGGESTED] = "suggested",
    [IRRELAY_MIRROR_NEEDS_CONSENT] = "needsConsent",
    [IRRELAY_MIRROR_NEEDS_GAME] = "needsGame",
    [IRRELAY_MIRROR_NEEDS_RESTART] = "needsRestart",
    [IRRELAY_MIRROR_STARTING] = "starting",
    [IRRELAY_MIRROR_RUNNING] = "running",
    [IRRELAY_MIRROR_RUNNING_ON] = "runningOn",
};

static void write_seats(const irrelay_client_t *client, uint32_t waiting_for)
{
    json_open("seats", '[');
    for (int index = 0; client && index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(client, index);
        if (!seat) {
            continue;
        }
        json_open(NULL, '{');
        json_number("index", index);
        json_text("name", seat->name);
        json_text("game", seat->game);
        json_flag("isOwn", index == irrelay_room(client)->seat);
        json_flag("isOffline", seat->offline);
        json_flag("isAwaited", waiting_for >> index & 1);
        json_close('}');
    }
    json_close(']');
}

static void write_room(irrelay_client_t *client)
{
    const irrelay_stats_t *stats = client ? irrelay_stats(client) : NULL;
    json_text("reason", client ? irrelay_room(client)->reason : "");
    json_number("watchers", client ? irrelay_room(client)->watchers : 0);
    if (stats && stats->samples > 0) {
        json_number("relayMs", stats->round_trip_ns / IRR_MS);
    }
}

const char *status_as_json(const irrelay_endpoint_t *endpoint, uint64_t frames)
{
    const irrelay_endpoint_status_t *status = irrelay_endpoint_status(endpoint);
    irrelay_client_t *client = irrelay_endpoint_client(endpoint);
    json_begin();
    json_text("state", state_names[status->state]);
    json_text("link", irrelay_link_name(status->link));
    json_text("protocol", status->protocol);
    json_number("frames", (int64_t)frames);
    json_flag("isStarted", status->is_started);
    json_flag("isPaused", status->is_paused);
    json_flag("isTrusting", status->is_trusting);
    json_flag("asksForTrust", status->asks_for_trust);
    json_flag("isExchanging", status->is_exchanging);
    json_flag("isFinishing", status->is_finishing);
    json_text("mirror", mirror_names[status->mirror]);
    json_text("missingGame", status->missing_game);
    json_flag("mustNotSave", status->must_not_save);
    write_seats(client, status->waiting_for);
    write_room(client);
    json_number("exchanges", status->exchanges);
    json_number("failedExchanges", status->failed_exchanges);
    json_number("lastEdgeMs", irr_endpoint_figures(endpoint)->latest.last_ns / IRR_MS);
    return json_end();
}
