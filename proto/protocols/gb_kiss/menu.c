#include "proto/protocols/gb_kiss/menu.h"

#include <string.h>

/* Where a cartridge would keep the handle and the file. The other side makes no use of either. */
#define HANDLE_ADDRESS 0xC500
#define FILE_ADDRESS 0xA008

enum {
    READ_MARKER,
    SAY_STARTED,
    REOPEN,
    FIND,
    SAY_WRITING,
    CREATE,
    CHECK_PARTNER,
    SEEK_HISTORY,
    WRITE,
    SEEK_CODE,
    WRITE_CODE,
    SAY_STATE,
    CLOSE,
    OVER,
    DELETE,
};

static size_t key_end(const irr_kiss_sender_t *sender)
{
    return IRR_KISS_FILE_KEY + sender->file[IRR_KISS_FILE_KEY_SIZE];
}

static size_t head_size(const irr_kiss_sender_t *sender)
{
    return irr_kiss_head_size(sender->file[IRR_KISS_FILE_FLAGS],
                              sender->file[IRR_KISS_FILE_KEY_SIZE]);
}

/* The history is one block, and the body starts a new one. */
static size_t next_block_size(const irr_kiss_sender_t *sender)
{
    size_t end = sender->sent < head_size(sender) ? head_size(sender) : sender->size;
    return (size_t)irr_min((int64_t)(end - sender->sent), IRR_KISS_MAX_BLOCK_BYTES);
}

static irr_kiss_message_t with_block(uint8_t command, const uint8_t *block, size_t size)
{
    irr_kiss_message_t request = irr_kiss_registers(0, command, 0, 0, (uint16_t)size);
    memcpy(request.block, block, size);
    return request;
}

static irr_kiss_message_t read_marker(uint16_t size)
{
    return irr_kiss_registers(0, IRR_KISS_READ_MEMORY, IRR_KISS_MENU_ADDRESS, 0, size);
}

static irr_kiss_message_t seek(const irr_kiss_sender_t *sender, size_t position)
{
    return irr_kiss_registers(0, IRR_KISS_SEEK, 0, (uint16_t)(position - head_size(sender)), 0);
}

static irr_kiss_message_t create(const irr_kiss_sender_t *sender)
{
    irr_kiss_message_t request = irr_kiss_registers(
        0, IRR_KISS_CREATE, 0, (uint16_t)(sender->size - head_size(sender)),
        (uint16_t)(sender->file[IRR_KISS_FILE_FLAGS] << 8 | sender->marker[IRR_KISS_MARKER_SLOT]));
    memcpy(request.block, sender->handle, sizeof request.block);
    request.block[IRR_KISS_HANDLE_CODE] = IRR_KISS_INCOMPLETE;
    return request;
}

static irr_kiss_message_t present_request(const irr_kiss_sender_t *sender)
{
    const uint8_t *file = sender->file;
    switch (sender->step) {
    case READ_MARKER:
        return read_marker(IRR_KISS_MARKER_BYTES);
    case SAY_STARTED:
        return irr_kiss_state_request(IRR_KISS_STATE_STARTED);
    case FIND:
        return with_block(IRR_KISS_FIND, file + IRR_KISS_FILE_KEY, file[IRR_KISS_FILE_KEY_SIZE]);
    case DELETE:
        return with_block(IRR_KISS_DELETE, sender->handle, sizeof sender->handle);
    case SAY_WRITING:
        return irr_kiss_state_request(IRR_KISS_STATE_WRITING);
    case CREATE:
        return create(sender);
    case CHECK_PARTNER:
        return read_marker(2);
    case SEEK_HISTORY:
        return seek(sender, key_end(sender));
    case WRITE:
        return with_block(IRR_KISS_WRITE_FILE, file + sender->sent, next_block_size(sender));
    case SEEK_CODE:
        return seek(sender, IRR_KISS_FILE_CODE);
    case WRITE_CODE:
        return with_block(IRR_KISS_WRITE_FILE, file + IRR_KISS_FILE_CODE, 1);
    case SAY_STATE:
        return irr_kiss_state_request(sender->state);
    default:
        return irr_kiss_registers(0, IRR_KISS_CLOSE, 0, 0, 0);
    }
}

bool irr_kiss_sender_request(const irr_kiss_sender_t *sender, irr_kiss_message_t *request)
{
    *request = present_request(sender);
    return sender->step != OVER;
}

static int conclude(irr_kiss_sender_t *sender, irr_kiss_menu_state_t state)
{
    sender->state = state;
    /* Left in the state of writing, the receiver deletes what it has of the file. */
    return state == IRR_KISS_STATE_FAILED ? CLOSE : SAY_STATE;
}

static int step_after_marker(irr_kiss_sender_t *sender, const uint8_t *marker)
{
    memcpy(sender->marker, marker, sizeof sender->marker);
    bool ready =
        marker[IRR_KISS_MARKER_STATE] == IRR_KISS_STATE_READY &&
        !memcmp(marker + IRR_KISS_MARKER_TEXT, IRR_KISS_MENU_TEXT, strlen(IRR_KISS_MENU_TEXT));
    return ready ? SAY_STARTED : conclude(sender, IRR_KISS_STATE_WRONG_PROGRAM);
}

static int next_step(irr_kiss_sender_t *sender, const irr_kiss_message_t *answer)
{
    bool failed = answer->registers[IRR_KISS_F] & IRR_KISS_CARRY;
    if (sender->step >= SEEK_HISTORY && sender->step <= WRITE_CODE && failed) {
        return conclude(sender, IRR_KISS_STATE_FAILED);
    }
    switch (sender->step) {
    case READ_MARKER:
        return step_after_marker(sender, answer->block);
    case FIND:
        memcpy(sender->handle, answer->block, sizeof sender->handle);
        return failed             ? SAY_WRITING
               : sender->replaces ? DELETE
                                  : conclude(sender, IRR_KISS_STATE_DECLINED);
    case DELETE:
        sender->replaces = false; /* one that is found again cannot be deleted */
        return FIND;
    case CREATE:
        sender->sent = key_end(sender);
        return failed ? conclude(sender, IRR_KISS_STATE_NO_ROOM) : CHECK_PARTNER;
    case CHECK_PARTNER:
        if (answer->block[IRR_KISS_MARKER_NONCE] != sender->marker[IRR_KISS_MARKER_NONCE]) {
            return conclude(sender, IRR_KISS_STATE_FAILED);
        }
        return sender->sent < head_size(sender) ? SEEK_HISTORY
               : sender->sent < sender->size    ? WRITE
                                                : SEEK_CODE;
    case WRITE:
        sender->sent += next_block_size(sender);
        return sender->sent < sender->size ? WRITE : SEEK_CODE;
    case WRITE_CODE:
        return conclude(sender, IRR_KISS_STATE_DONE);
    default:
        return sender->step + 1;
    }
}

void irr_kiss_sender_answer(irr_kiss_sender_t *sender, const irr_kiss_message_t *answer)
{
    sender->step = next_step(sender, answer);
}

/* ---- Receiving ---- */

void irr_kiss_receiver_init(irr_kiss_receiver_t *receiver, uint8_t nonce)
{
    memset(receiver, 0, sizeof *receiver);
    receiver->marker[IRR_KISS_MARKER_NONCE] = nonce;
    memcpy(receiver->marker + IRR_KISS_MARKER_TEXT, IRR_KISS_MENU_TEXT, strlen(IRR_KISS_MENU_TEXT));
}

static irr_kiss_message_t failure(void)
{
    return irr_kiss_registers(0x80 | IRR_KISS_CARRY, 0, HANDLE_ADDRESS, 0, 0);
}

/* The caller hands this handle back as the name of the new file. */
static irr_kiss_message_t answer_find(const uint8_t *key, size_t size)
{
    irr_kiss_message_t answer = failure();
    if (size <= IRR_KISS_MAX_KEY_BYTES) {
        answer.block[IRR_KISS_HANDLE_KEY_SIZE] = (uint8_t)size;
        memcpy(answer.block + IRR_KISS_HANDLE_KEY, key, size);
    }
    return answer;
}

static irr_kiss_message_t answer_create(irr_kiss_receiver_t *receiver,
                                        const irr_kiss_message_t *request)
{
    uint8_t flags = request->registers[IRR_KISS_B];
    size_t key_size = request->block[IRR_KISS_HANDLE_KEY_SIZE];
    size_t body_size = irr_kiss_pair(request->registers, IRR_KISS_DE);
    if (irr_kiss_check_head(flags, key_size, body_size)) {
        return failure();
    }
    receiver->position = receiver->head_size = irr_kiss_head_size(flags, key_size);
    receiver->size = receiver->head_size + body_size;
    uint8_t header[] = {(uint8_t)receiver->size, (uint8_t)(receiver->size >> 8), flags,
                        request->block[IRR_KISS_HANDLE_CODE], (uint8_t)key_size};
    memcpy(receiver->file, header, sizeof header);
    memcpy(receiver->file + sizeof header, request->block + IRR_KISS_HANDLE_KEY, key_size);

    irr_kiss_message_t answer = irr_kiss_registers(0x80, 0, HANDLE_ADDRESS, 0, 0);
    answer.block[0] = FILE_ADDRESS & 0xFF;
    answer.block[1] = FILE_ADDRESS >> 8;
    memcpy(answer.block + IRR_KISS_HANDLE_FLAGS - IRR_KISS_FILE_FLAGS, receiver->file,
           sizeof header + key_size);
    return answer;
}

irr_kiss_message_t irr_kiss_receiver_answer(irr_kiss_receiver_t *receiver,
                                            const irr_kiss_message_t *request)
{
    const uint8_t *registers = request->registers;
    size_t count = irr_kiss_request_shape(registers).block_size;
    size_t position = (uint16_t)(receiver->head_size + irr_kiss_pair(registers, IRR_KISS_DE));
    irr_kiss_message_t answer = {0};
    switch (registers[IRR_KISS_A]) {
    case IRR_KISS_READ_MEMORY:
        if (irr_kiss_pair(registers, IRR_KISS_HL) == IRR_KISS_MENU_ADDRESS) {
            memcpy(answer.block, receiver->marker, sizeof receiver->marker);
        }
        return answer;
    case IRR_KISS_WRITE_MEMORY:
        if (irr_kiss_pair(registers, IRR_KISS_DE) == IRR_KISS_MENU_ADDRESS) {
            receiver->marker[IRR_KISS_MARKER_STATE] = request->block[0];
        }
        return answer;
    case IRR_KISS_FIND:
        return answer_find(request->block, count);
    case IRR_KISS_CREATE:
        return answer_create(receiver, request);
    case IRR_KISS_SEEK:
        if (registers[IRR_KISS_B] != 0 || position > receiver->size) {
            return failure();
        }
        receiver->position = position;
        return irr_kiss_seek_status(position, receiver->head_size);
    case IRR_KISS_WRITE_FILE:
        if (count > receiver->size - receiver->position) {
            return failure();
        }
        memcpy(receiver->file + receiver->position, request->block, count);
        receiver->position += count;
        return irr_kiss_write_status(count);
    default:
        return irr_kiss_answer_shape(registers).has_registers ? failure() : answer;
    }
}
