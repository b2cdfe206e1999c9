#include "client/cli/commands.h"
#include "client/cli/sender.h"
#include "proto/protocols/zoids/coding.h"
#include "proto/protocols/zoids/meaning.h"
#include "proto/protocols/zoids/zoids.h"

#include <stdio.h>
#include <stdlib.h>

#define PROGRAM "irrelay zoids"
#define MAX_COMMANDS 256
#define MAX_CODE ((1 << IRR_ZOIDS_BITS) - 1)

static const char help[] =
    "Takes a seat and drives a Cyber Drive Zoids toy, or a GBA that listens, at the other end.\n"
    "A command is a name from --list or a 12-bit code such as 0x8A0. Several are sent in turn.\n\n"
    "  irrelay zoids ws://127.0.0.1:8456/r/test start\n"
    "  irrelay zoids ws://127.0.0.1:8456/r/test --toy 2 --hold 1.5 forward fire backward\n"
    "  irrelay zoids --list\n";

typedef struct {
    join_t join;
    irrelay_client_t *client;
    int64_t toy;
    double hold_s, wait_s;
} remote_t;

static void list_commands(void)
{
    printf("%-20s  toy 1  toy 2\n", "command");
    for (const irr_zoids_command_t *command = irr_zoids_commands; command->name; command++) {
        printf("%-20s  0x%03X  0x%03X\n", command->name, irr_zoids_code(command->name, 1),
               irr_zoids_code(command->name, 2));
    }
}

/* -1 if the text is neither a name nor a code. */
static int find_code(const char *text, int toy)
{
    int64_t code;
    char expected[80];
    bool is_code =
        option_set(&(option_t){.integer = &code, .max = MAX_CODE}, text, expected, sizeof expected);
    return is_code ? (int)code : irr_zoids_code(text, toy);
}

static void encode(const void *code, irr_train_t *train)
{
    irr_zoids_encode(train, *(const uint16_t *)code);
}

static bool hold(const remote_t *remote, uint16_t code)
{
    irrelay_edge_t edges[IRR_ZOIDS_EDGES];
    const sender_signal_t signal = {encode, &code, edges, IRR_ZOIDS_EDGES};
    return sender_repeat(&remote->join, remote->client, &signal, remote->hold_s);
}

static int drive(remote_t *remote, const char *const *commands)
{
    for (size_t i = 0; commands[i]; i++) {
        if (find_code(commands[i], (int)remote->toy) < 0) {
            return usage_error(PROGRAM, "there is no command '%s'; --list has the names",
                               commands[i]);
        }
    }
    remote->join.config.kind = "remote control";
    remote->join.config.protocol = irr_zoids.name;
    remote->join.config.abilities = IRRELAY_CAN_INFRARED;
    join_catch_signals();
    int status = join_wait(&remote->join, &remote->client);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    bool sent = sender_find_listener(&remote->join, remote->client, remote->wait_s);
    for (size_t i = 0; sent && commands[i]; i++) {
        sent = hold(remote, (uint16_t)find_code(commands[i], (int)remote->toy));
    }
    status = join_leave(&remote->join, remote->client);
    return sent || join_interrupted() ? status : EXIT_FAILURE;
}

int command_zoids(int argc, char **argv)
{
    remote_t remote = {.toy = 1, .wait_s = 3};
    bool list = false;
    const option_t options[] = {
        {"toy", "1|2", "the toy's id (default 1)", .integer = &remote.toy, .min = 1,
         .max = IRR_ZOIDS_TOYS},
        {"hold", "SECONDS", "repeat each command this long, or until interrupted",
         .number = &remote.hold_s, .max = 1e6},
        {"wait", "SECONDS", "wait this long for a listener, then send anyway (default 3)",
         .number = &remote.wait_s, .max = 1e6},
        {"list", NULL, "show the commands and their codes", .flag = &list},
        {0},
    };
    join_init(&remote.join, PROGRAM);
    const usage_t usage = {PROGRAM, "URL COMMAND...", help, options, remote.join.options,
                           0,       MAX_COMMANDS};
    const char *operands[MAX_COMMANDS + 1] = {0};
    int status = options_parse(&usage, argc, argv, operands);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    if (list) {
        list_commands();
        return EXIT_SUCCESS;
    }
    if (!operands[1]) {
        return usage_error(PROGRAM, "expected a room's URL and a command, such as 'forward'");
    }
    remote.join.config.url = operands[0];
    return drive(&remote, operands + 1);
}
