/* dongle PATH LEAST_US MOST_US: the real firmware under simavr, behind a pseudo-terminal that PATH
 * links to, with a random delay in that range each way.
 *
 * The host answers every report, after whatever that report makes it send. So simulated time waits
 * for each answer before it passes the moment at which the answer is due, and the host always seems
 * to be just the chosen delay away, however busy the machine is. It never outruns real time.
 *
 * Orders: "console NAME", "gba", "gate", "chip ID", "club A" or "club B" for a GBA with that side's
 * records from the Cable Club's capture, "unplug", "plug", "old", after which its HELLO is that of
 * release 0.1.0, and "line", which prints what a boot loader would care about.
 */
#include "proto/dongle/framing.h"
#include "tests/bridges/consoles.h"
#include "tests/bridges/orders.h"
#include "tests/dongle/cable.h"
#include "tests/protocols/pokemon_gba/model.h"
#include "tests/support/test.h"

#include <limits.h>
#include <pty.h>
#include <stdio.h>

#define MAX_OWED 64
#define STATE_BYTES 10 /* after its type, which is at the end of a report */
#define MODES_OFFSET 3 /* in a HELLO */
#define STRIDE_NS IRR_MS
#define BATTLE_CHIP_GATE 0xFFC6

static struct {
    const char *path;
    int64_t least_ns, most_ns;
    rng_t rng;
    int master, slave; /* we keep the slave open, so that the host may come late */
    nano_t nano;
    int64_t plugged_ns, first_byte_ns; /* in real time; the second is IRR_NEVER until one comes */
    int64_t lag_ns;                    /* real time less simulated time, at its largest */

    uint8_t line[IRR_FRAME_LINE_BYTES(IRR_FRAME_MAX_BYTES)];
    size_t line_size;
    irr_frame_reader_t up, down;
    /* The reports that the host has yet to answer, and when each answer reaches the dongle. */
    struct {
        uint16_t stamp;
        int64_t due_ns;
    } owed[MAX_OWED];
    size_t owed_count;

    cable_gba_t gba;
    cable_gate_t gate;
    cable_club_t club;
    uint16_t told_slot;
    bool has_told_outcome, is_old;
} rig;

static int64_t round_trip_ns(void)
{
    int64_t up_ns = rng_between(&rig.rng, rig.least_ns, rig.most_ns);
    return up_ns + rng_between(&rig.rng, rig.least_ns, rig.most_ns);
}

static void on_sent(void *user, uint8_t byte)
{
    (void)user;
    rig.line[rig.line_size++] = byte;
    size_t size = irr_frame_read(&rig.up, byte);
    if (size > STATE_BYTES && rig.up.bytes[0] == IRR_DONGLE_REPORT && rig.owed_count < MAX_OWED) {
        const uint8_t *time = rig.up.bytes + size - STATE_BYTES;
        rig.owed[rig.owed_count].stamp =
            (uint16_t)((time[0] | time[1] << 8 | time[2] << 16) >> IRR_DONGLE_TRIP_SHIFT);
        rig.owed[rig.owed_count++].due_ns = nano_now_ns(&rig.nano) + round_trip_ns();
    }
    if (size > MODES_OFFSET && rig.up.bytes[0] == IRR_DONGLE_HELLO && rig.is_old) {
        rig.up.bytes[MODES_OFFSET] &= ~(1U << IRR_DONGLE_ROUNDS);
        rig.line_size = irr_frame_encode(rig.up.bytes, size, rig.line);
    }
    if (byte == IRR_SLIP_END) {
        if (write(rig.master, rig.line, rig.line_size) != (ssize_t)rig.line_size) {
            abort();
        }
        rig.line_size = 0;
    }
}

static void take_command(const uint8_t *command)
{
    /* A host that gave up on the dongle begins again, and will not answer the earlier reports. */
    if (command[0] == IRR_DONGLE_START) {
        rig.owed_count = 0;
    }
    for (size_t i = 0; command[0] == IRR_DONGLE_HEARD && i < rig.owed_count; i++) {
        if (rig.owed[i].stamp == (command[2] | command[3] << 8)) {
            rig.owed_count -= i + 1;
            memmove(rig.owed, rig.owed + i + 1, rig.owed_count * sizeof rig.owed[0]);
            return;
        }
    }
}

static void read_host(void)
{
    uint8_t bytes[4096];
    ssize_t size = read(rig.master, bytes, sizeof bytes);
    if (size > 0) {
        rig.first_byte_ns = irr_min(rig.first_byte_ns, irrelay_now_ns());
    }
    int64_t unasked_ns = nano_now_ns(&rig.nano) + round_trip_ns() / 2;
    for (ssize_t i = 0; i < size; i++) {
        nano_receive(&rig.nano, rig.owed_count ? rig.owed[0].due_ns : unasked_ns, bytes[i]);
        if (irr_frame_read(&rig.down, bytes[i]) >= 4) {
            take_command(rig.down.bytes);
        }
    }
}

static void plug(const char *path)
{
    char name[PATH_MAX];
    struct termios raw = {0};
    cfmakeraw(&raw);
    raw.c_cflag |= CREAD | HUPCL;
    rig.plugged_ns = irrelay_now_ns();
    rig.first_byte_ns = IRR_NEVER;
    if (openpty(&rig.master, &rig.slave, name, &raw, NULL) != 0 || symlink(name, path) != 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    rig.owed_count = rig.line_size = 0;
    rig.up = rig.down = (irr_frame_reader_t){0};
    rig.lag_ns = 0;
    rig.nano = (nano_t){on_sent};
    nano_power_on(&rig.nano);
    puts("plugged in");
}

static void unplug(void)
{
    unlink(rig.path);
    close(rig.master);
    close(rig.slave);
    rig.master = -1;
    nano_power_off(&rig.nano);
}

static void describe_line(void)
{
    struct termios settings;
    tcgetattr(rig.slave, &settings);
    int64_t quiet_ns = rig.first_byte_ns - rig.plugged_ns;
    printf("line: quiet for %g ms, %s on closing\n", (double)quiet_ns / IRR_MS,
           settings.c_cflag & HUPCL ? "reset" : "no reset");
}

static void obey(const char *order)
{
    const char *rest;
    if ((rest = order_is(order, "console"))) {
        nano_face(&rig.nano, console_switch_on(rest, nano_now_ns(&rig.nano)));
    } else if (order_is(order, "gba")) {
        cable_gba_init(&rig.gba, BATTLE_CHIP_GATE, nano_now_ns(&rig.nano));
        nano_plug(&rig.nano, &rig.gba.end);
    } else if (order_is(order, "gate")) {
        cable_gate_init(&rig.gate, BATTLE_CHIP_GATE);
        nano_plug(&rig.nano, &rig.gate.end);
    } else if ((rest = order_is(order, "club"))) {
        cable_club_init(&rig.club, gen3_records(rest[0] == 'B'), nano_now_ns(&rig.nano));
        nano_plug(&rig.nano, &rig.club.port.end);
    } else if (order_is(order, "old")) {
        rig.is_old = true;
        puts("it has no rounds");
    } else if ((rest = order_is(order, "chip"))) {
        rig.gate.chip = (uint16_t)atoi(rest);
    } else if (order_is(order, "unplug")) {
        unplug();
    } else if (order_is(order, "plug")) {
        plug(rig.path);
    } else if (order_is(order, "line")) {
        describe_line();
    }
}

static void tell_news(void)
{
    if (rig.gba.slot != rig.told_slot) {
        rig.told_slot = rig.gba.slot;
        printf("the GBA sees chip %u\n", rig.told_slot);
    }
    rig.has_told_outcome = rig.has_told_outcome || gen3_tell_outcome(&rig.club.club);
    if (rig.gba.broken_loops || rig.gba.word.errors || rig.club.port.word.errors ||
        rig.gate.word.errors || rig.nano.overruns) {
        fputs("a word or a byte was damaged\n", stderr);
        exit(EXIT_FAILURE);
    }
}

/* Returns how long to wait, in milliseconds, for the host or for real time. */
static int run_stride(void)
{
    int64_t now_ns = nano_now_ns(&rig.nano);
    int64_t until_ns = irr_min(now_ns + STRIDE_NS, rig.owed_count ? rig.owed[0].due_ns : IRR_NEVER);
    if (until_ns <= now_ns) {
        return -1;
    }
    /* Time that was lost is not made up for, which would lengthen the network. */
    int64_t behind_ns = irrelay_now_ns() - now_ns;
    if (behind_ns < rig.lag_ns - 4 * STRIDE_NS) {
        return 2;
    }
    rig.lag_ns = irr_max(rig.lag_ns, behind_ns);
    nano_run_until(&rig.nano, until_ns);
    tell_news();
    return 0;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: dongle PATH LEAST_US MOST_US\n", stderr);
        return 2;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    rig.path = argv[1];
    rig.least_ns = atoi(argv[2]) * IRR_US;
    rig.most_ns = atoi(argv[3]) * IRR_US;
    plug(argv[1]);
    for (;;) {
        struct pollfd inputs[] = {{STDIN_FILENO, POLLIN, 0}, {rig.master, POLLIN, 0}};
        poll(inputs, 2, rig.master < 0 ? -1 : run_stride());
        if (inputs[1].revents) {
            read_host();
        }
        const char *order = inputs[0].revents ? order_next(0) : NULL;
        if (order) {
            obey(order);
        }
    }
}
