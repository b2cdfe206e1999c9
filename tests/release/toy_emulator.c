/* toy_emulator URL NUMBER: the emulator that the released rollback example expects.
 *
 * Its console flashes NUMBER times as long as a unit in every frame, and measures the partner's
 * flash. It prints each new number that it has measured in a committed frame. It uses nothing of
 * this project but the public header. */
#include "tests/play/example.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define STEP_NS 50000
#define STEPS_PER_UNIT 4
#define STEPS_PER_FRAME 320

typedef struct {
    int64_t time_ns;
    bool led;
    int lit_steps; /* of the flash that is being measured */
    int seen;      /* the length of the last whole flash, in units */
} toy_t;

static toy_t toy;
static int number, printed;

size_t emulator_state_bytes(void)
{
    return sizeof toy;
}

int64_t emulator_time_ns(void)
{
    return toy.time_ns;
}

bool emulator_led_is_on(void)
{
    return toy.led;
}

void emulator_save(void *user, void *state)
{
    (void)user;
    memcpy(state, &toy, sizeof toy);
}

void emulator_restore(void *user, const void *state)
{
    (void)user;
    memcpy(&toy, state, sizeof toy);
}

uint64_t emulator_buttons(void *user)
{
    (void)user;
    return 0;
}

int64_t emulator_run_frame(void *user, uint64_t buttons)
{
    (void)user, (void)buttons;
    for (int step = 0; step < STEPS_PER_FRAME; step++, toy.time_ns += STEP_NS) {
        toy.led = step < number * STEPS_PER_UNIT;
        infrared_write(toy.led);
        if (infrared_read()) {
            toy.lit_steps++;
        } else if (toy.lit_steps > 0) {
            toy.seen = toy.lit_steps / STEPS_PER_UNIT;
            toy.lit_steps = 0;
        }
    }
    return toy.time_ns;
}

void emulator_present(void *user, const void *state)
{
    (void)user;
    const toy_t *committed = state;
    if (committed->seen != printed) {
        printed = committed->seen;
        printf("saw %d\n", printed);
        fflush(stdout);
    }
}

void emulator_play_alone(void)
{
    emulator_run_frame(NULL, 0);
    nanosleep(&(struct timespec){.tv_nsec = (long)STEPS_PER_FRAME * STEP_NS}, NULL);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        return EXIT_FAILURE;
    }
    number = (int)strtol(argv[2], NULL, 10);
    fprintf(stderr, "%s\n", irrelay_strerror(play_in_room(argv[1])));
    return EXIT_FAILURE;
}
