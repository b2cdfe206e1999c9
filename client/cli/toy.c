#include "client/cli/toy.h"

#include "client/cli/commands.h"
#include "common/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} toys[] = {
    {"pikachu", toy_pikachu, "a Pokémon Pikachu 2, for Gold, Silver and Crystal"},
    {"sakura", toy_sakura, "a Pocket Sakura, for Sakura Taisen GB"},
    {"full-changer", toy_full_changer, "a Full Changer, for Zok Zok Heroes"},
    {"lamp", toy_lamp, "a lamp, for games that look for light"},
    {"remote", toy_remote, "a television remote"},
};

static void print_help(FILE *out)
{
    fputs("Usage: irrelay toy TOY URL [OPTION]...\n\n"
          "Takes a seat as a toy, for the game in another seat.\n\n"
          "  irrelay toy pikachu ws://relay.example:8456/r/gift --watts 999\n\nCommands:\n",
          out);
    for (size_t i = 0; i < IRR_COUNT(toys); i++) {
        fprintf(out, "  %-13s %s\n", toys[i].name, toys[i].summary);
    }
    fputs("\n'irrelay toy TOY --help' has the options and examples.\n", out);
}

int command_toy(int argc, char **argv)
{
    int status = options_answer_help(argc, argv, print_help);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    for (size_t i = 0; i < IRR_COUNT(toys); i++) {
        if (strcmp(argv[1], toys[i].name) == 0) {
            return toys[i].run(argc - 1, argv + 1);
        }
    }
    return usage_error("irrelay toy", "there is no toy '%s'", argv[1]);
}
