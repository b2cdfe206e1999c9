/* Puts a load on a server on loopback, and prints a line of JSON for each round. See run.mjs. */
#include "common/options.h"
#include "proto/protocols/decoder.h"
#include "proto/protocols/libagbir/coding.h"
#include "proto/wire/span.h"
#include "tests/bench/seat.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <uv.h>

#define LINK_PAYLOAD_BYTES 32
#define SIGNAL_PERIOD_NS (50 * IRR_MS)
#define MAX_BODY_BYTES 4096
#define ROOMS_AT_ONCE 50
#define PATIENCE_NS (60 * IRR_SECOND)
#define FLOOD_BATCH 100
#define FLOOD_REJOIN_NS (IRR_SECOND / 20) /* as often as the default --connect-rate allows */
#define MAX_DELAY_US 100000

static struct {
    const char *server;
    int64_t port, pid, rooms, active, window, pace, halfwords, rounds;
    double seconds, warm_up_s;
    bool tls, flood;
} options = {"irrelay", .rooms = 1, .pace = 60, .rounds = 1, .seconds = 1, .warm_up_s = 1};

static struct {
    target_t target;
    seat_t *seats, flooder, flooded;
    bool is_sending;
    int64_t paced_since_ns, paced, flooder_joined_ns;
    uint64_t posted, taken, floods;
    uint32_t delays[MAX_DELAY_US + 1]; /* how many took each number of microseconds */
    uint8_t signal[MAX_BODY_BYTES];    /* a span that holds one packet */
    size_t signal_bytes, signal_edges;
} load;

static int64_t now(void)
{
    return (int64_t)uv_hrtime();
}

static void count_packet(void *user, const irr_unit_t *unit)
{
    *(int *)user += !unit->error && strcmp(unit->kind, "packet") == 0;
}

static void make_signal(void)
{
    static irrelay_edge_t edges[IRR_AGBIR_MAX_EDGES];
    uint16_t data[IRR_AGBIR_MAX_HALFWORDS];
    for (size_t i = 0; i < IRR_COUNT(data); i++) {
        data[i] = (uint16_t)(0x9E37 * (i + 1));
    }
    irr_agbir_coding_t coding = irr_agbir_coding(NULL);
    irr_agbir_burst_t packet;
    irr_train_t train = {edges, IRR_COUNT(edges)};
    irr_agbir_packet(&coding, IRR_AGBIR_47K, data, (size_t)options.halfwords, &packet);
    irr_agbir_encode(&coding, &train, &packet);

    int packets = 0;
    irr_decoder_t *decoder = irr_decoder_new(NULL, (irr_unit_sink_t){count_packet, &packets});
    irr_decoder_edges(decoder, edges, train.count);
    irr_decoder_advance(decoder, SIGNAL_PERIOD_NS);
    irr_decoder_free(decoder);
    if (packets != 1) {
        give_up("the signal does not decode as a packet");
    }
    irr_writer_t body = irr_writer(load.signal, sizeof load.signal);
    irr_span_write(&body, &(irr_span_t){edges, NULL, train.count, SIGNAL_PERIOD_NS}, 0);
    load.signal_bytes = irr_written(&body);
    load.signal_edges = train.count;
}

static void queue_payload(seat_t *seat)
{
    uint8_t bytes[MAX_BODY_BYTES];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    if (options.halfwords) {
        irr_reader_t rest = irr_span_rewrite(&body, irr_reader(load.signal, load.signal_bytes),
                                             (int64_t)seat->posted * SIGNAL_PERIOD_NS);
        irr_write_bytes(&body, rest.at, irr_unread(&rest));
    } else {
        uint64_t payload[LINK_PAYLOAD_BYTES / sizeof(uint64_t)] = {seat->posted};
        irr_write_u8(&body, IRRELAY_CHANNEL_ROLLBACK);
        irr_write_varint(&body, seat->epoch);
        irr_write_bytes(&body, payload, sizeof payload);
    }
    seat_queue(seat, options.halfwords ? IRR_SIGNAL : IRR_LINK, &body);
}

static void post(seat_t *seat)
{
    queue_payload(seat);
    seat->posted_ns[seat->posted++ % SEAT_MAX_IN_FLIGHT] = seat_now_ns();
    load.posted++;
}

/* Whether it is the next payload, or a packet that is whole. */
static bool is_expected(const seat_t *seat, irr_reader_t body)
{
    irr_read_varint(&body); /* the span's form, or the channel */
    irr_read_varint(&body); /* its start, or the epoch */
    if (options.halfwords) {
        irr_read_varint(&body);
        return irr_read_varint(&body) == load.signal_edges;
    }
    return irr_unread(&body) == LINK_PAYLOAD_BYTES &&
           memcmp(body.at, &seat->taken, sizeof seat->taken) == 0;
}

static void deliver(seat_t *seat, const irr_message_t *message, int64_t arrived_ns)
{
    if (seat == &load.flooded) {
        return;
    }
    if (!is_expected(seat, message->body)) {
        give_up("a message was damaged, repeated or skipped");
    }
    const seat_t *sender = seat->partner;
    int64_t delay_us = (arrived_ns - sender->posted_ns[seat->taken % SEAT_MAX_IN_FLIGHT]) / IRR_US;
    bool is_forgotten = sender->posted - seat->taken++ > SEAT_MAX_IN_FLIGHT;
    load.delays[is_forgotten ? MAX_DELAY_US : irr_max(0, irr_min(delay_us, MAX_DELAY_US))]++;
    load.taken++;
    if (load.is_sending && options.window) {
        post(seat);
    }
}

/* Every active seat sends at the same pace, each at its own moment. */
static void keep_pace(int64_t now_ns)
{
    int64_t seats = 2 * options.active;
    int64_t due = (now_ns - load.paced_since_ns) * seats / (IRR_SECOND / options.pace);
    /* What the load itself has missed is left out. It shows as a lower rate. */
    load.paced = irr_max(load.paced, due - seats);
    for (int batch = 0; batch < 4 && load.paced < due; batch++) {
        seat_t *seat = &load.seats[load.paced++ % seats];
        post(seat);
        seat_flush(seat);
    }
}

/* Sends all that the socket takes, and comes back whenever it is thrown out. */
static void flood(int64_t now_ns)
{
    seat_t *flooder = &load.flooder;
    if (flooder->socket < 0 && now_ns - load.flooder_joined_ns >= FLOOD_REJOIN_NS) {
        load.flooder_joined_ns = now_ns;
        seat_connect(flooder, &load.target, (uint32_t)options.rooms);
    }
    if (flooder->is_ready && seat_has_room(flooder)) {
        for (int i = 0; i < FLOOD_BATCH; i++) {
            queue_payload(flooder);
        }
        load.floods += FLOOD_BATCH;
        seat_flush(flooder);
    }
}

/* A pace is too fine to sleep through, so then this spins. */
static void turn(void)
{
    bool is_paced = load.is_sending && !options.window && options.active;
    if (is_paced) {
        keep_pace(now());
    }
    if (load.is_sending && options.flood) {
        flood(now());
    }
    struct epoll_event events[64];
    int count = epoll_wait(load.target.epoll, events, is_paced ? 8 : 64, is_paced ? 0 : 10);
    for (int i = 0; i < count; i++) {
        seat_t *seat = events[i].data.ptr;
        seat_read(seat);
        if (seat->socket < 0 && seat != &load.flooder) {
            give_up("the server closed a connection");
        }
    }
}

static void run_for(double seconds)
{
    for (int64_t end_ns = now() + irr_seconds(seconds); now() < end_ns;) {
        turn();
    }
}

static void fill_rooms(void)
{
    int64_t count = 2 * options.rooms, ready = 0;
    load.seats = calloc((size_t)count, sizeof *load.seats);
    if (!load.seats) {
        give_up("out of memory");
    }
    for (int64_t i = 0; i < count; i++) {
        load.seats[i].partner = &load.seats[i ^ 1];
        seat_connect(&load.seats[i], &load.target, (uint32_t)(i / 2));
        int64_t end_ns = now() + PATIENCE_NS;
        bool waits = (i + 1) % (options.tls ? 2 : 2 * ROOMS_AT_ONCE) == 0 || i + 1 == count;
        while (waits && ready <= i) {
            if (load.seats[ready].is_ready) {
                ready++;
            } else if (now() < end_ns) {
                turn();
            } else {
                give_up("a seat was not let in");
            }
        }
    }
    if (options.flood) {
        seat_connect(&load.flooded, &load.target, (uint32_t)options.rooms);
        load.flooder.socket = -1;
    }
}

static void start_sending(void)
{
    load.is_sending = true;
    load.paced_since_ns = now();
    for (int64_t room = 0; room < options.active; room++) {
        for (int64_t i = 0; i < options.window; i++) {
            post(&load.seats[2 * room]);
        }
        seat_flush(&load.seats[2 * room]);
    }
}

/* Of all its threads, in the kernel too. */
static double server_cpu_s(void)
{
    clockid_t clock;
    struct timespec used;
    if (clock_getcpuclockid((pid_t)options.pid, &clock) != 0 || clock_gettime(clock, &used) != 0) {
        give_up("there is no process %" PRId64, options.pid);
    }
    return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

static int delay_us(uint64_t count, double share)
{
    int delay = 0;
    for (uint64_t sum = load.delays[0]; delay < MAX_DELAY_US && (double)sum < (double)count * share;
         sum += load.delays[delay]) {
        delay++;
    }
    return delay;
}

static void measure_round(void)
{
    memset(load.delays, 0, sizeof load.delays);
    load.target.pings = load.floods = 0;
    uint64_t before = load.taken;
    double cpu_s = server_cpu_s();
    run_for(options.seconds);
    uint64_t count = load.taken - before;
    printf("{\"cpu_s\":%.6f,\"seconds\":%g,\"messages\":%" PRIu64 ",\"pings\":%" PRIu64
           ",\"floods\":%" PRIu64 ",\"edges\":%zu,\"p50_us\":%d,\"p99_us\":%d}\n",
           server_cpu_s() - cpu_s, options.seconds, count, load.target.pings, load.floods,
           load.signal_edges, delay_us(count, 0.5), delay_us(count, 0.99));
    fflush(stdout);
}

static void await_stragglers(void)
{
    load.is_sending = false;
    for (int64_t end_ns = now() + PATIENCE_NS; load.taken < load.posted; turn()) {
        if (now() > end_ns) {
            give_up("%" PRIu64 " messages were lost", load.posted - load.taken);
        }
    }
}

static int read_options(int argc, char **argv)
{
    const option_t table[] = {
        {"server", "KIND", "irrelay, websocket or tcp", .text = &options.server},
        {"port", "N", "on 127.0.0.1", .integer = &options.port, .min = 1, .max = UINT16_MAX},
        {"pid", "N", "whose processor time counts", .integer = &options.pid, .max = INT32_MAX},
        {"tls", NULL, "trusting any certificate", .flag = &options.tls},
        {"rooms", "N", "of two seats", .integer = &options.rooms, .min = 1, .max = 50000},
        {"active", "N", "of them exchange", .integer = &options.active, .max = 50000},
        {"window", "N", "messages in flight in each; 0 to keep a pace", .integer = &options.window,
         .max = SEAT_MAX_IN_FLIGHT},
        {"pace", "N", "messages a second from each seat", .integer = &options.pace, .min = 1,
         .max = 1000},
        {"halfwords", "N", "in a libagbir packet on the stream link; 0 for the rollback link",
         .integer = &options.halfwords, .max = 32},
        {"flood", NULL, "add a room in which one client floods", .flag = &options.flood},
        {"warm-up", "SECONDS", "before the first round", .number = &options.warm_up_s, .max = 60},
        {"rounds", "N", "to measure", .integer = &options.rounds, .min = 1, .max = 100},
        {"seconds", "SECONDS", "in each", .number = &options.seconds, .min = 0.01, .max = 600},
        {0},
    };
    const usage_t usage = {"bench_load", NULL, "Fails unless every message arrives in order.\n",
                           table};
    int status = options_parse(&usage, argc, argv, NULL);
    if (status == OPTIONS_GO_ON && (!options.port || options.active > options.rooms)) {
        return usage_error(usage.program, "give a --port, and no more --active than --rooms");
    }
    return status;
}

int main(int argc, char **argv)
{
    int status = read_options(argc, argv);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    signal(SIGPIPE, SIG_IGN);
    load.target = (target_t){
        .epoll = epoll_create1(0),
        .port = (uint16_t)options.port,
        .upgrades = strcmp(options.server, "tcp") != 0,
        .greets = strcmp(options.server, "irrelay") == 0,
        .abilities = IRRELAY_CAN_INFRARED | (options.halfwords ? 0 : IRRELAY_CAN_REWIND),
        .tls = options.tls ? SSL_CTX_new(TLS_client_method()) : NULL,
        .deliver = deliver,
    };
    if (options.tls) {
        /* Or a read that found only a session ticket would wait for more. */
        SSL_CTX_clear_mode(load.target.tls, SSL_MODE_AUTO_RETRY);
    }
    if (options.halfwords) {
        make_signal();
    }
    double cpu_s = server_cpu_s();
    fill_rooms();
    printf("{\"joining_cpu_s\":%.6f}\n", server_cpu_s() - cpu_s);
    fflush(stdout);
    /* irrelayd pings newcomers briskly at first, which belongs to joining. */
    run_for(options.warm_up_s / 2);
    start_sending();
    run_for(options.warm_up_s / 2);
    for (int64_t round = 0; round < options.rounds; round++) {
        measure_round();
    }
    await_stragglers();
    return EXIT_SUCCESS;
}
