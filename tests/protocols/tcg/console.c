/* tcg_console URL SCREEN NAME [press]: a model in a real room. Prints what its save then holds. */
#include "proto/protocols/tcg/tcg.h"
#include "proto/protocols/tcg/meaning.h"
#include "tests/models/runner.h"
#include "tests/protocols/tcg/model.h"

#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    static const char *const screens[] = {"pop", "send-cards", "receive-cards", "send-deck",
                                          "receive-deck"};
    size_t screen = 0;
    while (argc >= 4 && screen < IRR_COUNT(screens) && strcmp(argv[2], screens[screen]) != 0) {
        screen++;
    }
    if (argc < 4 || screen == IRR_COUNT(screens) || strlen(argv[3]) > IRR_TCG_NAME_CHARACTERS) {
        fputs("usage: tcg_console URL pop|{send,receive}-{cards,deck} NAME [press]\n", stderr);
        return 2;
    }
    static tcg_model_t model;
    tcg_model_init(&model, (tcg_screen_t)screen, argv[3]);
    if (argc > 4) {
        model.press_ns = 50 * IRR_MS;
    }
    int status = model_run_in_room(argv[1], &irr_tcg, &(station_config_t){.model = &model.model});
    char partner[IRR_TCG_MAX_TEXT_BYTES];
    irr_tcg_player_name(model.save.history[0], partner);
    printf("popped=%s cards=%u,%u deck=%.20s\n", partner, model.save.cards[8], model.save.cards[9],
           (const char *)model.save.deck + 1);
    return status;
}
