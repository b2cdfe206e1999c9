/* The real LIRC bridge on a pretended device, which keeps to the kernel's rules. The device's path
 * is a pipe that carries what it receives; LIRC_DEVICE lists its traits, and LIRC_DRIVER names its
 * driver. What it transmits is printed, and with the trait "slow" the write lasts until a line
 * comes on standard input. */
#include "client/bridges/bridge.h"
#include "client/bridges/lirc/lirc_device.h"
#include "tests/bridges/orders.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/lirc.h>
#include <stdio.h>

#define MAX_DURATIONS 1024
#define MAX_TOTAL_US 500000

static bool has(const char *trait)
{
    const char *traits = getenv("LIRC_DEVICE");
    return traits && strstr(traits, trait);
}

int lirc_device_open(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_NONBLOCK);
    return descriptor < 0 ? -errno : descriptor;
}

int lirc_device_control(int descriptor, unsigned long request, uint32_t *value)
{
    (void)descriptor;
    switch (request) {
    case LIRC_GET_FEATURES:
        *value = (has("receives") ? LIRC_CAN_REC_MODE2 | LIRC_CAN_SET_REC_TIMEOUT : 0) |
                 (has("transmits") ? LIRC_CAN_SEND_PULSE | LIRC_CAN_SET_SEND_CARRIER : 0);
        return 0;
    case LIRC_GET_REC_RESOLUTION:
        *value = has("coarse") ? 50 : 1;
        return 0;
    case LIRC_GET_MIN_TIMEOUT:
        *value = 20000;
        return 0;
    case LIRC_GET_REC_TIMEOUT:
        *value = 125000;
        return 0;
    case LIRC_SET_SEND_DUTY_CYCLE:
        printf("duty %u\n", *value);
        return fflush(stdout);
    case LIRC_SET_REC_TIMEOUT:
        printf("timeout %u\n", *value);
        return fflush(stdout);
    case LIRC_SET_SEND_CARRIER:
        printf("carrier %u\n", *value);
        fflush(stdout);
        return *value == 0 && has("modulates") ? -EINVAL : 0;
    case LIRC_SET_REC_MODE:
        return *value == LIRC_MODE_MODE2 ? 0 : -EINVAL;
    default:
        return -ENOTTY;
    }
}

int lirc_device_transmit(int descriptor, const uint32_t *durations, size_t count)
{
    (void)descriptor;
    uint64_t total_us = 0;
    for (size_t i = 0; i < count; i++) {
        total_us += durations[i] ? durations[i] : MAX_TOTAL_US + 1;
    }
    if (count % 2 == 0 || count > MAX_DURATIONS || total_us > MAX_TOTAL_US) {
        return -EINVAL;
    }
    fputs("transmitted", stdout);
    for (size_t i = 0; i < count; i++) {
        printf(" %u", durations[i]);
    }
    puts("");
    fflush(stdout);
    if (has("slow")) {
        order_next(-1);
    }
    return 0;
}

void lirc_device_driver(int descriptor, char *name, size_t capacity)
{
    (void)descriptor;
    const char *driver = getenv("LIRC_DRIVER");
    snprintf(name, capacity, "%s", driver ? driver : "gpio-ir-tx");
}

int main(int argc, char **argv)
{
    return bridge_main(&bridge_lirc, argc, argv);
}
