/* The toys that only send light, on the stream link. */
#include "client/cli/sender.h"
#include "client/cli/toy.h"
#include "proto/protocols/full_changer/coding.h"
#include "proto/protocols/raw/lights.h"

#include <stdlib.h>

#define MAX_EDGES IRR_NEC_MAX_EDGES
_Static_assert(MAX_EDGES >= IRR_LAMP_MAX_EDGES, "the remote's signal is the longest");

typedef struct toy toy_t;

struct toy {
    void (*encode)(const toy_t *toy, irr_train_t *train);
    int64_t character, flicker_hz, address, command;
    double hold_s, wait_s;
    join_t join;
};

/* clang-format off */
#define WAIT_OPTION(toy)                                                                   \
    {"wait", "SECONDS", "wait this long for a listener, then send anyway (default 3)",                \
     .number = &(toy)->wait_s, .max = 1e6}
#define HOLD_OPTION(toy)                                                                   \
    {"hold", "SECONDS", "repeat it this long, or until interrupted", .number = &(toy)->hold_s, \
     .max = 1e6}
/* clang-format on */

static void encode(const void *user, irr_train_t *train)
{
    const toy_t *toy = user;
    toy->encode(toy, train);
}

/* Returns OPTIONS_GO_ON, or an exit status. */
static int parse(toy_t *toy, usage_t usage, int argc, char **argv)
{
    toy->wait_s = 3;
    join_init(&toy->join, usage.program);
    usage.more_options = toy->join.options;
    return options_parse(&usage, argc, argv, &toy->join.config.url);
}

/* It names no protocol, so that it can shine on any game. */
static int shine(toy_t *toy)
{
    toy->join.config.kind = "toy";
    toy->join.config.abilities = IRRELAY_CAN_INFRARED;
    join_catch_signals();
    irrelay_client_t *client;
    int status = join_wait(&toy->join, &client);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    irrelay_edge_t edges[MAX_EDGES];
    const sender_signal_t signal = {encode, toy, edges, MAX_EDGES};
    bool sent = sender_find_listener(&toy->join, client, toy->wait_s) &&
                sender_repeat(&toy->join, client, &signal, toy->hold_s);
    status = join_leave(&toy->join, client);
    return sent || join_interrupted() ? status : EXIT_FAILURE;
}

static void encode_character(const toy_t *toy, irr_train_t *train)
{
    irr_changer_encode(train, (uint8_t)toy->character);
}

int toy_full_changer(int argc, char **argv)
{
    static const char help[] =
        "Sends one of the Full Changer's characters to Zok Zok Heroes, once the game asks for "
        "it.\n\n"
        "  irrelay toy full-changer ws://relay.example:8456/r/zok --character 12\n";
    toy_t toy = {encode_character};
    const option_t options[] = {
        {"character", "N", "the character's number, from 1 to 70", .integer = &toy.character,
         .min = 1, .max = IRR_CHANGER_CHARACTERS},
        HOLD_OPTION(&toy),
        WAIT_OPTION(&toy),
        {0},
    };
    const usage_t usage = {"irrelay toy full-changer", "URL", help, options, NULL, 1, 1};
    int status = parse(&toy, usage, argc, argv);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    return toy.character ? shine(&toy)
                         : usage_error(usage.program, "expected --character, from 1 to 70");
}

static void encode_lamp(const toy_t *toy, irr_train_t *train)
{
    irr_raw_encode_lamp(train, (int)toy->flicker_hz);
}

int toy_lamp(int argc, char **argv)
{
    static const char help[] = "Shines a lamp on the other seats. It flickers as a lamp on the "
                               "mains does, because a Game\n"
                               "Boy Color soon takes steady light for darkness.\n\n"
                               "  irrelay toy lamp ws://relay.example:8456/r/aliens --hold 10\n";
    toy_t toy = {encode_lamp, .flicker_hz = IRR_LAMP_FLICKER_HZ, .hold_s = 3};
    const option_t options[] = {
        {"hold", "SECONDS", "shine this long, or until interrupted (default 3)",
         .number = &toy.hold_s, .max = 1e6},
        {"flicker", "HZ", "flashes a second, or 0 for steady light (default 100)",
         .integer = &toy.flicker_hz, .max = IRR_LAMP_MAX_FLICKER_HZ},
        WAIT_OPTION(&toy),
        {0},
    };
    const usage_t usage = {"irrelay toy lamp", "URL", help, options, NULL, 1, 1};
    int status = parse(&toy, usage, argc, argv);
    return status == OPTIONS_GO_ON ? shine(&toy) : status;
}

static void encode_press(const toy_t *toy, irr_train_t *train)
{
    irr_raw_encode_nec(train, (uint8_t)toy->address, (uint8_t)toy->command);
}

int toy_remote(int argc, char **argv)
{
    static const char help[] =
        "Presses a button on a television remote that speaks the NEC code, at 38 kHz. For another\n"
        "remote, play its file with 'irrelay send'.\n\n"
        "  irrelay toy remote ws://relay.example:8456/r/bomber --address 4 --command 8\n";
    toy_t toy = {encode_press};
    const option_t options[] = {
        {"address", "N", "which device, from 0 to 255 (default 0)", .integer = &toy.address,
         .max = UINT8_MAX},
        {"command", "N", "which button, from 0 to 255 (default 0)", .integer = &toy.command,
         .max = UINT8_MAX},
        HOLD_OPTION(&toy),
        WAIT_OPTION(&toy),
        {0},
    };
    const usage_t usage = {"irrelay toy remote", "URL", help, options, NULL, 1, 1};
    int status = parse(&toy, usage, argc, argv);
    return status == OPTIONS_GO_ON ? shine(&toy) : status;
}
