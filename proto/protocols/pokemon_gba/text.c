#include "proto/protocols/pokemon_gba/text.h"

#define FIRST_SHARED 0xA1
#define KANA 80
#define HIRAGANA_TO_KATAKANA 0x60

/* From FIRST_SHARED on. */
static const uint_least16_t shared[] = u"0123456789!?.-・…“”‘’♂♀¥,×/ABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                       u"abcdefghijklmnopqrstuvwxyz▶:ÄÖÜäöü";
/* These two are from 0 on. In Japanese the same kana then follow as katakana. */
static const uint_least16_t western[] = u" ÀÁÂÇÈÉÊËÌ?ÎÏÒÓÔŒÙÚÛÑßàá?çèéêëì?îïòóôœùúûñºª?&+";
static const uint_least16_t hiragana[] =
    u" あいうえおかきくけこさしすせそたちつてとなにぬねの"
    u"はひふへほまみむめもやゆよらりるれろわをんぁぃぅぇぉゃゅょ"
    u"がぎぐげござじずぜぞだぢづでどばびぶべぼぱぴぷぺぽっ";

_Static_assert(IRR_COUNT(hiragana) == 1 + KANA + 1, "a space, the kana and the NUL");
_Static_assert(FIRST_SHARED + IRR_COUNT(shared) - 1 == IRR_GEN3_FIRST_TEXT_COMMAND, "no gap");

static unsigned character_of(uint8_t byte, bool is_japanese)
{
    if (byte >= IRR_GEN3_FIRST_TEXT_COMMAND) {
        return '?';
    }
    if (byte >= FIRST_SHARED) {
        unsigned character = shared[byte - FIRST_SHARED];
        return is_japanese && character == '-' ? u'ー' : character;
    }
    if (is_japanese) {
        return byte <= KANA ? hiragana[byte] : hiragana[byte - KANA] + HIRAGANA_TO_KATAKANA;
    }
    return byte < IRR_COUNT(western) - 1 ? western[byte] : '?';
}

irr_gen3_name_t irr_gen3_name(const uint8_t *bytes, size_t size, unsigned language)
{
    irr_gen3_name_t name = {""};
    char *at = name.text;
    const char *last_start = name.text + sizeof name.text - sizeof "ー";
    for (size_t i = 0; i < size && bytes[i] != IRR_GEN3_TEXT_END && at <= last_start; i++) {
        unsigned character = character_of(bytes[i], language == IRR_GEN3_JAPANESE);
        if (character < 0x80) {
            *at++ = (char)character;
            continue;
        }
        if (character < 0x800) {
            *at++ = (char)(0xC0 | character >> 6);
        } else {
            *at++ = (char)(0xE0 | character >> 12);
            *at++ = (char)(0x80 | (character >> 6 & 0x3F));
        }
        *at++ = (char)(0x80 | (character & 0x3F));
    }
    return name;
}
