#include "tests/protocols/gb_kiss/model.h"

#include <string.h>

#define CYCLES IRR_GB_CYCLES
#define SYNC_LIMIT_NS CYCLES(255 * 88)
#define BIT_LIMIT_NS CYCLES(255 * 36)
/* What the cartridge was seen to read at every phase of its sampling. Between them it is wrong. */
#define MOST_ZERO_NS CYCLES(500)
#define MOST_DATA_ZERO_NS CYCLES(576)
#define LEAST_ONE_NS CYCLES(680)
#define MOST_ONE_NS CYCLES(916)
#define LEAST_STOP_NS CYCLES(1076)
#define COMMAND_GAP_NS (12 * IRR_MS)
#define REDRAW_NS (250 * IRR_MS)

/* Every routine leaves its result in `ok`. This leaves the one that we are in if it is bad. */
#define TRY(call)             \
    do {                      \
        ROUTINE_AWAIT(call);  \
        if (!self->ok) {      \
            ROUTINE_RETURN(); \
        }                     \
    } while (0)

static bool cancelled(kiss_model_t *self)
{
    self->ok = self->model.now_ns < self->cancel_ns && !model_sees_b(&self->model);
    return !self->ok;
}

static bool delay(kiss_model_t *self, int64_t duration_ns)
{
    ROUTINE_BEGIN(self->at.pulse);
    self->time_ns = self->model.now_ns;
    ROUTINE_AWAIT(model_reached(&self->model, self->time_ns + duration_ns));
    ROUTINE_END();
}

static bool await(kiss_model_t *self, bool light, int64_t limit_ns)
{
    ROUTINE_BEGIN(self->at.pulse);
    self->time_ns = self->model.now_ns;
    ROUTINE_AWAIT(model_saw(&self->model, light, self->time_ns + limit_ns));
    self->ok = self->model.sees_light == light;
    self->model.led &= self->ok;
    ROUTINE_END();
}

static bool pulse(kiss_model_t *self, int light, int period)
{
    ROUTINE_BEGIN(self->at.pulse);
    self->time_ns = self->model.now_ns;
    self->model.led = true;
    ROUTINE_AWAIT(model_reached(&self->model, self->time_ns + CYCLES(light)));
    self->model.led = false;
    ROUTINE_AWAIT(model_reached(&self->model, self->time_ns + CYCLES(period)));
    ROUTINE_END();
}

/* From the pulse that is lit to the next one's rise, which leaves the period in `time_ns`. */
static bool time_period(kiss_model_t *self)
{
    model_t *model = &self->model;
    ROUTINE_BEGIN(self->at.pulse);
    self->rise_ns = model->now_ns;
    ROUTINE_AWAIT(model_saw(model, false, self->rise_ns + BIT_LIMIT_NS));
    ROUTINE_AWAIT(model_saw(model, true, self->rise_ns + BIT_LIMIT_NS));
    self->time_ns = model->now_ns - self->rise_ns;
    self->ok = self->time_ns < BIT_LIMIT_NS;
    ROUTINE_END();
}

/* ---- Frames ---- */

static bool send_frame(kiss_model_t *self, uint8_t byte, bool is_handshake)
{
    ROUTINE_BEGIN(self->at.byte);
    if (!is_handshake) {
        ROUTINE_AWAIT(delay(self, CYCLES(150)));
        self->model.led = true;
        TRY(await(self, true, SYNC_LIMIT_NS));
        ROUTINE_AWAIT(delay(self, CYCLES(150)));
        self->model.led = false;
        TRY(await(self, false, SYNC_LIMIT_NS));
        ROUTINE_AWAIT(delay(self, CYCLES(180)));
    }
    for (self->bit = 0; self->bit < 8; self->bit++) {
        ROUTINE_AWAIT(byte << self->bit & 0x80 ? pulse(self, 300, 716) : pulse(self, 172, 460));
    }
    ROUTINE_AWAIT(!is_handshake || pulse(self, 572, 1220));
    ROUTINE_AWAIT(pulse(self, 172, 460));
    self->ok = true;
    ROUTINE_END();
}

static bool receive_data_frame(kiss_model_t *self)
{
    ROUTINE_BEGIN(self->at.byte);
    TRY(await(self, true, SYNC_LIMIT_NS));
    ROUTINE_AWAIT(delay(self, CYCLES(96)));
    self->model.led = true;
    TRY(await(self, false, SYNC_LIMIT_NS));
    ROUTINE_AWAIT(delay(self, CYCLES(100)));
    self->model.led = false;
    TRY(await(self, true, BIT_LIMIT_NS));
    for (self->bit = 0; self->bit < 8; self->bit++) {
        TRY(time_period(self));
        if (self->time_ns > MOST_DATA_ZERO_NS && self->time_ns < LEAST_ONE_NS) {
            self->ok = false;
            ROUTINE_RETURN();
        }
        self->byte = (uint8_t)(self->byte << 1 | (self->time_ns >= LEAST_ONE_NS));
    }
    TRY(await(self, false, SYNC_LIMIT_NS));
    ROUTINE_AWAIT(delay(self, CYCLES(200)));
    ROUTINE_END();
}

/* Keeps the latest eight bits when a stop comes. Leaves 0 in `byte` if none does. */
static bool receive_handshake_frame(kiss_model_t *self)
{
    ROUTINE_BEGIN(self->at.byte);
    self->byte = 0;
    ROUTINE_AWAIT(await(self, true, BIT_LIMIT_NS));
    while (self->ok) {
        ROUTINE_AWAIT(time_period(self));
        int64_t period_ns = self->time_ns;
        if (period_ns >= LEAST_STOP_NS) {
            break;
        }
        bool one = period_ns >= LEAST_ONE_NS && period_ns <= MOST_ONE_NS;
        self->byte = one || period_ns <= MOST_ZERO_NS ? (uint8_t)(self->byte << 1 | one) : 0;
    }
    if (!self->ok) {
        self->byte = 0;
        ROUTINE_RETURN();
    }
    ROUTINE_AWAIT(await(self, false, SYNC_LIMIT_NS));
    ROUTINE_AWAIT(delay(self, CYCLES(360)));
    ROUTINE_END();
}

/* ---- Handshakes, which only the B button cuts short, and blocks ---- */

static bool start_handshake(kiss_model_t *self)
{
    ROUTINE_BEGIN(self->at.block);
    while (!cancelled(self)) {
        ROUTINE_AWAIT(delay(self, CYCLES(160)));
        ROUTINE_AWAIT(send_frame(self, 0xAA, true));
        ROUTINE_AWAIT(receive_handshake_frame(self));
        if (self->byte == 0x55 && !model_sees_b(&self->model)) {
            ROUTINE_AWAIT(send_frame(self, 0xC3, true));
            ROUTINE_AWAIT(receive_handshake_frame(self));
            if (self->byte == 0x3C && !model_sees_b(&self->model)) {
                break;
            }
        }
    }
    ROUTINE_END();
}

static bool answer_handshake(kiss_model_t *self)
{
    ROUTINE_BEGIN(self->at.block);
    while (!cancelled(self)) {
        ROUTINE_AWAIT(receive_handshake_frame(self));
        if (self->byte == 0xAA) {
            ROUTINE_AWAIT(send_frame(self, 0x55, true));
            ROUTINE_AWAIT(receive_handshake_frame(self));
            if (self->byte == 0xC3 && !model_sees_b(&self->model)) {
                ROUTINE_AWAIT(send_frame(self, 0x3C, true));
                break;
            }
        }
    }
    ROUTINE_END();
}

static bool send_block(kiss_model_t *self, const uint8_t *data, size_t size)
{
    ROUTINE_BEGIN(self->at.block);
    self->sum = 0;
    for (self->index = 0; self->index < size; self->index++) {
        self->sum -= data[self->index];
        TRY(send_frame(self, data[self->index], false));
    }
    ROUTINE_AWAIT(size == 0 || send_frame(self, self->sum, false));
    ROUTINE_END();
}

static bool receive_block(kiss_model_t *self, uint8_t *data, size_t size)
{
    ROUTINE_BEGIN(self->at.block);
    self->sum = 0;
    for (self->index = 0; self->index < size; self->index++) {
        TRY(receive_data_frame(self));
        data[self->index] = self->byte;
        self->sum -= self->byte;
    }
    if (size > 0) {
        TRY(receive_data_frame(self));
        self->ok = self->byte == self->sum;
    }
    ROUTINE_END();
}

/* ---- Calling ---- */

static bool call(kiss_model_t *self)
{
    const uint8_t *registers = self->request.registers;
    irr_kiss_shape_t shape = irr_kiss_answer_shape(registers);
    ROUTINE_BEGIN(self->at.message);
    self->answer = (irr_kiss_message_t){0};
    ROUTINE_AWAIT(delay(self, COMMAND_GAP_NS));
    TRY(start_handshake(self));
    ROUTINE_AWAIT(send_frame(self, 'H', false));
    ROUTINE_AWAIT(send_frame(self, 'u', false));
    TRY(send_block(self, registers, 8));
    TRY(send_block(self, self->request.block, irr_kiss_request_shape(registers).block_size));
    if (irr_kiss_is_echoed(registers)) {
        TRY(receive_data_frame(self));
        self->ok = self->byte == self->sum;
    } else if (irr_kiss_is_answered(registers)) {
        TRY(answer_handshake(self));
        TRY(receive_block(self, self->answer.registers, shape.has_registers ? 8 : 0));
        TRY(receive_block(self, self->answer.block, shape.block_size));
    }
    ROUTINE_END();
}

static bool send_file(kiss_model_t *self)
{
    ROUTINE_BEGIN(self->at.program);
    ROUTINE_AWAIT(model_reached(&self->model, self->start_ns));
    while (irr_kiss_sender_request(&self->sender, &self->request)) {
        ROUTINE_AWAIT(call(self));
        /* The menu does not look at how its writes to the marker and its closes went. */
        if (!self->ok && irr_kiss_is_answered(self->request.registers)) {
            ROUTINE_RETURN();
        }
        irr_kiss_sender_answer(&self->sender, &self->answer);
    }
    self->ok = self->sender.state == IRR_KISS_STATE_DONE;
    ROUTINE_END();
}

static bool run_script(kiss_model_t *self)
{
    ROUTINE_BEGIN(self->at.program);
    ROUTINE_AWAIT(model_reached(&self->model, self->start_ns));
    for (self->done = 0; self->done < self->script_size; self->done++) {
        self->request = self->script[self->done];
        TRY(call(self));
        self->answers[self->done] = self->answer;
    }
    ROUTINE_END();
}

/* ---- Listening ---- */

static void access_memory(kiss_model_t *self)
{
    const uint8_t *registers = self->request.registers;
    uint8_t command = registers[IRR_KISS_A];
    bool writes = irr_kiss_is_echoed(registers);
    bool in_ram = command == IRR_KISS_READ_RAM || command == IRR_KISS_WRITE_RAM;
    size_t address = irr_kiss_pair(registers, writes ? IRR_KISS_DE : IRR_KISS_HL);
    for (size_t i = 0; i < (registers[IRR_KISS_C] ? registers[IRR_KISS_C] : 256U); i++) {
        uint8_t *byte = in_ram ? &self->ram[(address + i) % KISS_MODEL_RAM_BYTES]
                               : &self->memory[(address + i) % KISS_MODEL_MEMORY_BYTES];
        self->answer.block[i] = *byte = writes ? self->request.block[i] : *byte;
    }
}

static void carry_out(kiss_model_t *self)
{
    uint8_t command = self->request.registers[IRR_KISS_A];
    if (self->obeyed_count < KISS_MODEL_MAX_SCRIPT) {
        self->obeyed[self->obeyed_count++] = command;
    }
    self->answer = irr_kiss_receiver_answer(&self->receiver, &self->request);
    if (command == IRR_KISS_FIND && self->has_namesake) {
        self->answer.registers[IRR_KISS_F] = 0x80;
        self->answer.block[1] = 0xB0;
    } else if (command == IRR_KISS_DELETE) {
        self->has_namesake = false;
        self->answer.registers[IRR_KISS_F] = 0x80;
    } else if (command == IRR_KISS_CREATE && self->is_full) {
        self->receiver.size = 0;
        self->answer.registers[IRR_KISS_F] = 0x90;
    } else if (command >= IRR_KISS_READ_MEMORY && command <= IRR_KISS_WRITE_RAM &&
               command != IRR_KISS_WRITE_FILE &&
               (self->role == KISS_OBEY || command == IRR_KISS_WRITE_RAM)) {
        access_memory(self);
    }
    if (irr_kiss_answer_shape(self->request.registers).is_handle) {
        self->answer.block[IRR_KISS_MAX_BLOCK_BYTES - 1] = 0x5A; /* stale memory */
    }
}

static bool listen(kiss_model_t *self)
{
    const uint8_t *registers = self->request.registers;
    ROUTINE_BEGIN(self->at.message);
    for (;;) {
        TRY(answer_handshake(self));
        ROUTINE_AWAIT(receive_data_frame(self));
        if (!self->ok || self->byte != 'H') {
            continue;
        }
        ROUTINE_AWAIT(receive_data_frame(self));
        if (!self->ok || self->byte != 'u') {
            continue;
        }
        TRY(receive_block(self, self->request.registers, 8));
        ROUTINE_AWAIT(
            receive_block(self, self->request.block, irr_kiss_request_shape(registers).block_size));
        if (!self->ok) {
            continue;
        }
        carry_out(self);
        if (registers[IRR_KISS_A] == IRR_KISS_CLOSE) {
            break;
        }
        ROUTINE_AWAIT(!irr_kiss_is_echoed(registers) || send_frame(self, self->sum, false));
        if (irr_kiss_is_answered(registers)) {
            TRY(start_handshake(self));
            ROUTINE_AWAIT(send_block(self, self->answer.registers,
                                     irr_kiss_answer_shape(registers).has_registers ? 8 : 0));
            ROUTINE_AWAIT(
                send_block(self, self->answer.block, irr_kiss_answer_shape(registers).block_size));
        }
    }
    ROUTINE_END();
}

static bool receive(kiss_model_t *self)
{
    const uint8_t *state = &self->receiver.marker[IRR_KISS_MARKER_STATE];
    ROUTINE_BEGIN(self->at.program);
    ROUTINE_AWAIT(model_reached(&self->model, self->start_ns));
    ROUTINE_AWAIT(listen(self));
    if (self->role == KISS_OBEY) {
        ROUTINE_RETURN();
    }
    if (self->ok && *state == IRR_KISS_STATE_STARTED) {
        ROUTINE_AWAIT(delay(self, REDRAW_NS));
        ROUTINE_AWAIT(listen(self));
    }
    if (*state == IRR_KISS_STATE_WRITING) {
        self->receiver.size = 0;
    }
    self->ok = self->ok && *state == IRR_KISS_STATE_DONE;
    ROUTINE_END();
}

static void run(model_t *model)
{
    kiss_model_t *self = (kiss_model_t *)model;
    bool over = self->role == KISS_SEND_FILE    ? send_file(self)
                : self->role == KISS_RUN_SCRIPT ? run_script(self)
                                                : receive(self);
    if (over) {
        model->outcome = self->ok ? MODEL_SUCCEEDED : MODEL_FAILED;
    }
}

void kiss_model_return(kiss_model_t *model)
{
    bool calls = model->role == KISS_SEND_FILE || model->role == KISS_RUN_SCRIPT;
    model->model.outcome = MODEL_RUNNING;
    model->model.wake_ns = model->model.now_ns;
    model->start_ns = model->model.now_ns + (calls ? 50 * IRR_MS : 0);
    model->cancel_ns = IRR_NEVER;
    model->sender = (irr_kiss_sender_t){model->sender.file, model->sender.size};
    irr_kiss_receiver_init(&model->receiver, 0x7C);
    model->receiver.marker[IRR_KISS_MARKER_SLOT] = 1;
}

void kiss_model_init(kiss_model_t *model, kiss_role_t role, const uint8_t *file, size_t size)
{
    memset(model, 0, sizeof *model);
    model->model = (model_t){.run = run, .size = sizeof *model};
    model->role = role;
    model->sender = (irr_kiss_sender_t){file, size};
    kiss_model_return(model);
}
