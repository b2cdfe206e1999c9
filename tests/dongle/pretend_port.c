/* Preloaded into the bridge, this makes libserialport take a pseudo-terminal for a serial port, so
 * that the tests go through the library as a real dongle does. The library looks for the port in
 * sysfs, and sets modem lines. */
#undef _FORTIFY_SOURCE /* which would define read() and readlink() too */
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

/* Any link will do for the port's entry, as long as it does not lead to a USB device. */
static const char *redirect(const char *path)
{
    static const char prefix[] = "/sys/class/tty/pts/";
    return strncmp(path, prefix, sizeof prefix - 1) == 0 ? "/proc/self" : path;
}

EXPORTED int lstat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, redirect(path), status, AT_SYMLINK_NOFOLLOW);
}

/* What lstat() is called in a library that was built before glibc 2.33. */
int __lxstat(int version, const char *path, struct stat *status);         // NOLINT
EXPORTED int __lxstat(int version, const char *path, struct stat *status) // NOLINT
{
    (void)version;
    return lstat(path, status);
}

EXPORTED ssize_t readlink(const char *path, char *target, size_t size)
{
    return readlinkat(AT_FDCWD, redirect(path), target, size);
}

EXPORTED int ioctl(int descriptor, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    static int asked;
    if (request == TIOCMGET) {
        fputs(asked++ ? "" : "libserialport has the port\n", stderr);
        *(int *)argument = 0;
    }
    if (request == TIOCMGET || request == TIOCMBIS || request == TIOCMBIC) {
        return 0;
    }
    return (int)syscall(SYS_ioctl, descriptor, request, argument);
}

/* With OTHER_READER set, another program gets to the first bytes before the bridge does. */
EXPORTED ssize_t read(int descriptor, void *bytes, size_t size)
{
    static int has_lost;
    ssize_t result = syscall(SYS_read, descriptor, bytes, size);
    if (result > 0 && !has_lost && getenv("OTHER_READER") && isatty(descriptor)) {
        has_lost = 1;
        return 0;
    }
    return result;
}
