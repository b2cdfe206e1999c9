/* Prints the number of exercise.h for the native build: print_exercise FRAMES (ROM | SEED) */
#include "client/consoles/gb_header.h"
#include "tests/consoles/portable/exercise.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    static uint8_t rom[GB_MAX_ROM_BYTES];
    if (argc != 3) {
        return EXIT_FAILURE;
    }
    int frames = (int)strtol(argv[1], NULL, 10);
    char *end;
    uint32_t seed = (uint32_t)strtoul(argv[2], &end, 10);
    if (*end == '\0') {
        printf("%" PRIu64 "\n", exercise_random_rom(seed, frames, false));
        return EXIT_SUCCESS;
    }
    FILE *file = fopen(argv[2], "rb");
    if (!file) {
        perror(argv[2]);
        return EXIT_FAILURE;
    }
    size_t size = fread(rom, 1, sizeof(rom), file);
    fclose(file);
    printf("%" PRIu64 "\n", exercise_rom(rom, size, frames, false));
    return EXIT_SUCCESS;
}
