/* Lines that a test writes to a program's standard input. */
#pragma once

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The next line without its newline, or NULL if none has come within `timeout_ms`. The program ends
 * with its input, so that it cannot outlive a test that was killed. */
static inline const char *order_next(int timeout_ms)
{
    static char line[256];
    if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, timeout_ms) <= 0) {
        return NULL;
    }
    size_t size = 0;
    for (char byte; size + 1 < sizeof line; line[size++] = byte) {
        if (read(STDIN_FILENO, &byte, 1) != 1) {
            exit(EXIT_SUCCESS);
        }
        if (byte == '\n') {
            break;
        }
    }
    line[size] = '\0';
    return line;
}

/* What follows "WORD " or is "" after "WORD"; NULL if the order is another. */
static inline const char *order_is(const char *order, const char *word)
{
    size_t size = strlen(word);
    if (strncmp(order, word, size) != 0 || (order[size] != ' ' && order[size] != '\0')) {
        return NULL;
    }
    return order + size + (order[size] == ' ');
}
