#include "tests/signal/formats/memory_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void keep_note(void *notes, const char *sentence)
{
    size_t used = strlen(notes);
    snprintf((char *)notes + used, TEXT_BYTES - used, "%s\n", sentence);
}

reading_t read_bytes(const void *bytes, size_t size, size_t piece,
                     const irr_read_options_t *options)
{
    reading_t reading = {.ok = true};
    irr_signal_reader_t *reader =
        irr_signal_reader_new(options, (irr_note_sink_t){keep_note, reading.notes});
    for (size_t at = 0; at < size && reading.ok; at += piece) {
        reading.ok = irr_signal_reader_feed(reader, (const char *)bytes + at,
                                            piece < size - at ? piece : size - at, &reading.signal);
    }
    reading.ok = irr_signal_reader_finish(reader, &reading.signal);
    reading.info = *irr_signal_reader_info(reader);
    irr_read_error_t error = irr_signal_reader_error(reader);
    snprintf(reading.error, sizeof reading.error, "%s", error.message);
    snprintf(reading.option, sizeof reading.option, "%s", error.option);
    snprintf(reading.choices, sizeof reading.choices, "%s", error.choices);
    irr_signal_reader_free(reader);
    return reading;
}

reading_t read_text(const char *text, const irr_read_options_t *options)
{
    return read_bytes(text, strlen(text), TEXT_BYTES, options);
}

static void keep_bytes(void *file, const char *bytes, size_t size)
{
    assert_int_equal(fwrite(bytes, 1, size, file), size);
}

writing_t write_signal(const char *format, const irr_capture_t *signal,
                       const irr_signal_info_t *info)
{
    writing_t writing = {0};
    FILE *file = open_memstream(&writing.bytes, &writing.size);
    irr_signal_writer_t *writer = irr_signal_writer_new(
        irr_format_writer_named(format), info, (irr_byte_sink_t){keep_bytes, file},
        (irr_note_sink_t){keep_note, writing.notes});
    irr_signal_writer_add(writer, signal);
    writing.ok = irr_signal_writer_finish(writer);
    fclose(file);
    return writing;
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part)) {
        fail_msg("'%s' is not in '%s'", part, text);
    }
}
