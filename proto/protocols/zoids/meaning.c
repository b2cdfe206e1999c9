#include "proto/protocols/zoids/meaning.h"

#include <stdio.h>
#include <string.h>

#define PREFIX_MASK 0xC00
#define PREFIX 0x800
#define TOY_2 0x200
#define OTHER_GROUP 0x100

const irr_zoids_command_t irr_zoids_commands[] = {
    {"start", 0x932},
    {"start-1", 0x934},
    {"forward", 0x8A0},
    {"forward-1", 0x8C0},
    {"forward-2", 0x8E0},
    {"backward", 0x880},
    {"backward-1", 0x860},
    {"backward-2", 0x840},
    {"fire", 0x80A},
    {"jump", 0x808},
    {"forward-fire", 0x8AA},
    {"forward-jump", 0x8A8},
    {"backward-fire", 0x88A},
    {"backward-jump", 0x888},
    {"boost-forward", 0x900},
    {"boost-forward-fire", 0x910},
    {"boost-forward-jump", 0x902},
    {"boost-backward", 0x820},
    {"boost-backward-fire", 0x830},
    {"boost-backward-jump", 0x822},
    {"intimidate", 0x952},
    {"swing-hips", 0x954},
    {"war-cry", 0x95A},
    {"escape", 0x95E},
    {0},
};

int irr_zoids_code(const char *name, int toy)
{
    for (const irr_zoids_command_t *command = irr_zoids_commands; command->name; command++) {
        if (strcmp(command->name, name) == 0) {
            unsigned code = command->code | (toy == 2 ? TOY_2 : 0);
            return (int)(code | !__builtin_parity(code));
        }
    }
    return -1;
}

static void name_main_group(unsigned high, unsigned low, char *text, size_t size)
{
    static const char *const movements[16] = {
        [0x2] = "boost backward",      [0x3] = "boost backward",     [0x4] = "backward at speed 2",
        [0x6] = "backward at speed 1", [0x8] = "backward",           [0xA] = "forward",
        [0xC] = "forward at speed 1",  [0xE] = "forward at speed 2",
    };
    const char *movement = movements[high], *action = NULL;
    if ((low >= 0xA && low <= 0xD) || (low == 0 && (high == 1 || high == 3))) {
        action = "fire";
    } else if (low >= 2 && low <= 9) {
        action = "jump";
    }
    if (movement && action) {
        snprintf(text, size, "%s and %s", movement, action);
    } else if (movement || action) {
        snprintf(text, size, "%s", movement ? movement : action);
    } else {
        snprintf(text, size, "stand still");
    }
}

static const char *name_other_group(unsigned high, unsigned low)
{
    switch (high << 4 | low) {
    case 0x00:
        return "boost forward";
    case 0x02:
        return "boost forward and jump";
    case 0x10:
        return "boost forward and fire";
    case 0x32:
        return "start of match";
    case 0x34:
        return "start of match at boost level 1";
    case 0x52:
        return "intimidate";
    case 0x54:
        return "swing hips";
    default:
        break;
    }
    if (low == 0xA) {
        return "war cry";
    }
    return low == 0xE ? "escape" : "unknown command";
}

void irr_zoids_describe(uint16_t code, irr_description_t *description)
{
    /* Every known code has odd parity, but no source says that the toy checks. */
    irr_describe_bool(description, "odd_parity", __builtin_parity(code));
    if ((code & PREFIX_MASK) != PREFIX) {
        irr_describe(description, "unknown code %03X", code);
        return;
    }
    unsigned high = code >> 4 & 0xF, low = code & 0xE;
    int toy = code & TOY_2 ? 2 : 1;
    char command[48];
    if (code & OTHER_GROUP) {
        snprintf(command, sizeof command, "%s", name_other_group(high, low));
    } else {
        name_main_group(high, low, command, sizeof command);
    }
    irr_describe_int(description, "toy", toy);
    irr_describe_text(description, "command", command);
    irr_describe(description, "toy %d: %s", toy, command);
}
