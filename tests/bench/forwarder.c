/* The least that a relay could do: it pairs TCP connections in the order they come, and copies
 * bytes between them. No framing, no clock, no limits; a slow reader blocks it. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#define MAX_EVENTS 1024

static void watch(int epoll, int socket, int partner)
{
    uint64_t both = (uint64_t)(uint32_t)partner << 32 | (uint32_t)socket;
    epoll_ctl(epoll, EPOLL_CTL_ADD, socket, &(struct epoll_event){EPOLLIN, {.u64 = both}});
}

/* Returns the socket that still waits for a partner, or -1. */
static int pair(int epoll, int listener, int waiting)
{
    int socket = accept(listener, NULL, NULL);
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (waiting < 0) {
        return socket;
    }
    watch(epoll, socket, waiting);
    watch(epoll, waiting, socket);
    return -1;
}

static void copy(int from, int to)
{
    static char bytes[65536];
    ssize_t size = recv(from, bytes, sizeof bytes, 0);
    if (size > 0) {
        send(to, bytes, (size_t)size, MSG_NOSIGNAL);
    } else {
        close(from);
    }
}

int main(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM, 0), epoll = epoll_create1(0), waiting = -1;
    if (bind(listener, (struct sockaddr *)&address, size) < 0 || listen(listener, SOMAXCONN) < 0 ||
        getsockname(listener, (struct sockaddr *)&address, &size) < 0) {
        perror("bench_forwarder");
        return EXIT_FAILURE;
    }
    watch(epoll, listener, listener);
    printf("listening on tcp://127.0.0.1:%d\n", ntohs(address.sin_port));
    fflush(stdout);
    for (;;) {
        struct epoll_event events[MAX_EVENTS];
        int count = epoll_wait(epoll, events, MAX_EVENTS, -1);
        for (int i = 0; i < count; i++) {
            int from = (int)(uint32_t)events[i].data.u64;
            if (from == listener) {
                waiting = pair(epoll, listener, waiting);
            } else {
                copy(from, (int)(events[i].data.u64 >> 32));
            }
        }
    }
}
