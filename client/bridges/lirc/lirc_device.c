#include "client/bridges/lirc/lirc_device.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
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

void lirc_device_driver(int descriptor, char *name, size_t capacity)
{
    static const char key[] = "DRV_NAME=";
    char line[128];
    struct stat status;
    name[0] = '\0';
    if (fstat(descriptor, &status) != 0) {
        return;
    }
    snprintf(line, sizeof line, "/sys/dev/char/%u:%u/device/uevent", major(status.st_rdev),
             minor(status.st_rdev));
    FILE *file = fopen(line, "r");
    if (!file) {
        return;
    }
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) == 0) {
            const char *value = line + strlen(key);
            snprintf(name, capacity, "%.*s", (int)strcspn(value, "\n"), value);
        }
    }
    fclose(file);
}
