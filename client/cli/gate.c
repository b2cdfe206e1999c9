#include "client/cli/commands.h"
#include "client/cli/gate_rooms.h"
#include "common/small_file.h"
#include "proto/base/lines.h"
#include "proto/base/text.h"
#include "proto/gate/models.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define PROGRAM "irrelay gate"
#define MAX_LIST_BYTES (256 * 1024)
#define MAX_LINE_BYTES 256

#define LINE_HELP                                                                  \
    "  CHIP          put it in briefly; give an id, a name, or a part of a name\n" \
    "  hold CHIP     keep it in until 'release' or the next chip\n"                \
    "  release       take it out\n"                                                \
    "  list [TEXT]   show the names that have TEXT in them\n"                      \
    "  gate KIND     " IRR_GATE_MODEL_NAMES "\n"                                   \
    "  quit\n"

static const char help[] =
    "Puts Battle Chips into the gate of whoever plays in the room, or in several rooms.\n\n"
    "  irrelay gate ws://127.0.0.1:8456/r/test --insert 304\n"
    "  irrelay gate ws://127.0.0.1:8456/r/test --insert 0x130,1,2 --wait\n"
    "  irrelay gate ws://127.0.0.1:8456/r/test --chips names.txt --hold cannon\n"
    "  irrelay gate ws://127.0.0.1:8456/r/test --chips names.txt\n\n"
    "Without --insert or --hold it takes lines from a terminal or a pipe:\n" LINE_HELP "\n"
    "A list of chips has \"ID NAME\" on each line, or only names, with line n for chip n.\n";

typedef struct {
    const char *insert, *hold, *chips, *kind, *seat;
    bool wait;
} settings_t;

typedef struct {
    gate_rooms_t *gate;
    irr_lines_t lines;
    bool ended, is_terminal;
} input_t;

/* ---- Lines ---- */

/* What follows the command at the start of the line, or NULL if it starts otherwise. With capitals
 * in it, a line that names a chip is that chip: "Gate" may stand for GateMan. */
static char *after_command(const gate_rooms_t *gate, char *line, const char *command)
{
    size_t length = strlen(command);
    if (strncasecmp(line, command, length) != 0 ||
        (line[length] && !isspace((unsigned char)line[length]))) {
        return NULL;
    }
    char error[IRR_CHIP_ERROR_BYTES];
    bool has_capitals = strncmp(line, command, length) != 0;
    if (has_capitals && irr_chip_find(&gate->names, line, error) != IRR_GATE_EMPTY) {
        return NULL;
    }
    return irr_trim(line + length);
}

static bool is_command(const gate_rooms_t *gate, char *line, const char *command)
{
    const char *rest = after_command(gate, line, command);
    return rest && !*rest;
}

static bool feed(gate_rooms_t *gate, irr_gate_type_t type, const char *text)
{
    char error[IRR_CHIP_ERROR_BYTES];
    uint16_t chip = irr_chip_find(&gate->names, text, error);
    if (chip == IRR_GATE_EMPTY) {
        failure(PROGRAM, "%s", error);
        return false;
    }
    gate_rooms_feed(gate, type, chip);
    return true;
}

static void list_chips(const irr_chip_names_t *names, const char *part)
{
    if (names->count == 0) {
        failure(PROGRAM, "no list of chips is loaded; start with --chips FILE");
    }
    for (const irr_chip_name_t *item = names->items; item < names->items + names->count; item++) {
        if (irr_chip_name_has(item->name, part)) {
            printf("%5u  %s\n", item->chip, item->name);
        }
    }
    fflush(stdout);
}

/* Returns false, having said why, if the line makes no sense. */
static bool obey(gate_rooms_t *gate, input_t *input, char *line)
{
    const char *rest;
    if ((rest = after_command(gate, line, "hold"))) {
        return feed(gate, IRR_GATE_HOLD, rest);
    }
    if ((rest = after_command(gate, line, "gate"))) {
        const irr_gate_model_t *model = irr_gate_model_named(rest);
        if (!model) {
            failure(PROGRAM, "a gate is " IRR_GATE_MODEL_NAMES ", not '%s'", rest);
            return false;
        }
        gate_rooms_set_kind(gate, model->kind);
    } else if ((rest = after_command(gate, line, "list"))) {
        list_chips(&gate->names, rest);
    } else if (is_command(gate, line, "release")) {
        gate_rooms_feed(gate, IRR_GATE_RELEASE, IRR_GATE_EMPTY);
    } else if (is_command(gate, line, "help")) {
        fputs(LINE_HELP, stderr);
    } else if (is_command(gate, line, "quit")) {
        input->ended = true;
    } else if (*line && *line != '#') {
        return feed(gate, IRR_GATE_TAP, line);
    }
    return true;
}

static bool take_line(void *user, char *line, bool cut)
{
    input_t *input = user;
    bool overlong = cut || strlen(line) >= MAX_LINE_BYTES;
    if (overlong) {
        failure(PROGRAM, "a line is longer than %d bytes", MAX_LINE_BYTES - 1);
    }
    /* A slip at a terminal is mended by typing again; in a script it is a failure. */
    bool understood = !overlong && obey(input->gate, input, irr_trim(line));
    input->gate->failed |= !understood && !input->is_terminal;
    return !input->ended;
}

/* Reads so little that the chips in it are sure to fit the queues. */
static void read_input(input_t *input)
{
    char bytes[MAX_LINE_BYTES];
    ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
    if (count > 0) {
        input->ended = !irr_lines_feed(&input->lines, bytes, (size_t)count);
    } else if (count == 0 || (errno != EINTR && errno != EAGAIN)) {
        irr_lines_finish(&input->lines);
        input->ended = true;
    }
    if (input->lines.error) {
        failure(PROGRAM, "standard input: %s", irr_lines_error_text(input->lines.error));
        input->gate->failed = true;
    }
}

static void feed_from_input(gate_rooms_t *gate)
{
    input_t input = {gate, {take_line, &input, .typed = true}, .is_terminal = isatty(STDIN_FILENO)};
    if (input.is_terminal) {
        fputs("Type one of these:\n" LINE_HELP, stderr);
    }
    while (!input.ended && !join_interrupted() && gate_rooms_are_open(gate)) {
        if (gate_rooms_poll(gate, gate_rooms_have_space(gate) ? STDIN_FILENO : -1)) {
            read_input(&input);
        }
    }
    irr_lines_free(&input.lines);
}

/* ---- The command line ---- */

static int load_names(irr_chip_names_t *names, const char *path)
{
    static char text[MAX_LIST_BYTES];
    size_t size = sizeof text;
    if (small_file_read(PROGRAM, path, "a list of chips", text, &size) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    char error[IRR_CHIP_ERROR_BYTES];
    if (!irr_chip_names_parse(names, text, size, error)) {
        return failure(PROGRAM, "%s: %s", path, error);
    }
    if (names->remark[0]) {
        print_remark(PROGRAM, "%s: %s", path, names->remark);
    }
    return EXIT_SUCCESS;
}

/* Finds the chips between the commas. Returns an exit status. */
static int find_chips(const irr_chip_names_t *names, const char *list, uint16_t *chips,
                      size_t *count)
{
    for (const char *item = list; item; item = strchr(item, ',') ? strchr(item, ',') + 1 : NULL) {
        char text[MAX_LINE_BYTES], error[IRR_CHIP_ERROR_BYTES];
        snprintf(text, sizeof text, "%.*s", (int)strcspn(item, ","), item);
        if (*count == IRR_FEEDER_MAX_WAITING - 1) {
            return usage_error(PROGRAM, "too many chips at once; pipe them in, one to a line");
        }
        if ((chips[(*count)++] = irr_chip_find(names, irr_trim(text), error)) == IRR_GATE_EMPTY) {
            return usage_error(PROGRAM, "%s", error);
        }
    }
    return EXIT_SUCCESS;
}

static int apply_settings(gate_rooms_t *gate, const settings_t *settings)
{
    const irr_gate_model_t *model = settings->kind ? irr_gate_model_named(settings->kind) : NULL;
    if (settings->kind && !model) {
        return usage_error(PROGRAM, "--gate needs " IRR_GATE_MODEL_NAMES ", not '%s'",
                           settings->kind);
    }
    gate->kind = model ? model->kind : IRR_GATE_UNKNOWN;
    if (settings->seat) {
        unsigned seat = (unsigned)(toupper((unsigned char)settings->seat[0]) - 'A');
        if (seat >= IRRELAY_MAX_SEATS || settings->seat[1]) {
            return usage_error(PROGRAM, "--for-seat needs A, B, C or D, not '%s'", settings->seat);
        }
        gate->seats = (uint8_t)(1U << seat);
    }
    if (settings->hold && strchr(settings->hold, ',')) {
        return usage_error(PROGRAM, "a gate has one slot, so --hold takes one chip");
    }
    return settings->chips ? load_names(&gate->names, settings->chips) : EXIT_SUCCESS;
}

/* Joins the rooms and queues the command line's chips. Returns an exit status. */
static int begin(gate_rooms_t *gate, const settings_t *settings, const char *const *urls)
{
    uint16_t chips[IRR_FEEDER_MAX_WAITING];
    size_t count = 0;
    int status = apply_settings(gate, settings);
    if (status == EXIT_SUCCESS) {
        status = find_chips(&gate->names, settings->insert, chips, &count);
    }
    size_t taps = count;
    if (status == EXIT_SUCCESS) {
        status = find_chips(&gate->names, settings->hold, chips, &count);
    }
    for (size_t i = 0; status == EXIT_SUCCESS && urls[i]; i++) {
        status = gate_rooms_join(gate, urls[i], urls[1] != NULL);
    }
    if (status == EXIT_SUCCESS) {
        gate_rooms_set_kind(gate, gate->kind);
        for (size_t i = 0; i < count; i++) {
            gate_rooms_feed(gate, i < taps ? IRR_GATE_TAP : IRR_GATE_HOLD, chips[i]);
        }
    }
    return status;
}

static void finish(gate_rooms_t *gate, const settings_t *settings)
{
    while (!join_interrupted() && gate_rooms_are_open(gate) &&
           (gate_rooms_pending(gate, settings->wait) > 0 || (settings->hold && !gate->failed))) {
        gate_rooms_poll(gate, -1);
    }
    unsigned left = gate_rooms_pending(gate, settings->wait);
    if (left > 0) {
        failure(PROGRAM, "stopped with %u chip%s still waiting", left, left > 1 ? "s" : "");
        gate->failed = true;
    }
}

int command_gate(int argc, char **argv)
{
    static gate_rooms_t gate;
    settings_t settings = {0};
    const option_t options[] = {
        {"insert", "CHIPS", "put these in briefly, in order; ids or names between commas",
         .text = &settings.insert},
        {"hold", "CHIP", "keep this chip in until interrupted", .text = &settings.hold},
        {"wait", NULL, "end only when the games have read every chip", .flag = &settings.wait},
        {"chips", "FILE", "read the chips' names from this list", .text = &settings.chips},
        {"gate", "KIND", "the gate to use for an unknown game: " IRR_GATE_MODEL_NAMES,
         .text = &settings.kind},
        {"for-seat", "A-D", "feed only this player (default: all)", .text = &settings.seat},
        {0},
    };
    join_init(&gate.join, PROGRAM);
    const usage_t usage = {PROGRAM, "URL...", help, options, gate.join.options, 1, GATE_MAX_ROOMS};
    const char *urls[GATE_MAX_ROOMS + 1] = {0};
    int status = options_parse(&usage, argc, argv, urls);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    status = begin(&gate, &settings, urls);
    if (status == EXIT_SUCCESS) {
        join_catch_signals();
        if (!settings.insert && !settings.hold) {
            feed_from_input(&gate);
        }
        finish(&gate, &settings);
    }
    int left = gate_rooms_leave(&gate);
    return status == EXIT_SUCCESS ? left : status;
}
