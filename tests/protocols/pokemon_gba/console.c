/* pokemon_gba_console URL SEAT [HARM]: a model in a real room, behind libirrelay's endpoint. It has
 * the records of that seat's game in the capture, and says how its visit ends. It stays in the room
 * until it is stopped. */
#include "tests/protocols/pokemon_gba/model.h"

#include <stdio.h>
#include <string.h>

/* With the two that belong to a menu block, these make 130. */
#define STRAY_PARTS 128
#define CHECKSUM_OFFSET 28

static bool do_harm(club_t *club, const char *harm)
{
    if (!strcmp(harm, "overflow")) {
        club->stray_parts = STRAY_PARTS;
        club->ignores_overflow = true;
    } else if (!strcmp(harm, "checksum")) {
        club->own.party[CHECKSUM_OFFSET] ^= 1;
    } else if (!strcmp(harm, "species")) {
        gen3_set_scrambled(club->own.party, 0, 0, 5000);
    } else if (!strcmp(harm, "move")) {
        gen3_set_scrambled(club->own.party, 1, 0, 5000);
    } else if (!strcmp(harm, "ribbons")) {
        memset(club->own.ribbons, 0xEE, sizeof club->own.ribbons);
    } else {
        return false;
    }
    return true;
}

static void say(void *user, irrelay_topic_t topic, const char *sentence)
{
    (void)user, (void)topic;
    puts(sentence);
}

int main(int argc, char **argv)
{
    static gen3_model_t model;
    int seat = argc >= 3 && argv[2][0] == 'B';
    gen3_model_init(&model, gen3_records(seat));
    if (argc < 3 || argc > 4 || (argc == 4 && !do_harm(&model.club, argv[3]))) {
        fputs("usage: pokemon_gba_console URL A|B [overflow|checksum|species|move|ribbons]\n",
              stderr);
        return 2;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    const irrelay_console_t console = gen3_model_console(&model, true, true);
    const irrelay_config_t room = {.size = sizeof room, .url = argv[1], .seats = 1U << seat};
    const irrelay_endpoint_config_t config = {
        .size = sizeof config, .room = &room, .console = &console, .seats_wanted = 2, .say = say};
    irrelay_endpoint_t *endpoint;
    int error = irrelay_endpoint_open(&config, &endpoint);
    if (error) {
        fprintf(stderr, "%s: %s\n", argv[1], irrelay_strerror(error));
        return 1;
    }
    for (bool has_told = false; irrelay_endpoint_client(endpoint);) {
        irrelay_endpoint_wait(endpoint, irrelay_endpoint_step(endpoint));
        has_told = has_told || gen3_tell_outcome(&model.club);
    }
    irrelay_endpoint_close(endpoint);
    return 0;
}
