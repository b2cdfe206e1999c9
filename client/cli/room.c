#include "client/cli/commands.h"
#include "client/join/join.h"
#include "proto/wire/url.h"

#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>

#define LINK_BYTES 640

static const char help[] =
    "Makes a private room, and prints a link for each kind of guest. The links are the only copy\n"
    "of the keys, and go on working after the relay restarts. URL is the relay's address, by\n"
    "default ws://127.0.0.1:8456.\n\n"
    "  irrelay room new wss://relay.example\n"
    "  irrelay room new wss://relay.example --token SECRET --json\n";

static const struct {
    const char *key, *field, *label;
} guests[] = {
    {"seat_key", "seat_url", "players"},
    {"watcher_key", "watcher_url", "watchers"},
    {"feeder_key", "feeder_url", "chip feeders"},
};

static void make_link(char link[LINK_BYTES], const join_t *join, const char *scheme,
                      const cJSON *room, const char *query, const char *key_field)
{
    irr_url_t url;
    irr_url_parse(&url, join->config.url);
    const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(room, "room"));
    const char *key = cJSON_GetStringValue(cJSON_GetObjectItem(room, key_field));
    const char *pin = join->config.pin ? join->config.pin : url.pin;
    snprintf(link, LINK_BYTES, "%s%s://%s/r/%s%s#key=%s%s%s", scheme, url.is_secure ? "s" : "",
             url.authority, name ? name : "", query, key ? key : "", pin[0] ? "&pin=" : "", pin);
}

static int print_room(const join_t *join, const char *text, bool json)
{
    cJSON *room = cJSON_Parse(text);
    if (!room) {
        return failure(join->program, "the relay did not describe the room");
    }
    char link[LINK_BYTES];
    make_link(link, join, "http", room, "?view=play", "seat_key");
    cJSON_AddStringToObject(room, "play_url", link);
    if (!json) {
        printf("Send this to a friend, and open it yourself, to play in a browser:\n\n  %s\n\n"
               "For irrelay-play --room and the other commands, and to watch:\n\n",
               link);
    }
    for (size_t i = 0; i < IRR_COUNT(guests); i++) {
        make_link(link, join, "ws", room, "", guests[i].key);
        cJSON_AddStringToObject(room, guests[i].field, link);
        if (!json) {
            printf("%-13s '%s'\n", guests[i].label, link);
        }
    }
    make_link(link, join, "http", room, "", "watcher_key");
    cJSON_AddStringToObject(room, "page_url", link);
    char *line = json ? cJSON_PrintUnformatted(room) : NULL;
    if (line) {
        puts(line);
    } else {
        printf("%-13s %s\n", "in a browser", link);
    }
    free(line);
    cJSON_Delete(room);
    return EXIT_SUCCESS;
}

int command_room(int argc, char **argv)
{
    join_t join;
    join_init(&join, "irrelay room");
    bool json = false;
    const option_t options[] = {{"json", NULL, "print one JSON object", .flag = &json}, {0}};
    const usage_t usage = {join.program, "new [URL]", help, options, join.options, 1, 2};
    const char *operands[2] = {NULL, "ws://127.0.0.1:8456"};
    int status = options_parse(&usage, argc, argv, operands);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    if (strcmp(operands[0], "new") != 0) {
        return usage_error(join.program, "expected 'new'");
    }
    join.config.url = operands[1];
    join.config.role = IRRELAY_ROLE_MAKER;
    irrelay_client_t *client = NULL;
    status = join_start(&join, &client);
    const irrelay_event_t *event = NULL;
    if (status == EXIT_SUCCESS && irrelay_poll(client, &event, -1) > 0) {
        status = event->type == IRRELAY_EVENT_JOINED ? print_room(&join, event->text, json)
                                                     : failure(join.program, "%s", event->text);
        join_name_remedy(&join, event);
    }
    irrelay_close(client);
    return status;
}
