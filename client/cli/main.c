#include "client/cli/commands.h"
#include "common/options.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"decode", command_decode, "say what a recorded signal holds"},
    {"convert", command_convert, "turn a signal file into another format"},
    {"send", command_send, "play a signal file into a room"},
    {"record", command_record, "write the signals that the other seats send to a file"},
    {"watch", command_watch, "print what is exchanged in a room"},
    {"room", command_room, "make a private room, and print its links"},
    {"gate", command_gate, "put a chip into a room's Battle Chip Gate"},
    {"kiss", command_kiss, "move a GB KISS file to or from a distant console"},
    {"toy", command_toy, "be a Pikachu 2, another toy, a lamp or a remote for a distant game"},
    {"zoids", command_zoids, "drive a Zoids toy"},
    {"bridge", command_bridge, "connect GBE+, a dongle or a LIRC device"},
    {"check", command_check, "test the connection to a relay"},
    {"lag", command_lag, "simulate a slow or unreliable network"},
    {"profile", command_profile, "list and check the unpublished protocol constants"},
};

static void print_help(FILE *out)
{
    fputs("Usage: irrelay COMMAND [ARGUMENT]...\n\n"
          "Decodes, sends and watches Game Boy infrared and GBA link traffic.\n\nCommands:\n",
          out);
    for (size_t i = 0; i < IRR_COUNT(commands); i++) {
        fprintf(out, "  %-9s %s\n", commands[i].name, commands[i].summary);
    }
    fputs("\nWith irrelayd running, try these in two terminals:\n"
          "  irrelay watch ws://127.0.0.1:8456/r/test\n"
          "  irrelay send ws://127.0.0.1:8456/r/test capture.edges\n\n"
          "'irrelay COMMAND --help' has the options and more examples.\n",
          out);
}

static int run(int argc, char **argv)
{
    const char *name = argv[0];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(name, "--version") == 0) {
        puts("irrelay " IRRELAY_VERSION);
        return EXIT_SUCCESS;
    }
    for (size_t i = 0; i < IRR_COUNT(commands); i++) {
        if (strcmp(name, commands[i].name) == 0) {
            return commands[i].run(argc, argv);
        }
    }
    return usage_error("irrelay", "unknown command '%s'", name);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    signal(SIGPIPE, SIG_IGN);
    int status = run(argc - 1, argv + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_SUCCESS) {
        /* A reader that has seen enough, such as `head`, needs no explanation. */
        return errno == EPIPE ? EXIT_FAILURE
                              : failure("irrelay", "cannot write to standard output");
    }
    return status;
}
