#include "client/cli/commands.h"
#include "client/files/unit_line.h"
#include "client/join/join.h"

#include <stdlib.h>

static const char help[] =
    "Follows a room without taking a seat, and prints each unit as it is decoded, starting with\n"
    "the room's recent history. It ends on Ctrl-C.\n\n"
    "  irrelay watch ws://127.0.0.1:8456/r/test\n"
    "  irrelay watch ws://127.0.0.1:8456/r/test --json | jq .meaning\n";

int command_watch(int argc, char **argv)
{
    join_t join;
    join_init(&join, "irrelay watch");
    bool json = false, all_bytes = false;
    const option_t options[] = {
        {"json", NULL, "print one JSON object a line", .flag = &json},
        {"bytes", NULL, "print all of a unit's bytes, not the first 16", .flag = &all_bytes},
        {0},
    };
    const usage_t usage = {join.program, "URL", help, options, join.options, 1, 1};
    int status = options_parse(&usage, argc, argv, &join.config.url);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    join.config.role = IRRELAY_ROLE_WATCHER;
    join_catch_signals();
    irrelay_client_t *client = NULL;
    status = join_wait(&join, &client);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    const irrelay_event_t *event = NULL;
    for (int result; !ferror(stdout) && (result = join_poll(&join, client, &event, -1)) >= 0;) {
        if (result == 0 || event->type != IRRELAY_EVENT_UNIT) {
            continue;
        }
        if (json) {
            puts(event->text);
        } else {
            unit_line_print(stdout, event->text, all_bytes);
        }
        fflush(stdout);
    }
    irrelay_close(client);
    return join_interrupted() ? EXIT_SUCCESS : EXIT_FAILURE;
}
