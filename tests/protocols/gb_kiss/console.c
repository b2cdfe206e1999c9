/* gb_kiss_console URL send FILE, or URL receive|namesake|full FILE: a model of the menu in a real
 * room. A receiver writes what it keeps to FILE; it may have such a file already, or no room. */
#include "proto/protocols/gb_kiss/gb_kiss.h"
#include "tests/protocols/gb_kiss/files.h"
#include "tests/protocols/gb_kiss/model.h"
#include "tests/models/runner.h"

#include <string.h>

int main(int argc, char **argv)
{
    static kiss_model_t model;
    static gbf_t gbf;
    bool sends = argc == 4 && !strcmp(argv[2], "send");
    if (sends) {
        gbf = gbf_load(argv[3]);
    }
    if (argc != 4 || (sends && irr_kiss_check_file(gbf.bytes, gbf.size))) {
        fputs("usage: gb_kiss_console URL send|receive|namesake|full FILE.gbf\n", stderr);
        return 2;
    }
    kiss_model_init(&model, sends ? KISS_SEND_FILE : KISS_RECEIVE_FILE, gbf.bytes, gbf.size);
    model.has_namesake = !strcmp(argv[2], "namesake");
    model.is_full = !strcmp(argv[2], "full");
    int status =
        model_run_in_room(argv[1], &irr_gb_kiss, &(station_config_t){.model = &model.model});
    FILE *file = model.receiver.size > 0 ? fopen(argv[3], "wb") : NULL;
    if (file) {
        fwrite(model.receiver.file, 1, model.receiver.size, file);
        fclose(file);
    }
    return status;
}
