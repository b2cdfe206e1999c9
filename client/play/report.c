/* The files that --stats and --screenshot write. */
#include "client/play/program.h"
#include "client/play/session.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cJSON.h>
#include <png.h>

static void add_ms(cJSON *stats, const char *key, int64_t span_ns)
{
    int64_t span_us = span_ns / IRR_US;
    cJSON_AddNumberToObject(stats, key, (double)span_us / 1000);
}

static void add_count(cJSON *stats, const char *key, uint64_t count)
{
    cJSON_AddNumberToObject(stats, key, (double)count);
}

static cJSON *gather_stats(const session_t *session)
{
    const irrelay_endpoint_status_t *status = session->status;
    const irr_link_figures_t *figures = irr_endpoint_figures(session->endpoint);
    const irr_conversation_t *largest = &figures->largest;
    irrelay_client_t *client = irrelay_endpoint_client(session->endpoint);
    cJSON *stats = cJSON_CreateObject();
    cJSON_AddStringToObject(stats, "link", irrelay_link_name(figures->last_link));
    cJSON_AddStringToObject(stats, "game", session->game.console->title);
    cJSON_AddStringToObject(stats, "protocol", status->protocol);
    add_count(stats, "frames", session->last.number);
    add_ms(stats, "emulated_ms", session->last.time_ns);
    add_ms(stats, "wall_ms", irr_max(session->last_commit_ns - session->started_ns, 0));
    add_ms(stats, "waited_ms", status->waited_ns);
    add_ms(stats, "exchange_ms",
           status->exchanges > 0 ? figures->longest_exchange_ns
                                 : largest->committed_ns - largest->seen_ns);
    add_ms(stats, "exchange_emulated_ms", largest->last_ns - largest->first_ns);
    add_count(stats, "exchange_edges", largest->edges);
    add_count(stats, "exchanges", status->exchanges);
    add_count(stats, "failed_exchanges", status->failed_exchanges);
    add_count(stats, "rollbacks", status->rollbacks);
    add_count(stats, "frames_run", figures->frames_run);
    add_count(stats, "round_trip_ms", (uint64_t)(figures->partner_round_trip_ns / IRR_MS));
    add_count(stats, "input_delay_frames", status->input_delay_frames);
    add_count(stats, "lost_edges", figures->lost_edges);
    if (client) {
        add_ms(stats, "relay_round_trip_ms", irrelay_stats(client)->round_trip_ns);
    }
    if (session->gate.is_present) {
        add_count(stats, "chips_read", session->gate.player.read);
    }
    return stats;
}

int session_write_stats(const session_t *session, const char *path)
{
    cJSON *stats = gather_stats(session);
    char *text = cJSON_PrintUnformatted(stats);
    cJSON_Delete(stats);
    FILE *file = text ? fopen(path, "w") : NULL;
    bool written = file && fprintf(file, "%s\n", text) > 0;
    written = file && fclose(file) == 0 && written;
    free(text);
    return written ? EXIT_SUCCESS : failure(PROGRAM, "%s: %s", path, strerror(errno));
}

int session_write_screenshot(const session_t *session, const char *path)
{
    const console_t *console = session->game.console;
    size_t count = (size_t)console->width * (size_t)console->height;
    uint8_t(*rgb)[3] = malloc(count * sizeof(*rgb));
    if (!rgb) {
        return failure(PROGRAM, "out of memory");
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t channel = 0; channel < 3; channel++) {
            rgb[i][channel] = (uint8_t)(session->last.pixels[i] >> 8 * channel);
        }
    }
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = (png_uint_32)console->width,
        .height = (png_uint_32)console->height,
        .format = PNG_FORMAT_RGB,
    };
    bool written = png_image_write_to_file(&image, path, 0, rgb, 0, NULL);
    free(rgb);
    return written ? EXIT_SUCCESS : failure(PROGRAM, "%s: %s", path, image.message);
}
