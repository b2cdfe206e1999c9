#include "proto/gate/models.h"

#include <string.h>

#define GAME_CODE_OFFSET 0xAC /* three letters for the game, and one for its region */
#define GAME_CODE_BYTES 4

const irr_gate_model_t irr_gate_models[] = {
    {IRR_GATE_BATTLE, "battle", "Battle Chip Gate"},
    {IRR_GATE_PROGRESS, "progress", "Progress Chip Gate"},
    {IRR_GATE_BEAST, "beast", "Beast Link Gate"},
    {IRR_GATE_BEAST_ENGLISH, "english", "Beast Link Gate for English games"},
    {IRR_GATE_UNKNOWN},
};

const irr_gate_model_t *irr_gate_model(uint16_t kind)
{
    const irr_gate_model_t *model = irr_gate_models;
    while (model->name && model->kind != kind) {
        model++;
    }
    return model->name ? model : NULL;
}

const irr_gate_model_t *irr_gate_model_named(const char *name)
{
    const irr_gate_model_t *model = irr_gate_models;
    while (model->name && strcmp(model->name, name) != 0) {
        model++;
    }
    return model->name ? model : NULL;
}

uint16_t irr_gate_of_game(const uint8_t *rom, size_t size)
{
    /* The first whose letters all match. */
    static const struct {
        const char *code;
        uint16_t kind;
    } games[] = {
        {"B4B", IRR_GATE_BATTLE},        {"B4W", IRR_GATE_BATTLE},        /* Battle Network 4 */
        {"BR4", IRR_GATE_BATTLE},                                         /* EXE 4.5 */
        {"BZ3", IRR_GATE_BATTLE},                                         /* Zero 3 */
        {"BRB", IRR_GATE_PROGRESS},      {"BRK", IRR_GATE_PROGRESS},      /* Battle Network 5 */
        {"BR5J", IRR_GATE_BEAST},        {"BR6J", IRR_GATE_BEAST},        /* EXE 6 */
        {"BR5", IRR_GATE_BEAST_ENGLISH}, {"BR6", IRR_GATE_BEAST_ENGLISH}, /* Battle Network 6 */
    };
    for (size_t i = 0; size >= GAME_CODE_OFFSET + GAME_CODE_BYTES && i < IRR_COUNT(games); i++) {
        if (memcmp(rom + GAME_CODE_OFFSET, games[i].code, strlen(games[i].code)) == 0) {
            return games[i].kind;
        }
    }
    return IRR_GATE_UNKNOWN;
}
