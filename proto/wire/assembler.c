#include "proto/wire/assembler.h"

#include <stdlib.h>

int irr_assemble(irr_assembler_t *assembler, const void *piece, size_t size, bool last,
                 size_t max_size, irr_reader_t *message)
{
    size_t total = assembler->size + size;
    if (total > max_size) {
        return IRRELAY_ERROR_TOO_BIG;
    }
    if (last && assembler->size == 0) {
        *message = irr_reader(piece, size);
        return 1;
    }
    if (total > assembler->capacity) {
        uint8_t *bytes = realloc(assembler->bytes, 2 * total);
        if (!bytes) {
            return IRRELAY_ERROR_NO_MEMORY;
        }
        assembler->bytes = bytes;
        assembler->capacity = 2 * total;
    }
    if (size > 0) {
        memcpy(assembler->bytes + assembler->size, piece, size);
    }
    assembler->size = last ? 0 : total;
    *message = irr_reader(assembler->bytes, total);
    return last;
}

void irr_assembler_free(irr_assembler_t *assembler)
{
    free(assembler->bytes);
    *assembler = (irr_assembler_t){0};
}
