#include "proto/protocols/mystery_gift/name.h"

#include <string.h>

#define SPACE 0x7F
#define KANA_BYTES 3 /* in UTF-8 */

/* The characters of the naming screens beside letters and digits. */
static const char *const symbols[256] = {
    [SPACE] = " ", [0x9A] = "(", [0x9B] = ")",  [0x9C] = ":",  [0x9D] = ";", [0x9E] = "[",
    [0x9F] = "]",  [0xC0] = "Ä", [0xC1] = "Ö",  [0xC2] = "Ü",  [0xC3] = "ä", [0xC4] = "ö",
    [0xC5] = "ü",  [0xE0] = "'", [0xE1] = "PK", [0xE2] = "MN", [0xE3] = "-", [0xE6] = "?",
    [0xE7] = "!",  [0xE8] = ".", [0xE9] = "&",  [0xEA] = "é",  [0xEF] = "♂", [0xF1] = "×",
    [0xF2] = ".",  [0xF3] = "/", [0xF4] = ",",  [0xF5] = "♀",
};

/* Returns the end of what it wrote. */
static char *put_western(char *text, uint8_t code)
{
    if (code >= 0x80 && code <= 0x99) {
        *text++ = (char)('A' + code - 0x80);
    } else if (code >= 0xA0 && code <= 0xB9) {
        *text++ = (char)('a' + code - 0xA0);
    } else if (code >= 0xF6) {
        *text++ = (char)('0' + code - 0xF6);
    } else {
        text = stpcpy(text, symbols[code] ? symbols[code] : "?");
    }
    return text;
}

/* Runs of consecutive codes. */
static const struct {
    uint8_t first;
    const char *characters;
} kana[] = {
    {0x05, "ガギグゲゴザジズゼゾダヂヅデド"},
    {0x19, "バビブボ"},
    {0x26, "がぎぐげござじずぜぞだぢづでど"},
    {0x3A, "ばびぶべぼ"},
    {0x40, "パピプポぱぴぷぺぽ"},
    {0x80, "アイウエオカキクケコサシスセソタチツテトナニヌネノ"},
    {0x99, "ハヒフホマミムメモヤユヨラルレロワヲンッャュョィ"},
    {0xB1, "あいうえおかきくけこさしすせそたちつてとなにぬねの"},
    {0xCA, "はひふへほまみむめもやゆよらりるれろわをんっゃゅょ"},
    {0xE3, "ー゜゛？！。ァゥェ"},
    {0xF4, "ォ"},
};

/* The first of its KANA_BYTES, or NULL. */
static const char *find_kana(uint8_t code)
{
    for (size_t i = 0; i < IRR_COUNT(kana); i++) {
        size_t offset = (size_t)(code - kana[i].first) * KANA_BYTES;
        if (code >= kana[i].first && offset < strlen(kana[i].characters)) {
            return kana[i].characters + offset;
        }
    }
    return NULL;
}

/* Three hiragana look the same as their katakana, and the games have one code for both. */
static const char *as_katakana(uint8_t code)
{
    return code == 0xD8   ? "リ"
           : code == 0xCD ? "ヘ"
           : code == 0x3D ? "ベ"
           : code == 0x47 ? "ペ"
                          : NULL;
}

static bool is_katakana(uint8_t code)
{
    return find_kana(code) &&
           (code < 0x26 || (code >= 0x40 && code <= 0x43) || (code >= 0x80 && code <= 0xB0));
}

irr_gift_name_t irr_gift_read_name(const irr_gift_layout_t *layout, const uint8_t *codes)
{
    const uint8_t *stop = memchr(codes, IRR_GIFT_END_OF_NAME, layout->name_bytes);
    size_t length = stop ? (size_t)(stop - codes) : layout->name_bytes;
    bool has_katakana = false;
    for (size_t i = 0; i < length; i++) {
        has_katakana |= is_katakana(codes[i]);
    }
    irr_gift_name_t name = {0};
    char *end = name.text;
    for (size_t i = 0; i < length; i++) {
        const char *character = layout == &irr_gift_japanese ? find_kana(codes[i]) : NULL;
        if (character) {
            const char *twin = has_katakana ? as_katakana(codes[i]) : NULL;
            memcpy(end, twin ? twin : character, KANA_BYTES);
            end += KANA_BYTES;
        } else {
            end = put_western(end, codes[i]);
        }
    }
    return name;
}

const char *irr_gift_check_name(const irr_gift_layout_t *layout, const uint8_t *codes)
{
    const uint8_t *end = memchr(codes, IRR_GIFT_END_OF_NAME, layout->name_bytes);
    if (!end) {
        return "a trainer's name that is not terminated";
    }
    if (end - codes > layout->max_name_length) {
        return "a trainer's name that is too long";
    }
    for (; codes < end; codes++) {
        /* The games obey lower codes as commands while they print, and some of those run code. */
        if (*codes < SPACE && !(layout == &irr_gift_japanese && find_kana(*codes))) {
            return "a trainer's name with a control code in it";
        }
    }
    return NULL;
}
