#include "proto/protocols/gb_kiss/conversation.h"

#include "proto/protocols/gb_kiss/meaning.h"

#include <string.h>

/* Where a listener keeps the open handle and the block that it received. */
#define HANDLE_ADDRESS 0xC500
#define BLOCK_ADDRESS 0xC400

typedef struct {
    uint8_t command;
    uint16_t address, size;
    bool is_last;
} access_t;

struct irr_kiss_program {
    const char *name;
    uint16_t marker_address, marker_size;
    size_t text_offset; /* the bytes before the text are 0, but for the menu's nonce */
    const char *text;
    access_t accesses[2];
    bool only_gives; /* the listener gives up nothing, so there is nothing to commit */
};

#define READ IRR_KISS_READ_MEMORY
#define WRITE IRR_KISS_WRITE_MEMORY

static const irr_kiss_program_t programs[] = {
    {"the GB KISS menu", IRR_KISS_MENU_ADDRESS, IRR_KISS_MARKER_BYTES, IRR_KISS_MARKER_TEXT,
     IRR_KISS_MENU_TEXT},
    {"Kiss Mail", 0xC6D5, 10, 1, "KISS-MAIL", {{WRITE, 0xC6D5, 10}, {WRITE, 0xC600, 153, true}}},
    {"Kiss-Mon", 0xCC9C, 2, 0, "MT", {{READ, 0xCC9E, 14}, {WRITE, 0xCCAC, 14, true}}},
    {"Kiss-Mon 2", 0xC860, 2, 0, "k2", {{READ, 0xC862, 160}, {WRITE, 0xC902, 160, true}}},
    {"Bakechu Relay", 0xCCC1, 2, 0, "BK", {{WRITE, 0xCCD2, 5, true}}},
    /* It has no marker: the first half of the map stands in for one. */
    {"Nectaris", 0xD000, 256, 0, "", {{READ, 0xD100, 256}}, true},
};
static const irr_kiss_program_t *const menu = &programs[0];

irr_kiss_message_t irr_kiss_state_request(irr_kiss_menu_state_t state)
{
    irr_kiss_message_t request =
        irr_kiss_registers(0, WRITE, IRR_KISS_MENU_ADDRESS, IRR_KISS_MENU_ADDRESS, 1);
    request.block[0] = (uint8_t)state;
    return request;
}

irr_kiss_message_t irr_kiss_seek_status(size_t position, size_t head_size)
{
    return irr_kiss_registers(0xC0, 0, HANDLE_ADDRESS, (uint16_t)(position - head_size),
                              (uint16_t)head_size);
}

irr_kiss_message_t irr_kiss_write_status(size_t count)
{
    return irr_kiss_registers(0x80, 0, HANDLE_ADDRESS, (uint16_t)(BLOCK_ADDRESS + count),
                              (uint16_t)count);
}

const char *irr_kiss_program_name(const irr_kiss_conversation_t *conversation)
{
    return conversation->program ? conversation->program->name : NULL;
}

static bool accesses(const uint8_t *request, access_t access)
{
    bool reads = access.command == READ;
    irr_kiss_shape_t shape =
        reads ? irr_kiss_answer_shape(request) : irr_kiss_request_shape(request);
    return access.size > 0 && request[IRR_KISS_A] == access.command &&
           shape.block_size == access.size &&
           irr_kiss_pair(request, reads ? IRR_KISS_HL : IRR_KISS_DE) == access.address;
}

static bool checks_partner(const uint8_t *request)
{
    return accesses(request, (access_t){READ, IRR_KISS_MENU_ADDRESS, 2});
}

/* ---- Requests. Each of these returns NULL, or what to add to the request's name. ---- */

static const char out_of_turn[] = ", out of turn";
static const char unknown[] = ", which is no part of a known conversation";

static const char *follow_state(irr_kiss_conversation_t *self, uint8_t state)
{
    if (state == IRR_KISS_STATE_STARTED && self->stage == IRR_KISS_AT_MENU) {
        self->stage = IRR_KISS_STARTED;
    } else if (state == IRR_KISS_STATE_WRITING && self->stage == IRR_KISS_ABSENT) {
        /* A listener that stops in this state deletes its open file, which must be none of its own.
         */
        self->stage = IRR_KISS_CREATING;
    } else if (self->stage < IRR_KISS_WRITING &&
               (state == IRR_KISS_STATE_FAILED || state == IRR_KISS_STATE_NO_ROOM ||
                state == IRR_KISS_STATE_WRONG_PROGRAM || state == IRR_KISS_STATE_DECLINED)) {
        self->stage = IRR_KISS_GIVEN_UP;
        self->given_up_with = state;
    } else {
        return out_of_turn;
    }
    return NULL;
}

static const char *follow_find(irr_kiss_conversation_t *self, const irr_kiss_message_t *request)
{
    size_t size = irr_kiss_request_shape(request->registers).block_size;
    if (self->stage != IRR_KISS_SEARCHING) {
        return out_of_turn;
    }
    if (size > IRR_KISS_MAX_KEY_BYTES) {
        return " whose name is too long";
    }
    if (self->deleted && (size != self->key_size || memcmp(self->key, request->block, size) != 0)) {
        return " other than the one that was deleted";
    }
    self->key_size = size;
    memcpy(self->key, request->block, size);
    return NULL;
}

static bool names_key(const irr_kiss_conversation_t *self, const uint8_t *handle)
{
    return handle[IRR_KISS_HANDLE_KEY_SIZE] == self->key_size &&
           !memcmp(handle + IRR_KISS_HANDLE_KEY, self->key, self->key_size);
}

static const char *follow_delete(irr_kiss_conversation_t *self, const uint8_t *handle)
{
    if (self->stage != IRR_KISS_FOUND) {
        return out_of_turn;
    }
    if (memcmp(handle, self->found, sizeof self->found) != 0) {
        return " other than the one being replaced";
    }
    self->stage = IRR_KISS_SEARCHING;
    self->deleted = true;
    return NULL;
}

static const char *follow_create(irr_kiss_conversation_t *self, const irr_kiss_message_t *request)
{
    uint8_t flags = request->registers[IRR_KISS_B];
    size_t body_size = irr_kiss_pair(request->registers, IRR_KISS_DE);
    if (self->stage != IRR_KISS_CREATING) {
        return out_of_turn;
    }
    /* If there is no room, the handle's location stays open, and is deleted at the next close. */
    if (irr_kiss_pair(request->block, 0) != 0 || !names_key(self, request->block) ||
        request->block[IRR_KISS_HANDLE_CODE] != IRR_KISS_INCOMPLETE ||
        request->registers[IRR_KISS_C] != self->marker[IRR_KISS_MARKER_SLOT]) {
        return " other than the one announced";
    }
    if (irr_kiss_check_head(flags, self->key_size, body_size)) {
        return " whose size, title or flags are out of range";
    }
    self->position = self->filled = self->head_size = irr_kiss_head_size(flags, self->key_size);
    self->size = self->head_size + body_size;
    return NULL;
}

static const char *follow_seek(irr_kiss_conversation_t *self, const uint8_t *request)
{
    size_t position = (uint16_t)(self->head_size + irr_kiss_pair(request, IRR_KISS_DE));
    if (request[IRR_KISS_B] != 0 ||
        (position != IRR_KISS_FILE_CODE && position != IRR_KISS_FILE_KEY + self->key_size)) {
        return " to neither its history nor its cartridge code";
    }
    self->position = position;
    return NULL;
}

static const char *follow_write(irr_kiss_conversation_t *self, size_t count)
{
    if (self->position == IRR_KISS_FILE_CODE) {
        self->stage = IRR_KISS_COMPLETE;
        return count == 1 && self->filled == self->size ? NULL : ", over its header";
    }
    self->position += count;
    self->filled = (size_t)irr_max((int64_t)self->filled, (int64_t)self->position);
    return self->position <= self->size ? NULL : ", past its end";
}

static const char *follow_menu(irr_kiss_conversation_t *self, const irr_kiss_message_t *request)
{
    const uint8_t *registers = request->registers;
    bool writing = self->stage == IRR_KISS_WRITING;
    switch (registers[IRR_KISS_A]) {
    case IRR_KISS_FIND:
        return follow_find(self, request);
    case IRR_KISS_DELETE:
        return follow_delete(self, request->block);
    case IRR_KISS_CREATE:
        return follow_create(self, request);
    case IRR_KISS_SEEK:
        return writing ? follow_seek(self, registers) : out_of_turn;
    case IRR_KISS_WRITE_FILE:
        return writing ? follow_write(self, irr_kiss_request_shape(registers).block_size)
                       : out_of_turn;
    default:
        if (accesses(registers, (access_t){WRITE, IRR_KISS_MENU_ADDRESS, 1})) {
            return follow_state(self, request->block[0]);
        }
        return checks_partner(registers) ? NULL : unknown;
    }
}

static const char *follow_game(irr_kiss_conversation_t *self, const uint8_t *request)
{
    for (size_t i = 0; i < IRR_COUNT(self->program->accesses); i++) {
        if (accesses(request, self->program->accesses[i])) {
            self->stage = self->program->accesses[i].is_last ? IRR_KISS_COMPLETE : self->stage;
            self->is_read_out = self->program->only_gives;
            return NULL;
        }
    }
    return unknown;
}

static const char *follow(irr_kiss_conversation_t *self, const irr_kiss_message_t *request)
{
    if (request->registers[IRR_KISS_A] == IRR_KISS_CLOSE) {
        if (self->stage == IRR_KISS_STARTED) {
            self->stage = IRR_KISS_SEARCHING;
        } else {
            *self = (irr_kiss_conversation_t){0};
        }
        return NULL;
    }
    for (const irr_kiss_program_t *program = programs; program < programs + IRR_COUNT(programs);
         program++) {
        if (accesses(request->registers,
                     (access_t){READ, program->marker_address, program->marker_size})) {
            *self = (irr_kiss_conversation_t){.program = program};
            return NULL;
        }
    }
    if (self->stage == IRR_KISS_UNKNOWN) {
        return unknown;
    }
    if (self->stage >= IRR_KISS_GIVEN_UP) {
        return out_of_turn;
    }
    return self->program == menu ? follow_menu(self, request)
                                 : follow_game(self, request->registers);
}

bool irr_kiss_follow_request(irr_kiss_conversation_t *conversation,
                             const irr_kiss_message_t *request, bool one_way,
                             irr_refusal_t *refusal)
{
    const uint8_t *registers = request->registers;
    bool may_be_one_way = !irr_kiss_is_answered(registers) ||
                          registers[IRR_KISS_A] == IRR_KISS_SEEK ||
                          registers[IRR_KISS_A] == IRR_KISS_WRITE_FILE;
    const char *objection = conversation->awaits_answer || (one_way && !may_be_one_way)
                                ? out_of_turn
                                : follow(conversation, request);
    if (objection) {
        char name[80];
        irr_kiss_name_request(registers, name, sizeof name);
        *conversation = (irr_kiss_conversation_t){0};
        return irr_refuse(refusal, "%s%s", name, objection);
    }
    conversation->awaits_answer = !one_way && irr_kiss_is_answered(registers);
    memcpy(conversation->asked, registers, sizeof conversation->asked);
    return true;
}

/* ---- Answers ---- */

static void follow_marker(irr_kiss_conversation_t *self, const uint8_t *marker)
{
    const irr_kiss_program_t *program = self->program;
    memcpy(self->marker, marker, sizeof self->marker);
    if ((program->text_offset == 0 || marker[0] == 0) &&
        !memcmp(marker + program->text_offset, program->text, strlen(program->text))) {
        self->stage = program == menu ? IRR_KISS_AT_MENU : IRR_KISS_PLAYING;
    }
}

void irr_kiss_follow_answer(irr_kiss_conversation_t *conversation, const irr_kiss_message_t *answer)
{
    if (!conversation->awaits_answer) {
        return;
    }
    bool failed = answer->registers[IRR_KISS_F] & IRR_KISS_CARRY;
    conversation->awaits_answer = false;
    if (conversation->stage == IRR_KISS_UNKNOWN) {
        follow_marker(conversation, answer->block);
    } else if (conversation->asked[IRR_KISS_A] == IRR_KISS_FIND) {
        conversation->stage = failed ? IRR_KISS_ABSENT : IRR_KISS_FOUND;
        memcpy(conversation->found, answer->block, sizeof conversation->found);
    } else if (conversation->asked[IRR_KISS_A] == IRR_KISS_CREATE && !failed) {
        conversation->stage = IRR_KISS_WRITING;
    }
}

bool irr_kiss_predict_answer(const irr_kiss_conversation_t *conversation,
                             const irr_kiss_message_t *request, irr_kiss_message_t *answer)
{
    irr_kiss_conversation_t after = *conversation;
    irr_refusal_t refusal;
    const uint8_t *registers = request->registers;
    if (conversation->stage != IRR_KISS_WRITING ||
        !irr_kiss_follow_request(&after, request, false, &refusal)) {
        return false;
    }
    if (registers[IRR_KISS_A] == IRR_KISS_SEEK) {
        *answer = irr_kiss_seek_status(after.position, after.head_size);
    } else if (registers[IRR_KISS_A] == IRR_KISS_WRITE_FILE) {
        *answer = irr_kiss_write_status(irr_kiss_request_shape(registers).block_size);
    } else if (checks_partner(registers)) {
        *answer = (irr_kiss_message_t){
            .block = {IRR_KISS_STATE_WRITING, conversation->marker[IRR_KISS_MARKER_NONCE]}};
    } else {
        return false;
    }
    return true;
}

bool irr_kiss_ending(const irr_kiss_conversation_t *conversation, size_t index,
                     irr_kiss_message_t *request)
{
    size_t close_index = conversation->program == menu ? 1 : 0;
    *request = index < close_index ? irr_kiss_state_request(IRR_KISS_STATE_DONE)
                                   : irr_kiss_registers(0, IRR_KISS_CLOSE, 0, 0, 0);
    return index <= close_index;
}
