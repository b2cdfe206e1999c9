#include "proto/protocols/gb_kiss/meaning.h"

#include "proto/protocols/gb_kiss/conversation.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *word;
    const char *name;  /* of a request that moves no counted bytes */
    const char *place; /* where one does, before its address if it has one */
} commands[] = {
    [IRR_KISS_CLOSE] = {"close", "a close"},
    [IRR_KISS_QUERY] = {"query", "a query of the storage"},
    [IRR_KISS_FIND] = {"find", "a search for a file"},
    [IRR_KISS_CREATE] = {"create", "the creation of a file"},
    [IRR_KISS_SEEK] = {"seek", "a seek in the open file"},
    [IRR_KISS_NEXT] = {"next", "a listing of the files"},
    [IRR_KISS_DELETE] = {"delete", "the deletion of a file"},
    [IRR_KISS_READ_FILE] = {"read-file", NULL, "from the open file"},
    [IRR_KISS_READ_MEMORY] = {"read-memory", NULL, "from"},
    [IRR_KISS_READ_RAM] = {"read-ram", NULL, "from the save at"},
    [IRR_KISS_WRITE_FILE] = {"write-file", NULL, "to the open file"},
    [IRR_KISS_WRITE_MEMORY] = {"write-memory", NULL, "to"},
    [IRR_KISS_WRITE_RAM] = {"write-ram", NULL, "to the save at"},
};

static bool writes(const uint8_t *request)
{
    return request[IRR_KISS_A] >= IRR_KISS_WRITE_FILE;
}

/* In the listener; -1 if the request names none. */
static int address_of(const uint8_t *request)
{
    uint8_t command = request[IRR_KISS_A];
    if (command == IRR_KISS_READ_MEMORY || command == IRR_KISS_READ_RAM) {
        return irr_kiss_pair(request, IRR_KISS_HL);
    }
    return irr_kiss_is_echoed(request) ? irr_kiss_pair(request, IRR_KISS_DE) : -1;
}

void irr_kiss_name_request(const uint8_t *request, char *text, size_t capacity)
{
    uint8_t command = request[IRR_KISS_A];
    if (command >= IRR_COUNT(commands)) {
        snprintf(text, capacity, "the unknown command %02X", command);
    } else if (commands[command].name) {
        snprintf(text, capacity, "%s", commands[command].name);
    } else {
        unsigned count = request[IRR_KISS_C] ? request[IRR_KISS_C] : IRR_KISS_MAX_BLOCK_BYTES;
        char address[12] = "";
        if (address_of(request) >= 0) {
            snprintf(address, sizeof address, " %04X", (unsigned)address_of(request));
        }
        snprintf(text, capacity, "a %s of %u byte%s %s%s", writes(request) ? "write" : "read",
                 count, count == 1 ? "" : "s", commands[command].place, address);
    }
}

static void describe_title(irr_description_t *description, const uint8_t *key, size_t size)
{
    char title[IRR_KISS_TITLE_TEXT_BYTES];
    irr_kiss_title(key, size, title);
    irr_describe_text(description, "file", title);
    irr_describe(description, ": %s", title);
}

void irr_kiss_describe_request(irr_description_t *description, const irr_kiss_message_t *request)
{
    static const char *const states[] = {"ready",   "started", "done",          "failed",
                                         "no room", "writing", "wrong program", "declined"};
    const uint8_t *registers = request->registers;
    uint8_t command = registers[IRR_KISS_A];
    char name[80];
    irr_kiss_name_request(registers, name, sizeof name);
    irr_describe(description, "%s", name);
    irr_describe_text(description, "command",
                      command < IRR_COUNT(commands) ? commands[command].word : "unknown");
    if (address_of(registers) >= 0) {
        irr_describe_int(description, "address", address_of(registers));
    }
    irr_kiss_shape_t shape = irr_kiss_request_shape(registers);
    if (command == IRR_KISS_FIND) {
        describe_title(description, request->block, shape.block_size);
    } else if (command == IRR_KISS_CREATE || command == IRR_KISS_DELETE) {
        describe_title(description, request->block + IRR_KISS_HANDLE_KEY,
                       request->block[IRR_KISS_HANDLE_KEY_SIZE]);
    } else if (command == IRR_KISS_WRITE_MEMORY && shape.block_size == 1 &&
               address_of(registers) == IRR_KISS_MENU_ADDRESS &&
               request->block[0] < IRR_COUNT(states)) {
        irr_describe(description, ": the menu's state is \"%s\"", states[request->block[0]]);
    }
}

void irr_kiss_describe_answer(irr_description_t *description, const uint8_t *request,
                              const irr_kiss_message_t *answer)
{
    irr_kiss_shape_t shape = irr_kiss_answer_shape(request);
    bool failed = answer->registers[IRR_KISS_F] & IRR_KISS_CARRY;
    if (shape.has_registers) {
        irr_describe_bool(description, "failed", failed);
    }
    if (request[IRR_KISS_A] == IRR_KISS_FIND) {
        irr_describe(description, failed ? "has no such file" : "has that file already");
    } else if (request[IRR_KISS_A] == IRR_KISS_CREATE) {
        irr_describe(description, failed ? "has no room for the file" : "has room for the file");
    } else if (shape.has_registers) {
        irr_describe(description, failed ? "could not do it" : "has done it");
    } else if (!memcmp(answer->block + IRR_KISS_MARKER_TEXT, IRR_KISS_MENU_TEXT,
                       strlen(IRR_KISS_MENU_TEXT))) {
        irr_describe(description, "is the GB KISS menu");
    } else {
        irr_describe(description, "what the other side asked to read");
    }
}
