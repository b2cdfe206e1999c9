#include "client/cli/commands.h"
#include "client/cli/kiss_file.h"
#include "client/join/join.h"
#include "proto/protocols/gb_kiss/desk.h"
#include "proto/stand_in/driver.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PROGRAM "irrelay kiss"
#define POLL_MS 200

static const char help[] =
    "Moves a .gbf file to or from a distant GB KISS cartridge, by playing the menu of another.\n"
    "The player there chooses Receive or Send as usual, before or after this is started.\n\n"
    "  irrelay kiss send ws://relay.example:8456/r/kiss game.gbf\n"
    "  irrelay kiss receive ws://relay.example:8456/r/kiss\n"
    "  irrelay kiss receive ws://relay.example:8456/r/kiss game.gbf --replace\n\n"
    "Without a FILE, or with a folder, a received file is named after its title and replaces\n"
    "nothing. Its path is printed.\n";

typedef struct {
    join_t join;
    irrelay_client_t *client;
    irr_driver_t *driver;
    bool sending, replace;
    const char *path;
    uint8_t file[IRR_KISS_MAX_FILE_BYTES];
    size_t size;

    bool ended, committed; /* the latest exchange */
    size_t shown;          /* how many of the file's bytes the user has been told of */
} kiss_t;

static void send_message(void *user, const uint8_t *data, size_t size)
{
    /* This fails only with the connection, which polling reports. */
    (void)irrelay_send_message(((kiss_t *)user)->client, IRRELAY_CHANNEL_STAND_IN, data, size);
}

static void say(void *user, const char *sentence)
{
    (void)user;
    fprintf(stderr, PROGRAM ": %s\n", sentence);
}

static void note_exchange(void *user, irr_exchange_event_t event, int64_t time_ns)
{
    (void)time_ns;
    kiss_t *kiss = user;
    kiss->ended = event != IRR_EXCHANGE_BEGAN;
    kiss->committed = event == IRR_EXCHANGE_COMMITTED;
    kiss->shown = 0;
}

/* Returns an exit status. */
static int follow_room(kiss_t *kiss)
{
    const irrelay_room_t *room = irrelay_room(kiss->client);
    irr_driver_unlink(kiss->driver);
    if (room->link != IRRELAY_LINK_STAND_IN || (kiss->sending && kiss->ended)) {
        return EXIT_SUCCESS;
    }
    /* It matters to no GB KISS stand-in what its partner can do. */
    int error = irr_driver_link(kiss->driver, &irr_kiss_desk, 0);
    if (error) {
        return failure(PROGRAM, "%s", irrelay_strerror(error));
    }
    say(kiss, kiss->sending ? "waiting for the cartridge: choose Receive in its GB KISS menu"
                            : "waiting for the cartridge: choose Send in its GB KISS menu");
    if (kiss->sending) {
        irr_kiss_desk_send(irr_driver_state(kiss->driver), kiss->file, kiss->size, kiss->replace);
    }
    return EXIT_SUCCESS;
}

static void show_progress(kiss_t *kiss, const irr_kiss_end_t *end)
{
    const irr_kiss_conversation_t *file = &end->conversation;
    size_t on_the_way = end->undelivered * IRR_KISS_MAX_BLOCK_BYTES;
    size_t arrived = file->filled > on_the_way ? file->filled - on_the_way : 0;
    if (file->stage >= IRR_KISS_WRITING && arrived > kiss->shown) {
        char title[IRR_KISS_TITLE_TEXT_BYTES];
        irr_kiss_title(file->key, file->key_size, title);
        fprintf(stderr, PROGRAM ": %s: %zu of %zu bytes\n", title, arrived, file->size);
        kiss->shown = arrived;
    }
}

static int conclude_sending(const kiss_t *kiss, const irr_kiss_desk_t *desk)
{
    if (kiss->committed && desk->sender.state == IRR_KISS_STATE_DONE) {
        printf("sent %s, %zu bytes\n", kiss->path, kiss->size);
        return EXIT_SUCCESS;
    }
    switch (desk->sender.state) {
    case IRR_KISS_STATE_DECLINED:
        return failure(PROGRAM,
                       "the cartridge has a file of that name; --replace deletes it first");
    case IRR_KISS_STATE_NO_ROOM:
        return failure(PROGRAM, "the cartridge has no room for %zu bytes; erase a file there",
                       kiss->size);
    default:
        return failure(PROGRAM, "%s was not sent", kiss->path);
    }
}

/* Returns an exit status, or OPTIONS_GO_ON while there is more to wait for. */
static int take_event(kiss_t *kiss, const irrelay_event_t *event)
{
    if (event->type == IRRELAY_EVENT_MESSAGE && event->channel == IRRELAY_CHANNEL_STAND_IN) {
        irr_driver_receive(kiss->driver, event->data, event->count);
    } else if (event->type == IRRELAY_EVENT_ROOM && event->restarted &&
               follow_room(kiss) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    const irr_kiss_desk_t *desk = irr_driver_state(kiss->driver);
    if (desk && !kiss->ended) {
        show_progress(kiss, &desk->end);
    } else if (desk && kiss->sending) {
        return conclude_sending(kiss, desk);
    } else if (desk && kiss->committed && desk->receiver.size > 0) {
        return kiss_file_save(PROGRAM, kiss->path, kiss->replace, desk->receiver.file,
                              desk->receiver.size);
    }
    return OPTIONS_GO_ON;
}

static int transfer(kiss_t *kiss)
{
    int status = follow_room(kiss) == EXIT_SUCCESS ? OPTIONS_GO_ON : EXIT_FAILURE;
    while (status == OPTIONS_GO_ON) {
        const irrelay_event_t *event;
        int polled = join_poll(&kiss->join, kiss->client, &event, POLL_MS);
        if (polled < 0) {
            irr_driver_cancel(kiss->driver, "The transfer was interrupted.");
            return failure(PROGRAM, "no file was %s", kiss->sending ? "sent" : "received");
        }
        status = polled ? take_event(kiss, event) : OPTIONS_GO_ON;
    }
    return status;
}

static int join_and_transfer(kiss_t *kiss)
{
    irrelay_config_t *config = &kiss->join.config;
    config->kind = "file";
    config->protocol = config->stand_ins = "gb-kiss";
    config->abilities = IRRELAY_CAN_INFRARED;
    config->link = IRRELAY_LINK_STAND_IN;
    kiss->driver = irr_driver_new(&(irr_driver_config_t){
        .send = send_message, .say = say, .exchange = note_exchange, .user = kiss});
    if (!kiss->driver) {
        return failure(PROGRAM, "out of memory");
    }
    join_catch_signals();
    int status = join_wait(&kiss->join, &kiss->client);
    if (status == EXIT_SUCCESS) {
        status = transfer(kiss);
        /* What was committed stands, however the goodbye goes. */
        (void)join_leave(&kiss->join, kiss->client);
    }
    irr_driver_free(kiss->driver);
    return status;
}

int command_kiss(int argc, char **argv)
{
    kiss_t kiss = {0};
    const option_t options[] = {
        {"replace", NULL, "delete a file of the same name, in the cartridge or on disk",
         .flag = &kiss.replace},
        {0},
    };
    join_init(&kiss.join, PROGRAM);
    const usage_t usage = {PROGRAM, "send|receive URL [FILE]", help, options, kiss.join.options, 2,
                           3};
    const char *operands[3] = {0};
    int status = options_parse(&usage, argc, argv, operands);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    kiss.sending = !strcmp(operands[0], "send");
    if (!kiss.sending && strcmp(operands[0], "receive") != 0) {
        return usage_error(PROGRAM, "expected 'send' or 'receive', not '%s'", operands[0]);
    }
    if (kiss.sending && !operands[2]) {
        return usage_error(PROGRAM, "expected the .gbf file to send");
    }
    kiss.join.config.url = operands[1];
    kiss.path = operands[2] ? operands[2] : ".";
    status = kiss.sending ? kiss_file_load(PROGRAM, kiss.path, kiss.file, &kiss.size)
                          : kiss_file_check_target(PROGRAM, kiss.path, kiss.replace);
    return status == EXIT_SUCCESS ? join_and_transfer(&kiss) : status;
}
