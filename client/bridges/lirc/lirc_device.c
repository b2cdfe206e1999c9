#include "client/bridges/lirc/lirc_device.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

int lirc_device_open(const char *path)
{
    int descriptor = open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    return descriptor < 0 ? -errno : descriptor;
}

int lirc_device_control(int descriptor, unsigned long request, uint32_t *value)
{
    return ioctl(descriptor, request, value) < 0 ? -errno : 0;
}

int lirc_device_transmit(int descriptor, const uint32_t *durations, size_t count)
{
    ssize_t size = write(descriptor, durations, count * sizeof *durations);
    return size < 0 ? -errno : (size_t)size == count * sizeof *durations ? 0 : -EIO;
}
