/* A visit to the Cable Club, once A is pressed. The save holds the player's records, and after them
 * the ROM writes the number of commits, the error and whether it is done. */
#include "tests/roms/gba/gba.h"
#include "tests/roms/pokemon_gba/club.h"

#include <stddef.h>

#define PORT (SIO_MULTI16 | SIO_IRQ | SIO_115200)
#define CYCLES_BETWEEN_TRANSFERS 12608
#define LONGEST_HALT_CYCLES 4096
#define IRQ_TIMER_1 (IRQ_TIMER_0 << 1)

static club_t club;

static void save(void)
{
    static uint8_t commits;
    for (unsigned i = 0; club.commits != commits && i < CLUB_POKEMON_BYTES; i++) {
        SRAM[offsetof(club_records_t, party) + i] = club.own.party[i];
    }
    commits = club.commits;
    SRAM[sizeof club.own] = club.commits;
    SRAM[sizeof club.own + 1] = (uint8_t)club.error;
    SRAM[sizeof club.own + 2] = club.is_done;
}

static void end_transfer(void)
{
    if (club_transfer(&club, SIOMULTI(0), SIOMULTI(1))) {
        TIMER_COUNT(0) = (uint16_t)-CYCLES_BETWEEN_TRANSFERS;
        TIMER_CONTROL(0) = TIMER_ON | TIMER_IRQ;
    }
    SIOMLT_SEND = club.word;
}

static void begin_frame(void)
{
    bool starts = club_frame(&club, !(SIOCNT & SIO_CHILD));
    SIOMLT_SEND = club.word;
    if (starts) {
        SIOCNT = PORT | SIO_BUSY;
    }
}

int main(void)
{
    for (unsigned i = 0; i < sizeof club.own; i++) {
        ((uint8_t *)&club.own)[i] = SRAM[i];
    }
    DISPCNT = 0;
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    while (!(pad() & PAD_A)) {
        sleep_until(IRQ_VBLANK);
    }
    RCNT = 0;
    SIOCNT = PORT;
    /* An interrupt that is requested just before halt() does not end it in libmgba, so timer 1
     * does. */
    TIMER_COUNT(1) = (uint16_t)-LONGEST_HALT_CYCLES;
    TIMER_CONTROL(1) = TIMER_ON | TIMER_IRQ;
    IE = IRQ_VBLANK | IRQ_TIMER_0 | IRQ_TIMER_1 | IRQ_SERIAL;
    for (;;) {
        halt();
        uint16_t pending = IF;
        IF = pending;
        if (pending & IRQ_SERIAL) {
            end_transfer();
        }
        if (pending & IRQ_TIMER_0) {
            TIMER_CONTROL(0) = 0;
            SIOCNT = PORT | SIO_BUSY;
        }
        if (pending & IRQ_VBLANK) {
            begin_frame();
            save();
        }
    }
}
