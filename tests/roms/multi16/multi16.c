/* Up to nine Multi16 transfers in every frame, as parent or child. A skips a count, SELECT goes to
 * the next baud rate, and the port leaves Multi16 mode while B is held. */
#include "tests/roms/gba/gba.h"
#include "tests/roms/multi16/save.h"

#define ROUND 9
#define FRAME_CYCLES 280896
#define TICK_CYCLES (FRAME_CYCLES / ROUND)
#define LONGEST_TRANSFER_TICKS 6
#define GENERAL_PURPOSE 0x8000
#define ABSENT 0xFFFF
#define STOPPED 0xEEE0
#define COUNT_MASK 0x0FFF
#define GATE_START 0xA3D0
#define GATE_GO 0x8FFF
#define GATE_CHIP_STAGE 5

static uint16_t save[MULTI16_HALFWORDS];
static uint16_t count, sum, last_sum, total, last_total, rounds;
static bool has_stopped;
static unsigned busy_ticks, turn, gate_stage = ROUND;

static uint16_t gate_word(void)
{
    static const uint16_t start[] = {0, 0, GATE_START, GATE_START, GATE_START, GATE_GO, GATE_START};
    unsigned done = save[MULTI16_TRANSFERS];
    return done < sizeof(start) / sizeof(start[0]) ? start[done] : 0;
}

static uint16_t checked_word(uint16_t tag)
{
    if (has_stopped || turn == 0) {
        return has_stopped ? STOPPED | tag >> 12 : last_total;
    }
    bool has_data = save[MULTI16_TRAFFIC] == TRAFFIC_CHECKED || (rounds & 31) == tag >> 10;
    return has_data ? tag | (count++ & COUNT_MASK) : 0;
}

static uint16_t next_word(void)
{
    uint16_t tag = save[MULTI16_TAG] << 12;
    switch (save[MULTI16_TRAFFIC]) {
    case TRAFFIC_CONSTANT:
        return tag;
    case TRAFFIC_SUM:
    case TRAFFIC_SUM_OF_SUMS:
        return turn == 0 ? last_sum : tag | (count++ & COUNT_MASK);
    case TRAFFIC_CHECKED:
    case TRAFFIC_SPARSE:
        return checked_word(tag);
    case TRAFFIC_REPLIES:
        return save[MULTI16_HASH] ^ tag;
    case TRAFFIC_GATES:
        return SIOCNT & SIO_CHILD ? tag : gate_word();
    default:
        return tag | (count++ & COUNT_MASK);
    }
}

static void take_word(unsigned position, uint16_t word)
{
    uint16_t last = save[MULTI16_WORDS + position];
    save[MULTI16_MISCOUNTED] += word != ABSENT && last != ABSENT && (word - last - 1) & COUNT_MASK;
    save[MULTI16_WORDS + position] = word;
    save[MULTI16_HASH] = save[MULTI16_HASH] * 31 + word;
    if (position != save[MULTI16_POSITION] &&
        (turn > 0 || save[MULTI16_TRAFFIC] == TRAFFIC_SUM_OF_SUMS)) {
        sum += word;
    }
    if (word != ABSENT) {
        total += turn > 0 ? word : 0;
        has_stopped |= turn == 0 && word != last_total;
    }
    if (gate_stage == GATE_CHIP_STAGE && word) {
        save[MULTI16_CHIPS + position] = word;
    }
}

static void end_transfer(void)
{
    busy_ticks = 0;
    save[MULTI16_TRANSFERS]++;
    save[MULTI16_POSITION] = SIOCNT >> SIO_POSITION_SHIFT & 3;
    for (unsigned position = 0; position < 4; position++) {
        take_word(position, SIOMULTI(position));
    }
    if (SIOMULTI(0) == GATE_GO || gate_stage == ROUND - 1) {
        gate_stage = 0;
    } else if (gate_stage < ROUND) {
        gate_stage++;
    }
    if (++turn == ROUND) {
        turn = 0;
        last_sum = sum;
        last_total = total;
        sum = total = 0;
        rounds++;
    }
    if (save[MULTI16_TRAFFIC] == TRAFFIC_UNEVEN) {
        for (volatile unsigned rest = save[MULTI16_HASH] & 63; rest > 0; rest--) {
        }
    }
    SIOMLT_SEND = next_word();
}

static void enter_multi16(void)
{
    RCNT = 0;
    SIOCNT = SIO_MULTI16 | SIO_IRQ | (save[MULTI16_BAUD] & 3);
}

static void tick(void)
{
    static unsigned held;
    unsigned changed = held ^ pad();
    held ^= changed;
    count += (changed & held & PAD_A) != 0;
    save[MULTI16_BAUD] += (changed & held & PAD_SELECT) != 0;
    if (held & PAD_B) {
        RCNT = GENERAL_PURPOSE;
        busy_ticks = 0;
        return;
    }
    if (changed & PAD_B) {
        enter_multi16();
    }
    uint16_t control = SIOCNT;
    busy_ticks = control & SIO_BUSY ? busy_ticks + 1 : 0;
    save[MULTI16_STRANDED] += busy_ticks == LONGEST_TRANSFER_TICKS;
    save[MULTI16_UNREADY] += !(control & SIO_READY);
    if ((control & (SIO_CHILD | SIO_READY | SIO_BUSY)) == SIO_READY && !(IF & IRQ_SERIAL)) {
        SIOCNT = SIO_MULTI16 | SIO_IRQ | SIO_BUSY | (save[MULTI16_BAUD] & 3);
    }
}

static void show(void)
{
    BACKDROP = save[MULTI16_HASH];
    for (unsigned i = MULTI16_TRANSFERS; i < MULTI16_HALFWORDS; i++) {
        record(i, save[i]);
    }
}

int main(void)
{
    for (unsigned i = 0; i < MULTI16_TRANSFERS; i++) {
        save[i] = recorded(i);
        save[MULTI16_WORDS + i] = ABSENT;
    }
    DISPCNT = 0;
    DISPSTAT = DISPSTAT_VBLANK_IRQ;
    enter_multi16();
    SIOMLT_SEND = next_word();
    TIMER_COUNT(0) = (uint16_t)-TICK_CYCLES;
    TIMER_CONTROL(0) = TIMER_ON | TIMER_IRQ;
    IE = IRQ_VBLANK | IRQ_TIMER_0 | IRQ_SERIAL;
    for (;;) {
        halt();
        uint16_t pending = IF;
        IF = pending;
        if (pending & IRQ_SERIAL) {
            end_transfer();
        }
        if (pending & IRQ_TIMER_0) {
            tick();
        }
        if (pending & IRQ_VBLANK) {
            show();
        }
    }
}
