#include "client/cli/commands.h"
#include "common/profile_file.h"
#include "proto/protocols/protocol.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const usage_t usage = {
    .program = "irrelay profile",
    .operands = "[FILE]",
    .help = "Prints every setting that a profile can change, with its value in FILE or its\n"
            "default. The defaults are irrelay's own choices where no figure is published.\n\n"
            "  irrelay profile > mine.profile      start from the defaults\n"
            "  irrelay profile mine.profile        check it after editing\n"
            "  irrelay decode capture.edges --profile mine.profile\n",
    .options = (const option_t[]){{0}},
    .max_operands = 1,
};

int command_profile(int argc, char **argv)
{
    const char *path = NULL;
    int status = options_parse(&usage, argc, argv, &path);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    irr_profile_t profile;
    if (profile_load(usage.program, path, &profile) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    puts("# An irrelay profile. Numbers are decimal, or hexadecimal after 0x.");
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        for (const irr_setting_t *each = (*protocol)->settings; each && each->name; each++) {
            printf("\n# %s (%" PRId64 " to %" PRId64 ")\n%s.%s = %" PRId64 "\n", each->help,
                   each->min, each->max, (*protocol)->name, each->name,
                   irr_profile_get(&profile, each));
        }
    }
    return EXIT_SUCCESS;
}
