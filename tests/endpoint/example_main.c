/* endpoint_example ROM TITLE SAVE URL: runs client/examples/emulator.c until the game has changed
 * its save, and writes that back. */
#include "client/examples/emulator.h"
#include "common/options.h"
#include "tests/endpoint/game.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    static game_t game;
    uint8_t ram[GAME_RAM_BYTES];
    FILE *save = argc == 5 ? fopen(argv[3], "r+b") : NULL;
    if (!save) {
        return EXIT_USAGE;
    }
    bool is_good = fread(ram, sizeof ram, 1, save) == 1 &&
                   game_open(&game, argv[1], argv[2], ram, sizeof ram) &&
                   play_in_room(&game, argv[4]) == IRRELAY_OK && fseek(save, 0, SEEK_SET) == 0 &&
                   fwrite(game.save, sizeof ram, 1, save) == 1;
    return fclose(save) == 0 && is_good ? EXIT_SUCCESS : EXIT_FAILURE;
}
