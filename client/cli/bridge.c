#include "client/bridges/bridge.h"
#include "client/cli/commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A kind without a class was left out of this build, for want of what `needs` names. */
static const struct {
    const char *name;
    const bridge_class_t *class;
    const char *needs;
} kinds[] = {
    {"gbe", &bridge_gbe},
    {"net-gate", &bridge_net_gate},
#ifdef BRIDGES_HAVE_SERIAL
    {"serial", &bridge_serial},
#else
    {"serial", NULL, "libserialport"},
#endif
#ifdef BRIDGES_HAVE_LIRC
    {"lirc", &bridge_lirc},
#else
    {"lirc", NULL, "Linux"},
#endif
};

static void print_help(FILE *out)
{
    fputs("Usage: irrelay bridge KIND URL [OPTION]...\n\n"
          "Puts an emulator or a device into a room, until you press Ctrl-C.\n\nCommands:\n",
          out);
    for (size_t i = 0; i < IRR_COUNT(kinds); i++) {
        fprintf(out, "  %-9s %s\n", kinds[i].name,
                kinds[i].class ? kinds[i].class->summary : "(not in this build)");
    }
    fputs("\nFor example:\n"
          "  irrelay bridge gbe ws://127.0.0.1:8456/r/test --rom game.gbc\n\n"
          "'irrelay bridge KIND --help' has the options and more examples.\n",
          out);
}

int command_bridge(int argc, char **argv)
{
    int status = options_answer_help(argc, argv, print_help);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    for (size_t i = 0; i < IRR_COUNT(kinds); i++) {
        if (strcmp(argv[1], kinds[i].name) != 0) {
            continue;
        }
        if (!kinds[i].class) {
            return failure("irrelay bridge", "'%s' is not in this build, because it needs %s",
                           kinds[i].name, kinds[i].needs);
        }
        return bridge_main(kinds[i].class, argc - 1, argv + 1);
    }
    return usage_error("irrelay bridge", "'%s' is not a kind of bridge", argv[1]);
}
