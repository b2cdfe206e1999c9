/* The kernel's side of /dev/lirc*. These are the only calls that need a real device, so the tests
 * link their own in place of them. Failures are negative errno values. */
#pragma once

#include "proto/base/base.h"

/* Returns a descriptor whose reads do not block. */
int lirc_device_open(const char *path);
int lirc_device_control(int descriptor, unsigned long request, uint32_t *value);
/* Blocks until the pulses and gaps, in microseconds, have been sent. */
int lirc_device_transmit(int descriptor, const uint32_t *durations, size_t count);
/* The name of the kernel's driver, or "" if it cannot be found. */
void lirc_device_driver(int descriptor, char *name, size_t capacity);
