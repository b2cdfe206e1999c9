/* A format's header depends on the whole signal, so the input is read to its end first, into a
 * temporary file. Bad input thus never leaves half an output behind. */
#include "client/cli/commands.h"
#include "client/files/input.h"
#include "client/files/output.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PROGRAM "irrelay convert"
#define BATCH 1024

static const char help[] =
    "Turns one signal format into another, and says what the new one cannot hold.\n"
    "IN's format is recognised from its content. OUT's format is chosen by its extension:\n\n"
    "  .edges    every side, to the nanosecond\n"
    "  .vcd      the same, for PulseView and GTKWave\n"
    "  .multi16  GBA link transfers\n"
    "  .mode2    LIRC and ir-ctl: one LED, in microseconds\n"
    "  .ir       Flipper Zero: one LED, in microseconds\n"
    "  .pronto   Pronto hex: one LED, in steps of 2.4 microseconds or of the carrier\n\n"
    "A name of - is standard input or output.\n\n"
    "  irrelay convert gift.edges gift.vcd\n"
    "  irrelay convert digital.csv gift.edges --channel 'Channel 2'\n"
    "  irrelay convert gift.edges - --side A --format mode2\n";

typedef struct {
    bool is_frame;
    union {
        irrelay_edge_t edge;
        irrelay_frame_t frame;
    };
} record_t;

static void spool_stretch(FILE *spool, const irr_capture_t *stretch)
{
    irr_capture_cursor_t cursor = {stretch};
    const irrelay_edge_t *edge;
    const irrelay_frame_t *frame;
    while (irr_capture_next(&cursor, &edge, &frame)) {
        record_t record = frame ? (record_t){true, .frame = *frame} : (record_t){.edge = *edge};
        fwrite(&record, sizeof record, 1, spool);
    }
}

static bool check_spool(bool good)
{
    if (!good) {
        failure(PROGRAM, "cannot use a temporary file: %s", strerror(errno));
    }
    return good;
}

static bool fill_spool(input_t *input, FILE *spool)
{
    const irr_capture_t *stretch;
    int more;
    while ((more = input_next(input, &stretch)) > 0 && !ferror(spool)) {
        spool_stretch(spool, stretch);
    }
    return check_spool(fflush(spool) == 0 && !ferror(spool)) && more == 0;
}

static bool empty_spool(FILE *spool, output_t *output)
{
    record_t records[BATCH];
    irrelay_edge_t edges[BATCH];
    irrelay_frame_t frames[BATCH];
    rewind(spool);
    for (size_t count; (count = fread(records, sizeof *records, BATCH, spool)) > 0;) {
        irr_capture_t stretch = {.edges = edges, .frames = frames};
        for (size_t i = 0; i < count; i++) {
            if (records[i].is_frame) {
                frames[stretch.frame_count++] = records[i].frame;
            } else {
                edges[stretch.edge_count++] = records[i].edge;
            }
        }
        if (!output_add(output, &stretch)) {
            return false;
        }
    }
    return check_spool(!ferror(spool));
}

static bool convert(input_t *input, FILE *spool, const char *path, const char *format)
{
    if (!fill_spool(input, spool)) {
        return false;
    }
    irr_signal_info_t info = input_info(input);
    output_t *output = output_open(PROGRAM, path, format, &info);
    if (!output || !empty_spool(spool, output)) {
        output_discard(output);
        return false;
    }
    return output_close(output);
}

int command_convert(int argc, char **argv)
{
    input_options_t from = {0};
    const char *paths[2], *format = NULL;
    const option_t options[] = {OUTPUT_OPTION(&format), INPUT_OPTIONS(&from), {0}};
    const usage_t usage = {PROGRAM, "IN OUT", help, options, NULL, 2, 2};
    int status = options_parse(&usage, argc, argv, paths);
    if (status == OPTIONS_GO_ON) {
        status = input_check_options(PROGRAM, &from);
    }
    if (status == OPTIONS_GO_ON) {
        status = output_check_format(PROGRAM, paths[1], format);
    }
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    input_t *input = input_open(PROGRAM, paths[0], &from);
    if (!input) {
        return EXIT_FAILURE;
    }
    FILE *spool = tmpfile();
    bool converted = check_spool(spool != NULL) && convert(input, spool, paths[1], format);
    if (spool) {
        fclose(spool);
    }
    input_close(input);
    return converted ? EXIT_SUCCESS : EXIT_FAILURE;
}
