#include "client/cli/commands.h"
#include "common/address.h"
#include "common/options.h"

#include <stdlib.h>
#include <string.h>

#define READ_BYTES 65536
#define MAX_HELD_BYTES (4 * (size_t)1024 * 1024) /* in one direction; then reading pauses */
#define BACKLOG 128

static const char help[] =
    "Simulates a slow or unreliable network, by passing TCP connections on late. Each direction\n"
    "takes half of --rtt, and up to --jitter longer. Two players who both connect through it are\n"
    "twice --rtt apart.\n\n"
    "  irrelay lag --listen 127.0.0.1:8457 --to 127.0.0.1:8456 --rtt 100 --jitter 40\n"
    "  irrelay check ws://127.0.0.1:8457/r/test\n";

typedef struct {
    uv_tcp_t listener;
    struct sockaddr_storage to;
    double rtt_ms, jitter_ms, cut_ms;
    unsigned short random[3];
    uint64_t cuts;
    char buffer[READ_BYTES];
} lag_t;

/* Empty for the end of the stream. */
typedef struct chunk {
    uv_write_t write;
    struct chunk *next;
    uint64_t due_ns;
    size_t size;
    char bytes[];
} chunk_t;

/* A socket, and what has been read from it for the other. */
typedef struct end {
    uv_tcp_t socket;
    uv_timer_t timer;
    struct pair *pair;
    struct end *other;
    chunk_t *first, **last;
    size_t held;
    bool has_ended;
} end_t;

typedef struct pair {
    lag_t *lag;
    end_t near, far;
    uv_connect_t connect;
    uv_timer_t cut;
    int open_handles;
    bool is_closing;
} pair_t;

static void start_reading(end_t *end);

static void free_chunks(end_t *end)
{
    for (chunk_t *chunk; (chunk = end->first);) {
        end->first = chunk->next;
        free(chunk);
    }
}

static void on_closed(uv_handle_t *handle)
{
    pair_t *pair = ((end_t *)handle->data)->pair;
    if (--pair->open_handles == 0) {
        free_chunks(&pair->near);
        free_chunks(&pair->far);
        free(pair);
    }
}

static void close_pair(pair_t *pair)
{
    if (pair->is_closing) {
        return;
    }
    void *handles[] = {&pair->near.socket, &pair->near.timer, &pair->far.socket, &pair->far.timer,
                       &pair->cut};
    pair->is_closing = true;
    pair->open_handles = IRR_COUNT(handles);
    for (size_t i = 0; i < IRR_COUNT(handles); i++) {
        uv_close(handles[i], on_closed);
    }
}

static void on_written(uv_write_t *write, int status)
{
    chunk_t *chunk = (chunk_t *)write;
    end_t *end = ((end_t *)write->handle->data)->other;
    end->held -= chunk->size;
    /* A failed write is not the end: what that side said before it went is still on its way. */
    if (chunk->size == 0) {
        close_pair(end->pair);
    } else if (status == 0 && end->held < MAX_HELD_BYTES) {
        start_reading(end);
    }
    free(chunk);
}

static void on_due(uv_timer_t *timer)
{
    end_t *end = timer->data;
    uint64_t now_ns = uv_hrtime();
    while (end->first && end->first->due_ns <= now_ns) {
        chunk_t *chunk = end->first;
        end->first = chunk->next;
        uv_buf_t buffer = uv_buf_init(chunk->bytes, (unsigned)chunk->size);
        if (uv_write(&chunk->write, (uv_stream_t *)&end->other->socket, &buffer, 1, on_written) <
            0) {
            chunk->write.handle = (uv_stream_t *)&end->other->socket;
            on_written(&chunk->write, UV_EPIPE);
        }
    }
    if (!end->first) {
        end->last = &end->first;
    } else if (!end->pair->is_closing) {
        uv_update_time(timer->loop);
        uv_timer_start(timer, on_due, (end->first->due_ns - now_ns + IRR_MS - 1) / IRR_MS, 0);
    }
}

static void on_read(uv_stream_t *socket, ssize_t result, const uv_buf_t *buffer)
{
    end_t *end = socket->data;
    lag_t *lag = end->pair->lag;
    size_t size = result > 0 ? (size_t)result : 0;
    if (result == 0) {
        return;
    }
    chunk_t *chunk = calloc(1, sizeof *chunk + size);
    if (!chunk) {
        close_pair(end->pair);
        return;
    }
    if (size > 0) {
        memcpy(chunk->bytes, buffer->base, size);
    }
    chunk->size = size;
    chunk->due_ns =
        uv_hrtime() + (uint64_t)((lag->rtt_ms / 2 + erand48(lag->random) * lag->jitter_ms) * 1e6);
    *end->last = chunk;
    end->last = &chunk->next;
    end->held += size;
    end->has_ended = result < 0;
    if (end->has_ended || end->held >= MAX_HELD_BYTES) {
        uv_read_stop(socket);
    }
    on_due(&end->timer);
}

static void on_allocate(uv_handle_t *socket, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    *buffer = uv_buf_init(((end_t *)socket->data)->pair->lag->buffer, READ_BYTES);
}

static void start_reading(end_t *end)
{
    if (!end->has_ended && !end->pair->is_closing) {
        uv_read_start((uv_stream_t *)&end->socket, on_allocate, on_read);
    }
}

static void on_cut(uv_timer_t *timer)
{
    pair_t *pair = ((end_t *)timer->data)->pair;
    fprintf(stderr, "irrelay lag: cut %llu\n", (unsigned long long)++pair->lag->cuts);
    close_pair(pair);
}

static void on_connected(uv_connect_t *connect, int status)
{
    pair_t *pair = ((end_t *)connect->handle->data)->pair;
    if (status < 0) {
        failure("irrelay lag", "cannot connect to the far end: %s", uv_strerror(status));
        close_pair(pair);
        return;
    }
    start_reading(&pair->near);
    start_reading(&pair->far);
    if (pair->lag->cut_ms > 0) {
        uv_timer_start(&pair->cut, on_cut,
                       (uint64_t)(2 * pair->lag->cut_ms * erand48(pair->lag->random)), 0);
    }
}

static void init_end(end_t *end, pair_t *pair, end_t *other)
{
    uv_loop_t *loop = pair->lag->listener.loop;
    *end = (end_t){.pair = pair, .other = other, .last = &end->first};
    uv_tcp_init(loop, &end->socket);
    uv_tcp_nodelay(&end->socket, 1);
    uv_timer_init(loop, &end->timer);
    end->socket.data = end->timer.data = end;
}

static void on_connection(uv_stream_t *listener, int status)
{
    pair_t *pair = status == 0 ? calloc(1, sizeof *pair) : NULL;
    if (!pair) {
        return;
    }
    pair->lag = listener->data;
    init_end(&pair->near, pair, &pair->far);
    init_end(&pair->far, pair, &pair->near);
    uv_timer_init(listener->loop, &pair->cut);
    pair->cut.data = &pair->near;
    if (uv_accept(listener, (uv_stream_t *)&pair->near.socket) < 0 ||
        uv_tcp_connect(&pair->connect, &pair->far.socket, (struct sockaddr *)&pair->lag->to,
                       on_connected) < 0) {
        close_pair(pair);
    }
}

static int run(lag_t *lag, struct sockaddr_storage *address, const char *listen)
{
    int size = sizeof *address;
    uv_tcp_init(uv_default_loop(), &lag->listener);
    lag->listener.data = lag;
    int error = uv_tcp_bind(&lag->listener, (struct sockaddr *)address, 0);
    error = error ? error : uv_listen((uv_stream_t *)&lag->listener, BACKLOG, on_connection);
    error = error ? error : uv_tcp_getsockname(&lag->listener, (struct sockaddr *)address, &size);
    if (error) {
        return failure("irrelay lag", "cannot listen on %s: %s", listen, uv_strerror(error));
    }
    char text[ADDRESS_TEXT_BYTES];
    address_format(address, text);
    printf("listening on ws://%s\n", text);
    fflush(stdout);
    return uv_run(uv_default_loop(), UV_RUN_DEFAULT);
}

int command_lag(int argc, char **argv)
{
    lag_t lag = {.rtt_ms = -1};
    const char *listen = NULL, *to = NULL;
    int64_t seed = (int64_t)(uv_hrtime() & UINT32_MAX);
    const option_t options[] = {
        {"listen", "HOST:PORT", "where to take connections; port 0 takes a free one",
         .text = &listen},
        {"to", "HOST:PORT", "where to pass them", .text = &to},
        {"rtt", "MS", "the round trip to add", .number = &lag.rtt_ms, .max = 60000},
        {"jitter", "MS", "the most delay to add at random, each way", .number = &lag.jitter_ms,
         .max = 60000},
        {"cut", "MS", "cut each connection at random, after this long on average",
         .number = &lag.cut_ms, .max = 1e9},
        {"seed", "N", "the seed of the random numbers", .integer = &seed, .max = UINT32_MAX},
        {0},
    };
    const usage_t usage = {"irrelay lag", "--listen HOST:PORT --to HOST:PORT --rtt MS", help,
                           options};
    int status = options_parse(&usage, argc, argv, NULL);
    if (status != OPTIONS_GO_ON) {
        return status;
    }
    if (!listen || !to || lag.rtt_ms < 0) {
        return usage_error(usage.program, "expected %s", usage.operands);
    }
    struct sockaddr_storage address;
    const char *problem = address_parse(listen, &address);
    if (problem) {
        return usage_error(usage.program, "--listen %s: %s", listen, problem);
    }
    problem = address_parse(to, &lag.to);
    if (problem) {
        return usage_error(usage.program, "--to %s: %s", to, problem);
    }
    lag.random[1] = (unsigned short)seed;
    lag.random[2] = (unsigned short)(seed >> 16);
    return run(&lag, &address, listen);
}
