#include "proto/protocols/gb_kiss/file.h"

#include "proto/protocols/gb_kiss/transaction.h"

#define ICON_PLANE_BYTES 96
/* Kana are coded as in JIS X 0201, whose order Unicode keeps from U+FF61 on. */
#define FIRST_KANA 0xA1
#define LAST_KANA 0xDF
#define FIRST_KANA_POINT 0xFF61

size_t irr_kiss_head_size(uint8_t flags, size_t key_size)
{
    return IRR_KISS_FILE_KEY + key_size +
           (flags & IRR_KISS_HAS_HISTORY ? IRR_KISS_HISTORY_BYTES : 0);
}

const char *irr_kiss_check_head(uint8_t flags, size_t key_size, size_t body_size)
{
    size_t planes = !(flags & IRR_KISS_HAS_ICON) ? 0 : flags & IRR_KISS_ICON_IS_DEEP ? 2 : 1;
    size_t untitled_size = 1 + planes * ICON_PLANE_BYTES;
    if (flags & ~IRR_KISS_ALL_FLAGS) {
        return "unknown flags";
    }
    if (key_size <= untitled_size || key_size > untitled_size + IRR_KISS_MAX_TITLE_BYTES) {
        return "a title whose length is out of range";
    }
    if (irr_kiss_head_size(flags, key_size) + body_size > IRR_KISS_MAX_FILE_BYTES) {
        return "more bytes than fit in a cartridge's bank of 8 KiB";
    }
    return NULL;
}

const char *irr_kiss_check_file(const uint8_t *file, size_t size)
{
    if (size <= IRR_KISS_FILE_KEY || irr_kiss_pair(file, 0) != size) {
        return "another size than its first two bytes say";
    }
    size_t head_size = irr_kiss_head_size(file[IRR_KISS_FILE_FLAGS], file[IRR_KISS_FILE_KEY_SIZE]);
    if (head_size > size) {
        return "a title, icon or history that runs past its end";
    }
    return irr_kiss_check_head(file[IRR_KISS_FILE_FLAGS], file[IRR_KISS_FILE_KEY_SIZE],
                               size - head_size);
}

void irr_kiss_title(const uint8_t *key, size_t key_size, char text[IRR_KISS_TITLE_TEXT_BYTES])
{
    size_t size = key_size ? (key_size - 1) % ICON_PLANE_BYTES : 0;
    for (size_t i = 1; i <= size && i <= IRR_KISS_MAX_TITLE_BYTES; i++) {
        if (key[i] >= FIRST_KANA && key[i] <= LAST_KANA) {
            unsigned point = FIRST_KANA_POINT + key[i] - FIRST_KANA;
            *text++ = (char)(0xE0 | point >> 12);
            *text++ = (char)(0x80 | (point >> 6 & 0x3F));
            *text++ = (char)(0x80 | (point & 0x3F));
        } else if (key[i] >= ' ') {
            *text++ = (char)(key[i] <= '~' ? key[i] : '?');
        }
    }
    *text = '\0';
}
