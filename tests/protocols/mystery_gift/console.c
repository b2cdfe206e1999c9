/* mystery_gift_console URL kris|ethan rewinds|pauses|real|dongle [forged]
 *
 * The console model in a real room. KRIS presses A. Prints what it saved, in hex. */
#include "proto/protocols/mystery_gift/mystery_gift.h"
#include "tests/models/runner.h"
#include "tests/protocols/mystery_gift/model.h"

#include <stdio.h>
#include <string.h>

#define NAME_OFFSET 3
#define NAME_BYTES 11

int main(int argc, char **argv)
{
    if (argc < 4) {
        fputs("usage: mystery_gift_console URL kris|ethan rewinds|pauses|real|dongle [forged]\n",
              stderr);
        return 2;
    }
    bool kris = strcmp(argv[2], "kris") == 0;
    gift_model_t gift;
    gift_model_init(&gift, kris ? &gift_records_kris : &gift_records_ethan, 0);
    gift.calls_ns = kris ? 200 * IRR_MS : IRR_NEVER;
    gift.dismiss_ns = IRR_SECOND;
    if (argc > 4) {
        memset(gift.own.player + NAME_OFFSET, 0x80, NAME_BYTES);
    }

    station_config_t config = {.model = &gift.model};
    if (strcmp(argv[3], "rewinds") == 0) {
        config.abilities = IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND;
    } else if (strcmp(argv[3], "pauses") == 0) {
        config.abilities = IRRELAY_CAN_PAUSE;
    } else if (strcmp(argv[3], "dongle") == 0) {
        config.usb_ns = 2 * IRR_MS;
    }
    int status = model_run_in_room(argv[1], &irr_mystery_gift, &config);

    printf("errors %d saved ", gift.errors);
    for (size_t i = 0; i < GIFT_MODEL_PLAYER_BYTES + GIFT_MODEL_PARTY_BYTES; i++) {
        printf("%02x", ((const uint8_t *)&gift.saved)[i]);
    }
    putchar('\n');
    return status;
}
