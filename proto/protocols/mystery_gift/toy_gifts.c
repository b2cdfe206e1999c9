#include "proto/protocols/mystery_gift/toy_gifts.h"

const irr_gift_prize_t irr_gift_prizes[] = {
    {0, 13, "Eon Mail"},    {100, 0, "Berry"},   {200, 9, "Bitter Berry"},  {300, 19, "Great Ball"},
    {400, 21, "Max Repel"}, {500, 23, "Ether"},  {600, 16, "MiracleBerry"}, {700, 17, "Gold Berry"},
    {800, 22, "Elixer"},    {900, 18, "Revive"}, {999, 34, "Rare Candy"},   {0},
};

const irr_gift_prize_t *irr_gift_prize_for_watts(int watts)
{
    const irr_gift_prize_t *prize = irr_gift_prizes;
    while (prize[1].name && prize[1].watts <= watts) {
        prize++;
    }
    return prize;
}

const irr_gift_prize_t *irr_gift_prize_of_item(uint8_t item_index)
{
    for (const irr_gift_prize_t *prize = irr_gift_prizes; prize->name; prize++) {
        if (prize->item_index == item_index) {
            return prize;
        }
    }
    return NULL;
}

int irr_gift_sakura_points(const uint8_t *record)
{
    const int digits[] = {record[0] >> 4, record[0] & 0xF, record[1] >> 4, record[1] & 0xF};
    int points = 0;
    for (size_t i = 0; i < IRR_COUNT(digits); i++) {
        if (digits[i] > 9) {
            return -1;
        }
        points = 10 * points + digits[i];
    }
    return points;
}

void irr_gift_set_sakura_points(uint8_t *record, int points)
{
    record[0] = (uint8_t)(points / 1000 << 4 | points / 100 % 10);
    record[1] = (uint8_t)(points / 10 % 10 << 4 | points % 10);
}
