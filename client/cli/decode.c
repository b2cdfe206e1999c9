#include "client/cli/commands.h"
#include "client/files/input.h"
#include "client/files/unit_line.h"
#include "common/profile_file.h"
#include "proto/protocols/decoder.h"

#include "common/unit_json.h"

#include <stdlib.h>

#define PROGRAM "irrelay decode"

static const char help[] =
    "Prints a line for each unit of a recorded signal: the time in seconds, the side, the\n"
    "protocol, the kind of unit, its meaning and its bytes. It recognises these formats:\n"
    ".edges, Multi16 logs, LIRC mode2, ir-ctl, lircd.conf, Flipper .ir, Pronto hex, arrays in\n"
    "source code, VCD, and sigrok or Saleae CSV, up to 1 GiB. A FILE of - is standard input.\n\n"
    "  irrelay decode tests/captures/mg-basic-a-starts.edges\n"
    "  irrelay decode capture.vcd --channel D0,D1 --active-low\n"
    "  irrelay decode remote.ir --signal Power\n"
    "  irrelay decode capture.edges --json | jq 'select(.ok | not)'\n";

typedef struct {
    bool json, all_bytes;
    size_t units, damaged;
    bool out_of_memory;
} printer_t;

static void print_unit(void *user, const irr_unit_t *unit)
{
    printer_t *printer = user;
    char *json = unit_json(unit, IRRELAY_NO_SEAT);
    printer->units++;
    printer->damaged += unit->error != NULL;
    if (json && printer->json) {
        puts(json);
    } else if (!json || !unit_line_print(stdout, json, printer->all_bytes)) {
        printer->out_of_memory = true;
    }
    free(json);
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void print_summary(const printer_t *printer, size_t edges, size_t frames)
{
    fprintf(stderr, "%zu unit%s in ", printer->units, plural(printer->units));
    if (edges > 0 || frames == 0) {
        fprintf(stderr, "%zu edge%s%s", edges, plural(edges), frames > 0 ? " and " : "");
    }
    if (frames > 0) {
        fprintf(stderr, "%zu frame%s", frames, plural(frames));
    }
    fprintf(stderr, printer->damaged > 0 ? ", %zu with errors\n" : "\n", printer->damaged);
}

static int decode(input_t *input, irr_decoder_t *decoder, const printer_t *printer)
{
    const irr_capture_t *stretch;
    size_t edges = 0, frames = 0;
    int more;
    while ((more = input_next(input, &stretch)) > 0 && !ferror(stdout)) {
        if (!irr_decoder_set_carrier(decoder, input_info(input).carrier_hz)) {
            return failure(PROGRAM, "out of memory");
        }
        irr_decoder_edges(decoder, stretch->edges, stretch->edge_count);
        irr_decoder_frames(decoder, stretch->frames, stretch->frame_count);
        edges += stretch->edge_count;
        frames += stretch->frame_count;
        fflush(stdout);
    }
    if (more != 0) {
        return more < 0 ? EXIT_FAILURE : failure(PROGRAM, "cannot write to standard output");
    }
    irr_decoder_finish(decoder);
    fflush(stdout);
    if (printer->out_of_memory) {
        return failure(PROGRAM, "out of memory");
    }
    if (!printer->json || printer->units == 0) {
        print_summary(printer, edges, frames);
    }
    return EXIT_SUCCESS;
}

int command_decode(int argc, char **argv)
{
    printer_t printer = {0};
    input_options_t from = {0};
    const char *path, *profile_path = NULL;
    const option_t options[] = {
        {"json", NULL, "print one JSON object a line", .flag = &printer.json},
        {"bytes", NULL, "print all of a unit's bytes, not the first 16",
         .flag = &printer.all_bytes},
        INPUT_OPTIONS(&from),
        PROFILE_OPTION(&profile_path),
        {0},
    };
    const usage_t usage = {PROGRAM, "FILE", help, options, NULL, 1, 1};
    int status = options_parse(&usage, argc, argv, &path);
    if (status == OPTIONS_GO_ON) {
        status = input_check_options(PROGRAM, &from);
    }
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    irr_profile_t profile = {0};
    if (profile_load(PROGRAM, profile_path, &profile) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    input_t *input = input_open(PROGRAM, path, &from);
    if (!input) {
        return EXIT_FAILURE;
    }
    irr_decoder_t *decoder = irr_decoder_new(&profile, (irr_unit_sink_t){print_unit, &printer});
    status = decoder ? decode(input, decoder, &printer) : failure(PROGRAM, "out of memory");
    irr_decoder_free(decoder);
    input_close(input);
    return status;
}
