/* gbe_model THRESHOLD [huc | no-sync | old | double-speed]: the netplay of GBE+'s Game Boy core,
 * around a console model. It is as unforgiving as the real one: an answer is the next two bytes,
 * whatever they are; an early release loses the slice's cycles; ten seconds' wait end the link.
 *
 * Orders: "link PORT" (F5), "unlink" (F6), "console NAME", "serial" (a byte on the cable).
 */
#include "tests/bridges/consoles.h"
#include "tests/bridges/orders.h"
#include "tests/support/test.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>

#define CYCLES_PER_SECOND 4194304
#define CYCLES_PER_BATCH (CYCLES_PER_SECOND / 1000)
#define SYNC_LIMIT_NS (10 * IRR_SECOND)
#define REPEAT_LEAD_NS (10 * IRR_US)

static struct {
    int threshold;
    bool huc, may_sync, old, double_speed;
    int listener, in, out;

    bool syncing, waiting;
    int count, limit, light_countdown;
    int64_t cycles;
    rng_t rng;
    model_t *console;
    bool sees_light, led;
} gbe = {.in = -1, .out = -1};

static void say(const char *line)
{
    puts(line);
    fflush(stdout);
}

static struct sockaddr_in loopback(int port)
{
    return (struct sockaddr_in){AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
}

static void put(uint8_t value, uint8_t type)
{
    /* Its output is a stream, so now and then a message comes in two pieces. */
    const uint8_t message[] = {value, type};
    ssize_t piece = rng_next(&gbe.rng) % 64 ? 2 : 1;
    for (ssize_t at = 0; gbe.out >= 0 && at < 2; at += piece) {
        if (write(gbe.out, message + at, (size_t)piece) != piece) {
            say("a write failed");
        }
    }
}

static void hang_up(const char *why)
{
    close(gbe.in);
    close(gbe.out);
    gbe.in = gbe.out = -1;
    gbe.syncing = gbe.waiting = false;
    say(why);
}

/* One read, with no putting together of pieces. */
static bool get(uint8_t message[2], int timeout_ms)
{
    if (gbe.in < 0 || poll(&(struct pollfd){gbe.in, POLLIN, 0}, 1, timeout_ms) <= 0) {
        return false;
    }
    ssize_t size = read(gbe.in, message, 2);
    if (size != 2) {
        hang_up(size == 1 ? "half a message" : "unlinked without a word");
    }
    return size == 2;
}

static void send_led(void)
{
    uint8_t answer[2];
    put(gbe.led, 0x40);
    get(answer, -1);
    gbe.syncing = gbe.may_sync && gbe.in >= 0;
}

static void link_up(int port)
{
    struct sockaddr_in address = loopback(port);
    gbe.out = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(gbe.out, (struct sockaddr *)&address, sizeof address) != 0) {
        abort();
    }
    setsockopt(gbe.out, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    gbe.in = accept(gbe.listener, NULL, NULL);
    gbe.count = 0;
    gbe.limit = gbe.threshold;
    gbe.syncing = gbe.old;
    if (gbe.huc) {
        send_led(); /* which takes the peer's first message for its answer */
    }
    say("linked");
}

static void receive(int timeout_ms)
{
    uint8_t message[2];
    if (!get(message, timeout_ms)) {
        return;
    }
    if (message[1] == 0xFF) {
        gbe.waiting = false;
        gbe.count = 0;
        gbe.limit = gbe.threshold + message[0];
    } else if (message[1] == 0xF1 && !gbe.old) {
        gbe.waiting = gbe.syncing = false;
        gbe.count = 0;
        say("running free");
    } else if (message[1] == 0x40) {
        gbe.sees_light = message[0] == 1;
        gbe.syncing = gbe.may_sync;
        gbe.light_countdown = gbe.old ? 0 : CYCLES_PER_SECOND;
        put(message[0], 0x41);
    } else if (message[1] == 0x80) {
        hang_up("unlinked by the peer");
    }
}

static void synchronise(void)
{
    put((uint8_t)(gbe.count - gbe.limit), 0xFF);
    gbe.waiting = true;
    for (int64_t end_ns = irrelay_now_ns() + SYNC_LIMIT_NS; gbe.waiting;) {
        int64_t left_ns = end_ns - irrelay_now_ns();
        if (left_ns <= 0) {
            put(0, 0x80);
            hang_up("waited too long");
        } else {
            receive((int)(left_ns / IRR_MS) + 1);
        }
    }
}

static int64_t now_ns(void)
{
    return gbe.cycles / CYCLES_PER_SECOND * IRR_SECOND +
           IRR_GB_CYCLES(gbe.cycles % CYCLES_PER_SECOND);
}

/* At random, and just before a change: the worst case, since the repeat is what starts the sync. */
static bool repeats_a_write(void)
{
    bool is_about_to_change = gbe.console && gbe.console->wake_ns - now_ns() < REPEAT_LEAD_NS;
    return (is_about_to_change && !gbe.syncing) || rng_next(&gbe.rng) % 512 == 0;
}

static void run_instruction(void)
{
    int cycles = 4 * (int)rng_between(&gbe.rng, 1, 4);
    int counted = gbe.double_speed ? cycles / 2 : cycles;
    model_t *console = gbe.console;
    if (console) {
        model_light(console, now_ns(), gbe.sees_light);
    }
    gbe.cycles += counted;
    while (console && console->wake_ns <= now_ns()) {
        model_advance(console, irr_max(console->wake_ns, console->now_ns));
    }
    gbe.count += gbe.syncing ? counted : 0;
    if (gbe.syncing && gbe.count >= gbe.limit) {
        synchronise();
    }
    if (console && console->led != gbe.led) {
        gbe.led = console->led;
        send_led();
    } else if (gbe.huc && repeats_a_write()) {
        send_led(); /* every write is sent, changed or not */
    }
    /* The real one looks after every instruction, which would take these tests much longer. */
    if (rng_next(&gbe.rng) % (gbe.syncing ? 32 : 256) == 0) {
        receive(0);
    }
    if (gbe.light_countdown > 0 && (gbe.light_countdown -= cycles) <= 0) {
        put(0, 0xF1);
        gbe.syncing = false;
        gbe.count = 0;
    }
}

static void obey(const char *order)
{
    const char *rest;
    uint8_t answer[2] = {0};
    if ((rest = order_is(order, "link"))) {
        link_up(atoi(rest));
    } else if (order_is(order, "unlink")) {
        put(0, 0x80);
        hang_up("unlinked");
    } else if ((rest = order_is(order, "console"))) {
        gbe.console = console_switch_on(rest, now_ns());
    } else if (order_is(order, "serial")) {
        put(0x42, 0x00);
        get(answer, -1);
        printf("the cable answers %02X %02X\n", answer[0], answer[1]);
        fflush(stdout);
    }
}

int main(int argc, char **argv)
{
    const char *variant = argc > 2 ? argv[2] : "";
    gbe.threshold = argc > 1 ? atoi(argv[1]) : 32;
    gbe.huc = strcmp(variant, "huc") == 0;
    gbe.old = strcmp(variant, "old") == 0;
    gbe.double_speed = strcmp(variant, "double-speed") == 0;
    gbe.may_sync = strcmp(variant, "no-sync") != 0;
    signal(SIGPIPE, SIG_IGN);

    struct sockaddr_in address = loopback(0);
    gbe.listener = socket(AF_INET, SOCK_STREAM, 0);
    if (bind(gbe.listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(gbe.listener, 1) != 0 ||
        getsockname(gbe.listener, (struct sockaddr *)&address, &(socklen_t){sizeof address}) != 0) {
        return EXIT_FAILURE;
    }
    printf("listening on port %d\n", ntohs(address.sin_port));
    fflush(stdout);
    for (;;) {
        for (int64_t end = gbe.cycles + CYCLES_PER_BATCH; gbe.cycles < end;) {
            run_instruction();
        }
        /* This wait is what keeps a free-running game to about real time. */
        const char *order = order_next(gbe.syncing ? 0 : 1);
        if (order) {
            obey(order);
        }
    }
}
