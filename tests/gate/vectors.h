/* The recordings of mGBA's gate in tests/gate-vectors, line by line. */
#pragma once

#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const vector_files[] = {
    "gate-vectors/battle-chip-gate.txt", "gate-vectors/progress-chip-gate.txt",
    "gate-vectors/beast-link-gate.txt",  "gate-vectors/beast-link-gate-english.txt",
    "gate-vectors/counter-wrap.txt",     "gate-vectors/edge-cases.txt",
};

typedef struct {
    enum {
        VECTOR_GATE,
        VECTOR_CHIP,
        VECTOR_MULTI16,
        VECTOR_NORMAL32
    } type;
    uint32_t value, reply;
} vector_t;

static inline FILE *vectors_open(const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", TESTS_DIR, name);
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    return file;
}

/* Closes the file at its end. */
static inline bool vectors_next(FILE *file, vector_t *vector)
{
    static const char *const starts[] = {"# gate-id: ", "chip ", "xfer ", "n32 "};
    for (char line[512]; fgets(line, sizeof line, file);) {
        for (size_t i = 0; i < IRR_COUNT(starts); i++) {
            if (strncmp(line, starts[i], strlen(starts[i])) == 0) {
                char *rest;
                *vector = (vector_t){i, (uint32_t)strtoul(line + strlen(starts[i]), &rest, 16)};
                vector->reply = (uint32_t)strtoul(rest, NULL, 16);
                return true;
            }
        }
    }
    fclose(file);
    return false;
}
