#include "client/consoles/file_kind.h"

#include "client/consoles/console.h"
#include "client/consoles/gb_header.h"
#include "proto/base/lines.h"

#include <stdlib.h>
#include <string.h>

enum {
    GB_ROM_SIZE_AT = 0x148,
    GB_ROM_SUM_AT = 0x14E, /* of all other bytes, high byte first */
    GB_MAX_ROM_SIZE_CODE = 8,
};

#define MAX_TEXT_SAMPLE_BYTES 65536

static const char *note_words(void *user, char *line, int number)
{
    (void)number;
    *(bool *)user |= strpbrk(line, " \t,;") && strpbrk(line, "0123456789aeiouAEIOU");
    return NULL;
}

/* A save that is filled with one printable byte has no words. */
static bool is_text(const uint8_t *bytes, size_t size)
{
    bool has_words = false;
    size = size < MAX_TEXT_SAMPLE_BYTES ? size : MAX_TEXT_SAMPLE_BYTES;
    return !irr_lines_parse(bytes, size, note_words, &has_words, &(int){0}) && has_words;
}

file_kind_t file_kind_of(const uint8_t *bytes, size_t size)
{
    static const struct {
        const char *start;
        file_kind_t kind;
    } marks[] = {
        {"PK\3\4", FILE_KIND_ZIP},
        {"PK\5\6", FILE_KIND_ZIP},
        {"\x1F\x8B\x08", FILE_KIND_OTHER_ARCHIVE},
        {"7z\xBC\xAF\x27\x1C", FILE_KIND_OTHER_ARCHIVE},
        {"Rar!\x1A\x07", FILE_KIND_OTHER_ARCHIVE},
        {"\xFD"
         "7zXZ",
         FILE_KIND_OTHER_ARCHIVE},
        {"\x89PNG\r\n", FILE_KIND_STATE},
        {"RASTATE", FILE_KIND_STATE},
    };
    for (size_t i = 0; i < IRR_COUNT(marks); i++) {
        size_t length = strlen(marks[i].start);
        if (size >= length && memcmp(bytes, marks[i].start, length) == 0) {
            return marks[i].kind;
        }
    }
    if (size >= ROM_HEADER_BYTES && gb_has_header(bytes) &&
        bytes[GB_ROM_SIZE_AT] <= GB_MAX_ROM_SIZE_CODE) {
        return FILE_KIND_GB_ROM;
    }
    if (console_is_gba_rom(bytes, size)) {
        return FILE_KIND_GBA_ROM;
    }
    /* SameBoy's and BGB's states end so. */
    if (size >= 4 && memcmp(bytes + size - 4, "BESS", 4) == 0) {
        return FILE_KIND_STATE;
    }
    return is_text(bytes, size) ? FILE_KIND_TEXT : FILE_KIND_SAVE;
}

/* The filler with which the header's sum comes out right, or -1. A sum of 0 was never filled in. */
static int find_filler(const uint8_t *rom, size_t size, size_t missing)
{
    uint16_t stated = (uint16_t)(rom[GB_ROM_SUM_AT] << 8 | rom[GB_ROM_SUM_AT + 1]);
    uint16_t sum = (uint16_t) - (rom[GB_ROM_SUM_AT] + rom[GB_ROM_SUM_AT + 1]);
    for (size_t i = 0; i < size; i++) {
        sum += rom[i];
    }
    if (stated == 0 || stated == (uint16_t)(sum + 0xFF * missing)) {
        return 0xFF;
    }
    return stated == sum ? 0x00 : -1;
}

const char *rom_restore_filler(uint8_t **rom, size_t *size)
{
    if (file_kind_of(*rom, *size) != FILE_KIND_GB_ROM) {
        return NULL;
    }
    size_t whole = (size_t)2 * GB_ROM_BANK_BYTES << (*rom)[GB_ROM_SIZE_AT];
    if (*size >= whole) {
        return NULL;
    }
    int filler = find_filler(*rom, *size, whole - *size);
    if (filler < 0) {
        /* Whole banks can run as they are, and a home-made header may be wrong. */
        return gb_is_rom_size(*size) ? NULL : "its checksum shows that more than filler is missing";
    }
    uint8_t *restored = realloc(*rom, whole);
    if (!restored) {
        return "out of memory";
    }
    memset(restored + *size, filler, whole - *size);
    *rom = restored;
    *size = whole;
    return NULL;
}
