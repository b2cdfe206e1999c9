/* The status line, the figures for watchers, --stats and --screenshot. */
#include "client/play/program.h"
#include "client/play/session.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <png.h>

/* An exchange is made of short waits, which would only flicker. */
#define WAIT_WORTH_SHOWING_NS (100 * IRR_MS)

int64_t session_waited_ns(const session_t *session)
{
    return session->waited_ns +
           (session->waiting_for ? irrelay_now_ns() - session->waiting_since_ns : 0);
}

IRR_PRINTF(2, 3) static void append(char line[SESSION_TEXT_BYTES], const char *format, ...)
{
    size_t length = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, SESSION_TEXT_BYTES - length, format, arguments);
    va_end(arguments);
}

static void append_names(char line[SESSION_TEXT_BYTES], const char *lead,
                         const irrelay_client_t *client, uint32_t seats)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(client, index);
        if (!seat || !(seats >> index & 1)) {
            continue;
        }
        if (seat->name[0]) {
            append(line, "%s%s", lead, seat->name);
        } else {
            append(line, "%sseat %c", lead, irr_side_letter(index));
        }
        append(line, "%s", seat->offline ? " (offline)" : "");
        lead = ", ";
    }
}

static void describe_room(session_t *session, char line[SESSION_TEXT_BYTES])
{
    irrelay_client_t *client = session->player.client;
    if (!client || session->offline) {
        append(line, client ? "reconnecting to the relay" : "playing alone");
        return;
    }
    const irrelay_room_t *room = irrelay_room(client);
    uint32_t others = room->seats & ~(1U << room->seat);
    append(line, others ? "" : "nobody else is here yet");
    append_names(line, "with ", client, others);
    if (others) {
        irrelay_link_t link = session->link_class->link;
        append(line, " | %s", link == IRRELAY_LINK_NONE ? "no link" : irrelay_link_name(link));
    }
    const irrelay_stats_t *stats = irrelay_stats(client);
    if (stats->samples > 0) {
        append(line, " | relay %d ms", (int)(stats->round_trip_ns / IRR_MS));
    }
    if (room->watchers > 0) {
        append(line, " | %u watching", room->watchers);
    }
}

static void describe_moment(const session_t *session, char line[SESSION_TEXT_BYTES])
{
    int64_t now_ns = irrelay_now_ns();
    if (session->player.paused) {
        append(line, "paused");
    } else if (session->waiting_for && session->player.client &&
               now_ns - session->waiting_since_ns > WAIT_WORTH_SHOWING_NS) {
        append_names(line, "waiting for ", session->player.client, session->waiting_for);
    }
    if (now_ns < session->notice_until_ns) {
        append(line, "%s%s", line[0] ? " | " : "", session->notice);
    } else if (session->player.client && !line[0]) {
        /* With company and still no link, the relay has said why. */
        const irrelay_room_t *room = irrelay_room(session->player.client);
        if (room->link == IRRELAY_LINK_NONE && room->seats != 1U << room->seat) {
            append(line, "%s", room->reason);
        }
    }
}

void session_show_status(session_t *session)
{
    char room[SESSION_TEXT_BYTES] = "", moment[SESSION_TEXT_BYTES] = "";
    describe_room(session, room);
    describe_moment(session, moment);
    window_show(session->window, room, moment);
}

void session_report(const session_t *session)
{
    irrelay_client_t *client = session->player.client;
    if (client && irrelay_room(client)->watchers > 0) {
        irrelay_report(client, &(irrelay_report_t){
                                   .size = sizeof(irrelay_report_t),
                                   .rollbacks = session->player.rollbacks,
                                   .waited_ns = session_waited_ns(session),
                                   .waiting_for = session->waiting_for,
                               });
    }
}

cJSON *session_merge_stats(cJSON *stats, cJSON *more)
{
    if (!stats) {
        return more;
    }
    while (more && more->child) {
        cJSON *field = cJSON_DetachItemViaPointer(more, more->child);
        cJSON_DeleteItemFromObjectCaseSensitive(stats, field->string);
        cJSON_AddItemToObject(stats, field->string, field);
    }
    cJSON_Delete(more);
    return stats;
}

static void add_ms(cJSON *stats, const char *key, int64_t span_ns)
{
    int64_t span_us = span_ns / IRR_US;
    cJSON_AddNumberToObject(stats, key, (double)span_us / 1000);
}

static cJSON *gather_stats(session_t *session)
{
    const player_t *player = &session->player;
    const exchange_t *exchange = &session->largest_exchange;
    cJSON *stats = cJSON_CreateObject();
    cJSON_AddStringToObject(stats, "link", irrelay_link_name(session->last_link));
    cJSON_AddStringToObject(stats, "game", player->console->title);
    cJSON_AddStringToObject(stats, "protocol", player->protocol ? player->protocol->name : "");
    cJSON_AddNumberToObject(stats, "frames", (double)player->frames);
    add_ms(stats, "emulated_ms", session->last->time_ns);
    add_ms(stats, "wall_ms", irrelay_now_ns() - session->started_ns);
    add_ms(stats, "waited_ms", session_waited_ns(session));
    add_ms(stats, "exchange_ms", exchange->committed_ns - exchange->seen_ns);
    add_ms(stats, "exchange_emulated_ms", exchange->last_ns - exchange->first_ns);
    cJSON_AddNumberToObject(stats, "exchange_edges", (double)exchange->edges);
    cJSON_AddNumberToObject(stats, "rollbacks", (double)player->rollbacks);
    if (player->client) {
        add_ms(stats, "relay_round_trip_ms", irrelay_stats(player->client)->round_trip_ns);
    }
    return session_merge_stats(stats, cJSON_Duplicate(session->link_stats, true));
}

int session_write_stats(session_t *session, const char *path)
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
    const console_t *console = session->player.console;
    size_t count = (size_t)console->width * (size_t)console->height;
    uint8_t(*rgb)[3] = malloc(count * sizeof(*rgb));
    if (!rgb) {
        return failure(PROGRAM, "out of memory");
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t channel = 0; channel < 3; channel++) {
            rgb[i][channel] = (uint8_t)(session->last->pixels[i] >> 8 * channel);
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
