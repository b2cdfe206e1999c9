#include "client/play/keys.h"

#include "client/play/program.h"
#include "common/small_file.h"

#include <stdlib.h>

#define MAX_SCRIPT_BYTES ((size_t)16 * 1024 * 1024)

int key_script_load(key_script_t *script, const char *path)
{
    size_t size = MAX_SCRIPT_BYTES;
    char *text = malloc(size);
    int status = text ? small_file_read(PROGRAM, path, "a key script", text, &size)
                      : failure(PROGRAM, "out of memory");
    if (status == EXIT_SUCCESS) {
        int line;
        const char *fault = key_script_parse(script, text, size, &line);
        if (fault) {
            status = failure(PROGRAM, "%s:%d: %s", path, line, fault);
        } else if (script->title_line) {
            print_remark(PROGRAM, "%s:%d: skipped as a title", path, script->title_line);
        }
    }
    free(text);
    return status;
}
