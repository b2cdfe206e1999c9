#include "tests/bench/seat.h"

#include "proto/wire/control.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define BUFFER_BYTES (256 * 1024)
#define ACK_AFTER_BYTES 16384
#define UPTIME_NS (86400 * IRR_SECOND) /* so that stamps are as long as a real client's */
#define ROOMY_BYTES 16384
#define FIRST_SOURCE_ADDRESS 0x7F010001 /* 127.1.0.1 */

enum {
    BINARY_FRAME = 0x82,
    MASKED = 0x80,
    LENGTH_FOLLOWS = 126,
    MASK_BYTES = 4,
};

static uint8_t queued[BUFFER_BYTES];
static irr_writer_t queue = {queued, queued, queued + sizeof queued};

void give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("bench_load: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _Exit(EXIT_FAILURE);
}

static int64_t nanoseconds(struct timespec time)
{
    return time.tv_sec * IRR_SECOND + time.tv_nsec;
}

int64_t seat_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return nanoseconds(now);
}

static void apply_mask(uint8_t *bytes, size_t size, const uint8_t mask[MASK_BYTES])
{
    for (size_t i = 0; i < size; i++) {
        bytes[i] ^= mask[i % MASK_BYTES];
    }
}

void seat_queue(seat_t *seat, irr_message_type_t type, const irr_writer_t *body)
{
    static const uint8_t mask[MASK_BYTES] = {0x3A, 0xC5, 0x71, 0x9E};
    uint8_t envelope[IRR_MAX_WIRE_HEAD_BYTES];
    irr_writer_t head = irr_writer(envelope, sizeof envelope);
    irr_message_write_head(&head, &(irr_message_t){type, IRRELAY_NO_SEAT,
                                                   type == IRR_HELLO ? 0 : ++seat->sent,
                                                   seat->received, seat_now_ns() % UPTIME_NS});
    seat->unacknowledged_bytes = 0;
    size_t size = irr_written(&head) + irr_written(body);
    irr_write_u8(&queue, BINARY_FRAME);
    irr_write_u8(&queue, (uint8_t)(MASKED | (size < LENGTH_FOLLOWS ? size : LENGTH_FOLLOWS)));
    if (size >= LENGTH_FOLLOWS) {
        irr_write_bytes(&queue, &(uint16_t){htons((uint16_t)size)}, sizeof(uint16_t));
    }
    irr_write_bytes(&queue, mask, sizeof mask);
    irr_write_bytes(&queue, envelope, irr_written(&head));
    irr_write_bytes(&queue, body->start, irr_written(body));
    if (queue.failed) {
        give_up("too much is queued");
    }
    apply_mask(queue.at - size, size, mask);
}

static void queue_fields(seat_t *seat, irr_message_type_t type, const irr_field_t *fields,
                         const void *record)
{
    uint8_t bytes[IRR_MAX_CONTROL_BYTES];
    irr_writer_t body = irr_writer(bytes, sizeof bytes);
    irr_fields_write(&body, fields, record);
    seat_queue(seat, type, &body);
}

/* A failure shows when the seat next reads. */
void seat_flush(seat_t *seat)
{
    size_t size = irr_written(&queue);
    queue.at = queue.start;
    if (size > 0 && seat->tls) {
        SSL_write(seat->tls, queued, (int)size);
    } else if (size > 0) {
        send(seat->socket, queued, size, 0);
    }
}

bool seat_has_room(const seat_t *seat)
{
    int unsent = 0;
    return ioctl(seat->socket, SIOCOUTQ, &unsent) == 0 && unsent < ROOMY_BYTES;
}

static int open_socket(uint16_t port, uint32_t room)
{
    struct sockaddr_in from = {AF_INET, 0, {htonl(FIRST_SOURCE_ADDRESS + room)}};
    struct sockaddr_in to = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    int opened = socket(AF_INET, SOCK_STREAM, 0);
    if (opened < 0 || bind(opened, (struct sockaddr *)&from, sizeof from) < 0 ||
        connect(opened, (struct sockaddr *)&to, sizeof to) < 0) {
        give_up("cannot connect: %s", strerror(errno));
    }
    setsockopt(opened, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(opened, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
    return opened;
}

void seat_connect(seat_t *seat, target_t *target, uint32_t room)
{
    *seat = (seat_t){.target = target,
                     .socket = open_socket(target->port, room),
                     .is_upgrading = target->upgrades,
                     .is_ready = !target->upgrades,
                     .partner = seat->partner};
    seat->tls = target->tls ? SSL_new(target->tls) : NULL;
    if (seat->tls && (!SSL_set_fd(seat->tls, seat->socket) || SSL_connect(seat->tls) != 1)) {
        give_up("the TLS handshake failed");
    }
    epoll_ctl(target->epoll, EPOLL_CTL_ADD, seat->socket, &(struct epoll_event){EPOLLIN, {seat}});
    if (target->upgrades) {
        queue.at += snprintf((char *)queued, sizeof queued,
                             "GET /r/room-%u HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\n"
                             "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                             "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"
                             "Sec-WebSocket-Protocol: " IRR_SUBPROTOCOL "\r\n\r\n",
                             room);
        seat_flush(seat);
    }
}

void seat_close(seat_t *seat)
{
    SSL_free(seat->tls);
    close(seat->socket);
    irr_assembler_free(&seat->partial);
    *seat = (seat_t){.target = seat->target, .socket = -1, .partner = seat->partner};
}

static void on_message(seat_t *seat, const irr_message_t *message, int64_t arrived_ns)
{
    if (message->type != IRR_WELCOME && message->number != ++seat->received) {
        give_up("a message is missing or out of order");
    }
    if (message->type == IRR_PING) {
        seat->target->pings++;
        queue_fields(seat, IRR_PONG, irr_pong_fields, &(irr_pong_t){(uint64_t)message->stamp_ns});
    } else if (message->type == IRR_ROOM) {
        irr_room_state_t room = {0};
        irr_fields_read(message->body, irr_room_fields, &room);
        seat->epoch = room.epoch;
        seat->is_ready = room.link != IRRELAY_LINK_NONE;
    } else if (message->type >= IRR_SIGNAL) {
        seat->target->deliver(seat, message, arrived_ns);
    }
}

/* Returns the size of the frame that it dealt with, or 0 if that is not whole yet. */
static size_t take_frame(seat_t *seat, uint8_t *bytes, size_t size, int64_t arrived_ns)
{
    irr_reader_t reader = irr_reader(bytes, size);
    uint8_t kind = irr_read_u8(&reader), code = irr_read_u8(&reader);
    size_t length = code & ~MASKED;
    length = length < LENGTH_FOLLOWS ? length : ntohs(irr_read_u16(&reader));
    const uint8_t *mask = code & MASKED ? irr_read_bytes(&reader, MASK_BYTES) : NULL;
    uint8_t *payload = (uint8_t *)irr_read_bytes(&reader, length);
    if (reader.failed) {
        return 0;
    }
    if (mask) {
        apply_mask(payload, length, mask);
    }
    irr_message_t message;
    if (kind == BINARY_FRAME && irr_message_read(&message, payload, length)) {
        seat->unacknowledged_bytes += length;
        on_message(seat, &message, arrived_ns);
    } else {
        seat->is_ready = false;
        shutdown(seat->socket, SHUT_RDWR);
    }
    return (size_t)(reader.at - bytes);
}

/* The same for the answer to the upgrade, after which nothing comes unasked. */
static size_t take_answer(seat_t *seat, const uint8_t *bytes, size_t size)
{
    if (size < strlen("HTTP/1.1 101") || memcmp(bytes + size - 4, "\r\n\r\n", 4) != 0) {
        return 0;
    }
    if (memcmp(bytes, "HTTP/1.1 101", strlen("HTTP/1.1 101")) != 0) {
        give_up("the upgrade was refused: %.*s", (int)size, (const char *)bytes);
    }
    seat->is_upgrading = false;
    seat->is_ready = !seat->target->greets;
    if (seat->target->greets) {
        irr_hello_t hello = {IRR_WIRE_VERSION, .endpoint.abilities = seat->target->abilities};
        queue_fields(seat, IRR_HELLO, irr_hello_fields, &hello);
    }
    return size;
}

/* The kernel's stamp leaves out the time for which the load was busy with other seats. */
static ssize_t receive(seat_t *seat, struct iovec space, int64_t *arrived_ns)
{
    *arrived_ns = seat_now_ns();
    if (seat->tls) {
        int got = SSL_read(seat->tls, space.iov_base, (int)space.iov_len);
        return got > 0 ? got : -(SSL_get_error(seat->tls, got) == SSL_ERROR_WANT_READ);
    }
    _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(struct timespec))];
    struct msghdr header = {.msg_iov = &space,
                            .msg_iovlen = 1,
                            .msg_control = control,
                            .msg_controllen = sizeof control};
    ssize_t got = recvmsg(seat->socket, &header, 0);
    if (got > 0 && CMSG_FIRSTHDR(&header)) {
        struct timespec stamp;
        memcpy(&stamp, CMSG_DATA(CMSG_FIRSTHDR(&header)), sizeof stamp);
        *arrived_ns = nanoseconds(stamp);
    }
    return got < 0 ? 0 : got;
}

void seat_read(seat_t *seat)
{
    static uint8_t bytes[BUFFER_BYTES];
    size_t size = seat->partial.size, done = 0, step = 0;
    if (size > 0) {
        memcpy(bytes, seat->partial.bytes, size);
    }
    int64_t arrived_ns = 0;
    ssize_t got = receive(seat, (struct iovec){bytes + size, sizeof bytes - size}, &arrived_ns);
    if (got == 0) {
        seat_close(seat);
    }
    if (got <= 0) {
        return;
    }
    size += (size_t)got;
    do {
        step = seat->is_upgrading ? take_answer(seat, bytes, size)
                                  : take_frame(seat, bytes + done, size - done, arrived_ns);
        done += step;
    } while (step > 0);
    seat->partial.size = 0;
    irr_assemble(&seat->partial, bytes + done, size - done, false, sizeof bytes,
                 &(irr_reader_t){0});
    if (seat->unacknowledged_bytes > ACK_AFTER_BYTES) {
        seat_queue(seat, IRR_ACK, &(irr_writer_t){0});
    }
    seat_flush(seat);
}
