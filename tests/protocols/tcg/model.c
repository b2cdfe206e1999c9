#include "tests/protocols/tcg/model.h"

#include <string.h>

#define CELL_NS IRR_GB_CYCLES(440)
#define PULSE_NS IRR_GB_CYCLES(108)
/* The game looks for a cell's pulse for less than the cell lasts. */
#define WINDOW_NS IRR_GB_CYCLES(150)
#define LOOK_NS IRR_GB_CYCLES(9216)
#define LEAD_IN_NS IRR_GB_CYCLES(616)
#define TURN_NS IRR_GB_CYCLES(70)

enum {
    CLOSE = 0,
    READ = 2,
    WRITE = 3,
    CALL = 4
};
enum {
    OWN_HISTORY = 0xC000,
    OTHER_HISTORY = 0xC200,
    OTHER_NAME = 0xC500,
    LIST = 0xC510,
    OWN_NAME = 0xC590,
    OUTCOME = 0xC5EA,
    OWN_IDENTITY = 0xC5EB,
    OTHER_IDENTITY = 0xC5EF,
    VERDICT = 0xC5F3,
    SCRATCH = 0xC400,
};

static uint8_t *memory(tcg_model_t *self, uint16_t address)
{
    if ((unsigned)(address - TCG_MODEL_MEMORY_START) >= TCG_MODEL_MEMORY_BYTES) {
        self->intrusions++;
        address = TCG_MODEL_MEMORY_START + TCG_MODEL_MEMORY_BYTES - 1;
    }
    return &self->memory[address - TCG_MODEL_MEMORY_START];
}

static bool at_time(tcg_model_t *self, int64_t offset_ns)
{
    return model_reached(&self->model, self->time_ns + offset_ns);
}

static bool cancelled(tcg_model_t *self)
{
    self->ok = self->model.now_ns < self->cancel_ns && !model_sees_b(&self->model);
    return !self->ok;
}

/* ---- Bytes. Every routine leaves its result in `ok`. ---- */

static bool send_byte(tcg_model_t *self, uint8_t byte)
{
    ROUTINE_BEGIN(self->at.byte);
    self->time_ns = self->model.now_ns + LEAD_IN_NS;
    for (self->cell = 0; self->cell < 9; self->cell++) {
        ROUTINE_AWAIT(at_time(self, self->cell * CELL_NS));
        self->model.led = self->cell == 0 || !(byte >> (self->cell - 1) & 1);
        ROUTINE_AWAIT(at_time(self, self->cell * CELL_NS + PULSE_NS));
        self->model.led = false;
    }
    ROUTINE_AWAIT(at_time(self, 9 * CELL_NS));
    ROUTINE_END();
}

static bool receive_byte(tcg_model_t *self)
{
    model_t *model = &self->model;
    ROUTINE_BEGIN(self->at.byte);
    self->time_ns = model->now_ns;
    ROUTINE_AWAIT(model_saw(model, true, self->time_ns + LOOK_NS));
    self->byte = 0xFF;
    self->ok = model->sees_light;
    if (!self->ok) {
        ROUTINE_RETURN();
    }
    self->time_ns = model->now_ns;
    for (self->cell = 1; self->cell < 9; self->cell++) {
        ROUTINE_AWAIT(at_time(self, self->cell * CELL_NS - WINDOW_NS));
        ROUTINE_AWAIT(model_saw(model, true, self->time_ns + self->cell * CELL_NS + WINDOW_NS));
        self->byte ^= (uint8_t)(model->sees_light << (self->cell - 1));
    }
    ROUTINE_AWAIT(at_time(self, 9 * CELL_NS + TURN_NS));
    ROUTINE_END();
}

/* The game looks at the B button after each byte. */
static bool send_block(tcg_model_t *self, uint16_t address, uint8_t count)
{
    ROUTINE_BEGIN(self->at.bytes);
    self->sum = 0;
    for (self->index = 0; self->index < (count ? count : 256U); self->index++) {
        self->byte = *memory(self, (uint16_t)(address + self->index));
        self->sum -= self->byte;
        ROUTINE_AWAIT(send_byte(self, self->byte));
        if (cancelled(self)) {
            ROUTINE_RETURN();
        }
    }
    ROUTINE_AWAIT(send_byte(self, self->sum));
    self->model.was_cancelled_invisibly = cancelled(self) && self->is_deciding;
    ROUTINE_END();
}

static bool receive_block(tcg_model_t *self, uint16_t address, uint8_t count)
{
    ROUTINE_BEGIN(self->at.bytes);
    self->sum = 0;
    for (self->index = 0; self->index < (count ? count : 256U); self->index++) {
        ROUTINE_AWAIT(receive_byte(self));
        if (!self->ok) {
            ROUTINE_RETURN();
        }
        *memory(self, (uint16_t)(address + self->index)) = self->byte;
        self->sum -= self->byte;
    }
    ROUTINE_AWAIT(receive_byte(self));
    self->ok = self->byte == self->sum;
    ROUTINE_END();
}

/* ---- Syncs, which only the B button cuts short ---- */

static bool send_sync(tcg_model_t *self, unsigned most)
{
    ROUTINE_BEGIN(self->at.sync);
    for (self->tries = 0; !cancelled(self); self->tries++) {
        if (most && self->tries == most) {
            self->ok = false;
            break;
        }
        ROUTINE_AWAIT(send_byte(self, 0xAA));
        ROUTINE_AWAIT(receive_byte(self));
        if (self->byte == 0x33) {
            break;
        }
    }
    ROUTINE_END();
}

static bool await_sync(tcg_model_t *self, int64_t until_ns)
{
    ROUTINE_BEGIN(self->at.sync);
    while (!cancelled(self)) {
        ROUTINE_AWAIT(receive_byte(self));
        if (self->byte == 0xAA) {
            ROUTINE_AWAIT(send_byte(self, 0x33));
            break;
        }
        if (self->model.now_ns >= until_ns) {
            self->ok = false;
            break;
        }
    }
    ROUTINE_END();
}

/* ---- Transactions ---- */

static bool rest(tcg_model_t *self)
{
    ROUTINE_BEGIN(self->at.byte);
    self->time_ns = self->model.now_ns;
    ROUTINE_AWAIT(at_time(self, self->pause_ns));
    ROUTINE_END();
}

static bool transact(tcg_model_t *self, uint8_t operation, uint16_t from, uint16_t to,
                     uint8_t count)
{
    ROUTINE_BEGIN(self->at.transaction);
    memcpy(memory(self, SCRATCH),
           (uint8_t[]){0x80, operation, from & 0xFF, from >> 8, to & 0xFF, to >> 8, count, 0x78},
           8);
    ROUTINE_AWAIT(send_sync(self, 0));
    if (self->ok) {
        ROUTINE_AWAIT(send_byte(self, 0x49));
        ROUTINE_AWAIT(send_byte(self, 0x52));
        self->is_deciding = operation == CLOSE && !self->leads;
        ROUTINE_AWAIT(send_block(self, SCRATCH, 8));
    }
    if (self->ok && operation == READ) {
        ROUTINE_AWAIT(await_sync(self, IRR_NEVER));
        if (self->ok) {
            ROUTINE_AWAIT(receive_block(self, to, count));
        }
    } else if (self->ok && operation == WRITE) {
        self->is_deciding = to == OUTCOME && self->screen == TCG_SEND_DECK;
        ROUTINE_AWAIT(send_block(self, from, count));
        ROUTINE_AWAIT(!self->ok || receive_byte(self));
        self->ok = self->ok && self->byte == self->sum;
    }
    ROUTINE_AWAIT(rest(self));
    ROUTINE_END();
}

static bool close_link(tcg_model_t *self)
{
    return transact(self, CLOSE, OWN_IDENTITY, OUTCOME, 1);
}

static bool receive_command(tcg_model_t *self)
{
    ROUTINE_BEGIN(self->at.command);
    for (;;) {
        ROUTINE_AWAIT(await_sync(self, IRR_NEVER));
        if (!self->ok) {
            ROUTINE_RETURN();
        }
        ROUTINE_AWAIT(receive_byte(self));
        if (self->byte != 0x49) {
            continue;
        }
        ROUTINE_AWAIT(receive_byte(self));
        if (self->byte == 0x52) {
            break;
        }
    }
    ROUTINE_AWAIT(receive_block(self, SCRATCH, 8));
    memcpy(self->command, memory(self, SCRATCH), 8);
    ROUTINE_END();
}

static bool obey(tcg_model_t *self)
{
    const uint8_t *command = self->command;
    ROUTINE_BEGIN(self->at.transaction);
    for (;;) {
        ROUTINE_AWAIT(receive_command(self));
        if (!self->ok || command[1] == CLOSE) {
            break;
        }
        self->intrusions += command[1] == CALL;
        if (command[1] == READ) {
            ROUTINE_AWAIT(send_sync(self, 0));
            ROUTINE_AWAIT(!self->ok || send_block(self, command[2] | command[3] << 8, command[6]));
        } else if (command[1] == WRITE) {
            ROUTINE_AWAIT(receive_block(self, command[4] | command[5] << 8, command[6]));
            ROUTINE_AWAIT(!self->ok || send_byte(self, self->sum));
        }
    }
    ROUTINE_AWAIT(rest(self));
    ROUTINE_END();
}

/* ---- Conversations ---- */

/* Awaits a routine, and leaves the one that we are in if it failed. */
#define TRY(call)             \
    do {                      \
        ROUTINE_AWAIT(call);  \
        if (!self->ok) {      \
            ROUTINE_RETURN(); \
        }                     \
    } while (0)

static bool introduce(tcg_model_t *self)
{
    ROUTINE_BEGIN(self->at.part);
    TRY(transact(self, READ, OWN_IDENTITY, OTHER_IDENTITY, 4));
    if (memcmp(memory(self, OWN_IDENTITY), memory(self, OTHER_IDENTITY), 4) != 0) {
        *memory(self, OUTCOME) = 1;
        ROUTINE_AWAIT(transact(self, WRITE, OUTCOME, OUTCOME, 1));
        ROUTINE_AWAIT(close_link(self));
        self->ok = false;
        ROUTINE_RETURN();
    }
    TRY(transact(self, READ, OWN_NAME, OTHER_NAME, 16));
    TRY(transact(self, WRITE, OWN_NAME, OTHER_NAME, 16));
    ROUTINE_END();
}

static bool conclude(tcg_model_t *self)
{
    ROUTINE_BEGIN(self->at.part);
    *memory(self, OWN_IDENTITY) = 0;
    TRY(transact(self, WRITE, OWN_IDENTITY, OUTCOME, 1));
    ROUTINE_AWAIT(close_link(self));
    self->ok = true; /* the game does not look */
    ROUTINE_END();
}

/* Ends with `ok` once a probe is answered, either way. `leads` says which. */
static bool meet(tcg_model_t *self, bool listens)
{
    ROUTINE_BEGIN(self->at.part);
    do {
        self->leads = false;
        if (listens) {
            ROUTINE_AWAIT(await_sync(self, self->press_ns));
        } else {
            ROUTINE_AWAIT(model_reached(&self->model, irr_min(self->press_ns, self->cancel_ns)));
            self->ok = false;
        }
        if (!self->ok && model_sees_b(&self->model)) {
            ROUTINE_RETURN();
        }
        if (!self->ok) {
            self->press_ns = IRR_NEVER;
            self->leads = true;
            ROUTINE_AWAIT(send_sync(self, 4));
        }
        ROUTINE_AWAIT(rest(self));
    } while (!self->ok && self->model.now_ns < self->cancel_ns);
    ROUTINE_END();
}

static bool pop(tcg_model_t *self)
{
    tcg_save_t *save = &self->save;
    ROUTINE_BEGIN(self->at.screen);
    TRY(meet(self, true));
    if (self->leads) {
        TRY(introduce(self));
        TRY(transact(self, READ, OWN_HISTORY, OTHER_HISTORY, 0));
        *memory(self, VERDICT) = 0;
        for (size_t i = 0; i < IRR_COUNT(save->history); i++) {
            if (!memcmp(save->history[i], memory(self, OTHER_NAME), TCG_MODEL_NAME_BYTES)) {
                *memory(self, VERDICT) = 0xFF;
            }
        }
        TRY(transact(self, WRITE, VERDICT, VERDICT, 1));
        TRY(conclude(self));
        TRY(obey(self));
    } else {
        ROUTINE_AWAIT(obey(self));
        self->ok = *memory(self, OUTCOME) == 0;
        TRY(!self->ok || close_link(self));
    }
    self->popped_before = *memory(self, VERDICT) != 0;
    self->ok = !self->popped_before;
    if (self->ok) {
        memcpy(save->history[save->pops++ % 16], memory(self, OTHER_NAME), TCG_MODEL_NAME_BYTES);
    }
    ROUTINE_END();
}

static void change_collection(tcg_model_t *self, int change)
{
    for (uint16_t address = LIST; *memory(self, address) && !self->intrusions; address++) {
        self->save.cards[*memory(self, address)] += change;
    }
}

static bool send(tcg_model_t *self, bool deck)
{
    ROUTINE_BEGIN(self->at.screen);
    memcpy(memory(self, LIST), self->offer, sizeof self->offer);
    TRY(meet(self, false));
    TRY(introduce(self));
    TRY(transact(self, WRITE, LIST, LIST, deck ? 84 : 61));
    TRY(conclude(self));
    if (!deck) {
        TRY(obey(self));
        self->ok = *memory(self, OWN_IDENTITY + 1) == 'O';
        change_collection(self, self->ok ? -1 : 0);
    }
    ROUTINE_END();
}

static bool receive(tcg_model_t *self, bool deck)
{
    ROUTINE_BEGIN(self->at.screen);
    TRY(meet(self, true));
    ROUTINE_AWAIT(obey(self));
    if (deck) {
        self->ok = *memory(self, OUTCOME) == 0;
        if (self->ok) {
            memcpy(self->save.deck, memory(self, LIST), sizeof self->save.deck);
        }
        ROUTINE_RETURN();
    }
    /* The game goes on whatever the outcome was. */
    *memory(self, OWN_IDENTITY + 1) = 'O';
    TRY(transact(self, WRITE, OWN_IDENTITY, OWN_IDENTITY, 4));
    TRY(close_link(self));
    change_collection(self, 1);
    ROUTINE_END();
}

static void run(model_t *model)
{
    tcg_model_t *self = (tcg_model_t *)model;
    bool deck = self->screen >= TCG_SEND_DECK;
    bool sends = self->screen == TCG_SEND_CARDS || self->screen == TCG_SEND_DECK;
    if (self->at.screen == 0) {
        uint8_t mode = self->screen == TCG_POP ? 1 : deck ? 3 : 2;
        memset(self->memory, 0, sizeof self->memory);
        memcpy(memory(self, OUTCOME), (uint8_t[]){0xFF, mode, 'P', 'K', self->release}, 5);
        memcpy(memory(self, OWN_NAME), self->save.name, sizeof self->save.name);
        memcpy(memory(self, OWN_HISTORY), self->save.history, sizeof self->save.history);
    }
    if (self->screen == TCG_POP ? pop(self) : sends ? send(self, deck) : receive(self, deck)) {
        model->outcome = self->ok ? MODEL_SUCCEEDED : MODEL_FAILED;
    }
}

void tcg_model_return(tcg_model_t *model, tcg_screen_t screen, int64_t press_after_ns)
{
    int64_t now_ns = model->model.now_ns;
    model->screen = screen;
    model->press_ns = press_after_ns == IRR_NEVER ? IRR_NEVER : now_ns + press_after_ns;
    model->cancel_ns = IRR_NEVER;
    model->model.wake_ns = now_ns;
    model->model.outcome = MODEL_RUNNING;
    memset(model->offer, 0, sizeof model->offer);
    if (screen == TCG_SEND_DECK) {
        memcpy(model->offer, "\6Long Haul", sizeof "\6Long Haul");
        for (uint8_t i = 0; i < 60; i++) {
            model->offer[24 + i] = (uint8_t)(1 + 3 * i);
        }
    } else {
        memcpy(model->offer, (uint8_t[]){8, 8, 9}, 3);
    }
}

void tcg_model_init(tcg_model_t *model, tcg_screen_t screen, const char *name)
{
    *model = (tcg_model_t){.model = {.run = run, .size = sizeof *model}, .pause_ns = 55 * IRR_MS};
    for (size_t i = 0; name[i]; i++) {
        model->save.name[2 * i] = 3;
        model->save.name[2 * i + 1] = (uint8_t)(0x30 + name[i] - 'A');
    }
    model->release = '1';
    model->save.name[15] = (uint8_t)name[0];
    memset(model->save.cards, 5, sizeof model->save.cards);
    bool sends = screen == TCG_SEND_CARDS || screen == TCG_SEND_DECK;
    tcg_model_return(model, screen, sends ? 50 * IRR_MS : IRR_NEVER);
}
