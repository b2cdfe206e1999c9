#include "client/cli/commands.h"
#include "client/cli/kiss_file.h"
#include "client/join/join.h"
#include "proto/protocols/gb_kiss/file_transfer.h"
#include "proto/protocols/gb_kiss/gb_kiss.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PROGRAM "irrelay kiss"

static const char help[] =
    "Moves a .gbf file to or from a distant GB KISS cartridge, by acting as a second cartridge.\n"
    "The player there chooses Receive or Send as usual, before or after this is started.\n\n"
    "  irrelay kiss send ws://relay.example:8456/r/kiss game.gbf\n"
    "  irrelay kiss receive ws://relay.example:8456/r/kiss\n"
    "  irrelay kiss receive ws://relay.example:8456/r/kiss game.gbf --replace\n\n"
    "Without a FILE, or with a folder, a received file is named after its title and replaces\n"
    "nothing. Its path is printed.\n";

typedef struct {
    join_t join;
    irrelay_endpoint_t *endpoint;
    bool sending, replace;
    const char *path;
    uint8_t file[IRR_KISS_MAX_FILE_BYTES];
    size_t size;

    int status;                           /* OPTIONS_GO_ON until the outcome is known */
    uint32_t exchanges, failed_exchanges; /* as last seen */
    size_t shown; /* how many of the file's bytes the user has been told of */
} kiss_t;

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)user, (void)topic;
    fprintf(stderr, PROGRAM ": %s\n", sentence);
}

static void begin_transfer(kiss_t *kiss, irr_kiss_file_transfer_t *transfer)
{
    fprintf(stderr, PROGRAM ": waiting for the cartridge: choose %s in its GB KISS menu\n",
            kiss->sending ? "Receive" : "Send");
    if (kiss->sending) {
        irr_kiss_file_transfer_send(transfer, kiss->file, kiss->size, kiss->replace);
    }
}

static void show_progress(kiss_t *kiss, const irr_kiss_exchange_t *exchange)
{
    const irr_kiss_conversation_t *file = &exchange->conversation;
    size_t on_the_way = exchange->undelivered * IRR_KISS_MAX_BLOCK_BYTES;
    size_t arrived = file->filled > on_the_way ? file->filled - on_the_way : 0;
    if (file->stage >= IRR_KISS_WRITING && arrived > kiss->shown) {
        char title[IRR_KISS_TITLE_TEXT_BYTES];
        irr_kiss_title(file->key, file->key_size, title);
        fprintf(stderr, PROGRAM ": %s: %zu of %zu bytes\n", title, arrived, file->size);
        kiss->shown = arrived;
    }
}

static int conclude_sending(const kiss_t *kiss, const irr_kiss_file_transfer_t *transfer,
                            bool is_committed)
{
    if (is_committed && transfer->sender.state == IRR_KISS_STATE_DONE) {
        printf("sent %s, %zu bytes\n", kiss->path, kiss->size);
        return EXIT_SUCCESS;
    }
    switch (transfer->sender.state) {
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
static int follow_exchange(kiss_t *kiss, const irr_kiss_file_transfer_t *transfer)
{
    const irrelay_endpoint_status_t *status = irrelay_endpoint_status(kiss->endpoint);
    bool is_committed = status->exchanges != kiss->exchanges;
    bool has_failed = status->failed_exchanges != kiss->failed_exchanges;
    kiss->exchanges = status->exchanges;
    kiss->failed_exchanges = status->failed_exchanges;
    if (!is_committed && !has_failed) {
        show_progress(kiss, &transfer->exchange);
        return OPTIONS_GO_ON;
    }
    kiss->shown = 0;
    if (kiss->sending) {
        return conclude_sending(kiss, transfer, is_committed);
    }
    if (is_committed && transfer->receiver.size > 0) {
        return kiss_file_save(PROGRAM, kiss->path, kiss->replace, transfer->receiver.file,
                              transfer->receiver.size);
    }
    return OPTIONS_GO_ON;
}

static void take_event(void *user, const irrelay_event_t *event)
{
    kiss_t *kiss = user;
    irr_kiss_file_transfer_t *transfer = irr_endpoint_stand_in_state(kiss->endpoint);
    join_name_remedy(&kiss->join, event);
    if (!transfer || kiss->status != OPTIONS_GO_ON) {
        return;
    }
    kiss->status = follow_exchange(kiss, transfer);
    if (kiss->status == OPTIONS_GO_ON && event->type == IRRELAY_EVENT_ROOM && event->restarted &&
        irrelay_room(irrelay_endpoint_client(kiss->endpoint))->link == IRRELAY_LINK_STAND_IN) {
        begin_transfer(kiss, transfer);
    }
}

static int run_transfer(kiss_t *kiss)
{
    int64_t next_ns = 0;
    while (kiss->status == OPTIONS_GO_ON) {
        if (join_interrupted() || !irrelay_endpoint_client(kiss->endpoint)) {
            irr_endpoint_cancel(kiss->endpoint, "The transfer was interrupted.");
            return failure(PROGRAM, "no file was %s", kiss->sending ? "sent" : "received");
        }
        irrelay_endpoint_wait(kiss->endpoint, next_ns);
        next_ns = irrelay_endpoint_step(kiss->endpoint);
    }
    return kiss->status;
}

static int join_and_transfer(kiss_t *kiss)
{
    irrelay_config_t *room = &kiss->join.config;
    room->kind = "file";
    room->protocol = irr_gb_kiss.name;
    room->link = IRRELAY_LINK_STAND_IN;
    const irrelay_console_t console = {sizeof console, .abilities = IRRELAY_CAN_INFRARED};
    const irrelay_endpoint_config_t config = {
        .console = &console, .user = kiss, .say = say, .event = take_event};
    const irr_endpoint_extras_t extras = {.own_stand_in = &irr_kiss_file_transfer};
    join_catch_signals();
    int status = join_start_endpoint(&kiss->join, config, &extras, &kiss->endpoint);
    if (status == EXIT_SUCCESS) {
        status = run_transfer(kiss);
        /* What was committed stands, however the goodbye goes. */
        (void)join_leave_endpoint(&kiss->join, kiss->endpoint);
    }
    irrelay_endpoint_close(kiss->endpoint);
    return status;
}

int command_kiss(int argc, char **argv)
{
    kiss_t kiss = {.status = OPTIONS_GO_ON};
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
