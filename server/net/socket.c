#include "server/net/socket.h"

#include <errno.h>
#include <netinet/in.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#ifdef __linux__
#include <linux/tcp.h>
#endif

bool socket_would_block(void)
{
    return errno == EAGAIN || errno == EINTR;
}

size_t socket_unread_bytes(int socket)
{
    int count = 0;
    return ioctl(socket, FIONREAD, &count) == 0 ? (size_t)count : 0;
}

uint64_t socket_received_bytes(int socket)
{
#ifdef __linux__
    struct tcp_info info = {0};
    getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info});
    return info.tcpi_bytes_received;
#else
    (void)socket;
    return 0;
#endif
}
