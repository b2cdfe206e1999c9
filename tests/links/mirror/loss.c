#include "tests/links/mirror/loss.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define FIRST_OUTCOME_STATUS 10

static bool is_mirroring(const rig_seat_t *seat)
{
    return seat->status->mirror == IRRELAY_MIRROR_RUNNING ||
           seat->status->mirror == IRRELAY_MIRROR_RUNNING_ON;
}

/* Returns 1 once the seat has committed so many frames or has left. */
static int stop_if_done(rig_t *rig, int index, uint64_t frames)
{
    const rig_seat_t *seat = &rig->seats[index];
    bool is_done = seat->frames_committed >= frames || seat->status->state == IRRELAY_STATE_ALONE;
    if (is_done) {
        rig->world->lines[index].step = NULL;
    }
    return is_done;
}

static void lose(rig_t *rig, loss_t loss, int seat)
{
    world_line_t *line = &rig->world->lines[seat];
    if (loss == LOSS_QUITTING) {
        irrelay_endpoint_leave(rig->seats[seat].endpoint);
    } else if (loss == LOSS_LONG_STALL) {
        line->is_stalled = true;
        world_run(rig->world, 2 * LOSS_PATIENCE_NS);
        line->is_stalled = false;
    } else if (loss == LOSS_BRIEF_CUT) {
        world_cut(line);
    } else {
        line->refusal = IRRELAY_ERROR_CONNECT;
        world_cut(line);
        world_relay_forget(rig->world, seat);
    }
}

static int count_traders(rig_t *rig, const loss_game_t *game, loss_t loss, int seat)
{
    const rig_seat_t *seats = rig->seats;
    /* Otherwise players who have pressed nothing yet would be linked afresh, and play it again. */
    for (int index = 0; index < 2; index++) {
        rig->seats[index].mirroring.roms[0].hash++;
    }
    uint64_t end = seats[0].frames_shown + game->run_on_frames;
    lose(rig, loss, seat);
    if (loss == LOSS_BRIEF_CUT) {
        world_run(rig->world, game->span_ns);
        assert_true(is_mirroring(&seats[0]) && is_mirroring(&seats[1]));
    } else {
        WORLD_AWAIT(rig->world, stop_if_done(rig, 0, end) & stop_if_done(rig, 1, end),
                    120 * IRR_SECOND);
    }
    assert_false(seats[0].status->must_not_save || seats[1].status->must_not_save);
    return game->has_traded(&seats[0]) + game->has_traded(&seats[1]);
}

void loss_try(rig_t *rig, const loss_game_t *game, loss_t loss, int seat, loss_tally_t *tally)
{
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        _exit(FIRST_OUTCOME_STATUS + count_traders(rig, game, loss, seat));
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    assert_in_range(WEXITSTATUS(status), FIRST_OUTCOME_STATUS, FIRST_OUTCOME_STATUS + 2);
    tally->by_traders[WEXITSTATUS(status) - FIRST_OUTCOME_STATUS]++;
}
