#include "proto/protocols/mystery_gift/region.h"

#include <string.h>

const irr_gift_layout_t irr_gift_western = {0x96, IRR_GIFT_REGION_UNKNOWN, {20, 38}, 11, 7};
const irr_gift_layout_t irr_gift_japanese = {0xCA, IRR_GIFT_REGION_JAPANESE, {15, 43}, 6, 5};
const irr_gift_layout_t irr_gift_sakura = {0xB7, IRR_GIFT_REGION_SAKURA, {61}};

static const irr_gift_layout_t *const layouts[] = {&irr_gift_western, &irr_gift_japanese,
                                                   &irr_gift_sakura};

/* The region of any other game is learned from its console. */
static const struct {
    uint8_t region;
    const char *letters, *name;
} regions[] = {
    {IRR_GIFT_REGION_ENGLISH, "EU", "English"},
    {0x9A, "F", "French"},
    {0x96, "S", "Spanish"},
    {IRR_GIFT_REGION_JAPANESE, "J", "Japanese"},
    {IRR_GIFT_REGION_SAKURA, "", "Sakura Taisen"},
};

const irr_gift_layout_t *irr_gift_layout_of_region(uint8_t region)
{
    for (size_t i = 0; i < IRR_COUNT(layouts); i++) {
        if (layouts[i]->region == region) {
            return layouts[i];
        }
    }
    return &irr_gift_western;
}

const irr_gift_layout_t *irr_gift_layout_of_question(uint8_t question)
{
    for (size_t i = 0; i < IRR_COUNT(layouts); i++) {
        if (layouts[i]->question == question) {
            return layouts[i];
        }
    }
    return NULL;
}

const irr_gift_layout_t *irr_gift_layout_of_record(irr_gift_record_t record, size_t size)
{
    for (size_t i = 0; i < IRR_COUNT(layouts) && size > 0; i++) {
        if (layouts[i]->record_bytes[record] == size) {
            return layouts[i];
        }
    }
    return NULL;
}

const char *irr_gift_region_name(uint8_t region)
{
    for (size_t i = 0; i < IRR_COUNT(regions); i++) {
        if (regions[i].region == region) {
            return regions[i].name;
        }
    }
    return NULL;
}

uint8_t irr_gift_region_of_letter(char letter)
{
    for (size_t i = 0; i < IRR_COUNT(regions) && letter; i++) {
        if (strchr(regions[i].letters, letter)) {
            return regions[i].region;
        }
    }
    return IRR_GIFT_REGION_UNKNOWN;
}
