#include "proto/signal/formats/collection.h"

#include "proto/signal/formats/words.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_HELD 65536

static bool wants_all(const irr_signal_reader_t *reader)
{
    const char *request = irr_reading_options(reader)->signal;
    return request && irr_same_word(request, "all");
}

/* A name beats a number, since remote controls have buttons called "1" and "2". */
static irr_wanted_t how_wanted(const char *request, const char *name, int64_t number, bool usable)
{
    int64_t requested_number;
    if (!request) {
        return usable ? IRR_WANTED_BY_DEFAULT : IRR_WANTED_NOT;
    }
    if (*name && irr_same_word(request, name)) {
        return IRR_WANTED_BY_NAME;
    }
    bool by_number = irr_parse_whole(request + (*request == '#'), &requested_number);
    return by_number && requested_number == number ? IRR_WANTED_BY_NUMBER : IRR_WANTED_NOT;
}

static void pass_on_held(irr_signal_reader_t *reader, irr_collection_t *collection)
{
    for (size_t i = 0; i < collection->held_count; i++) {
        int64_t length_ns = collection->held[i];
        irr_durations_add(reader, &collection->durations, length_ns > 0, llabs(length_ns));
    }
    collection->held_count = 0;
    collection->passing_on = true;
}

static void begin_one_of_all(irr_signal_reader_t *reader, irr_collection_t *collection,
                             const char *name, const char *code)
{
    collection->passing_on = true;
    collection->taking = !code;
    if (code) {
        irr_reading_note(reader, "left out '%s', which is %s and has no timings", name, code);
    } else {
        irr_durations_add(reader, &collection->durations, false, IRR_SIGNAL_GAP_NS);
    }
}

static void select_signal(irr_signal_reader_t *reader, irr_collection_t *collection,
                          const char *name, const char *code)
{
    if (collection->passing_on) {
        irr_reading_fail(reader,
                         "--signal %s is both a name and a number here; write '#%s' for "
                         "the number, or '#%" PRId64 "' for this signal",
                         name, name, collection->count);
    }
    collection->held_count = 0;
    collection->carrier_hz = collection->duty_percent = 0;
    collection->refusal[0] = '\0';
    if (code) {
        snprintf(collection->refusal, sizeof collection->refusal, "'%s' is %s and has no timings",
                 name, code);
    }
}

void irr_collection_begin(irr_signal_reader_t *reader, irr_collection_t *collection,
                          const char *given_name, const char *code)
{
    bool continuing = collection->continuing && !code;
    collection->continuing = false;
    if (continuing) {
        return;
    }
    char number[24], name[IRR_SIGNAL_NAME_BYTES];
    snprintf(number, sizeof number, "#%" PRId64, ++collection->count);
    irr_copy_printable(name, sizeof name, *given_name ? given_name : number);
    if (!code) {
        collection->usable++;
        irr_reading_offer(reader, *given_name ? name : number + 1, *given_name ? number : NULL);
    }
    if (wants_all(reader)) {
        begin_one_of_all(reader, collection, name, code);
        return;
    }
    irr_wanted_t wanted =
        how_wanted(irr_reading_options(reader)->signal, name, collection->count, !code);
    collection->taking = wanted > collection->best;
    if (collection->taking) {
        collection->best = wanted;
        select_signal(reader, collection, name, code);
    } else if (wanted == IRR_WANTED_BY_NAME) {
        irr_reading_note(reader, "a second signal is called '%s'; --signal '%s' takes this one",
                         name, number);
    }
}

void irr_collection_carrier(irr_signal_reader_t *reader, irr_collection_t *collection,
                            int64_t carrier_hz, int64_t duty_percent)
{
    if (!collection->taking) {
        return;
    }
    collection->carrier_hz = carrier_hz;
    collection->duty_percent = duty_percent;
    if (wants_all(reader)) {
        irr_read_carrier(reader, carrier_hz);
    }
}

void irr_collection_add(irr_signal_reader_t *reader, irr_collection_t *collection, bool mark,
                        int64_t length_ns)
{
    if (!collection->taking || length_ns == 0) {
        return;
    }
    if (collection->held_count == MAX_HELD) {
        pass_on_held(reader, collection);
    }
    if (collection->passing_on) {
        irr_durations_add(reader, &collection->durations, mark, length_ns);
        return;
    }
    if (!collection->held) {
        collection->held = malloc(MAX_HELD * sizeof *collection->held);
    }
    if (collection->held) {
        collection->held[collection->held_count++] = mark ? length_ns : -length_ns;
    } else {
        irr_reading_fail(reader, "out of memory");
    }
}

void irr_collection_comment(irr_signal_reader_t *reader, irr_collection_t *collection,
                            char *comment)
{
    char *value = irr_value_of(comment, IRR_CONTINUES);
    int64_t gap_ns;
    if (value && collection->count > 0 &&
        irr_parse_whole(irr_next_word(&value, IRR_WORD_SEPARATORS), &gap_ns)) {
        irr_collection_add(reader, collection, false, gap_ns);
        collection->continuing = true;
    }
}

/* Fails unless it is clear what to read. */
static void check_selection(irr_signal_reader_t *reader, const irr_collection_t *collection)
{
    const char *request = irr_reading_options(reader)->signal;
    if (collection->count > 0 && collection->usable == 0) {
        irr_reading_fail(reader, "no signal in this file has timings, only protocol codes; "
                                 "record it again as a raw signal");
    } else if (wants_all(reader)) {
        return;
    } else if (collection->refusal[0]) {
        irr_reading_ask(reader, "signal",
                        "%s; --signal can be all, or one of:", collection->refusal);
    } else if (request && collection->best == IRR_WANTED_NOT) {
        irr_reading_ask(reader, "signal",
                        "it has no signal '%s'; --signal can be all, or one of:", request);
    } else if (!request && collection->usable > 1) {
        irr_reading_ask(reader, "signal",
                        "it holds %" PRId64 " signals with timings%s; give --signal all, or "
                        "--signal and one of:",
                        collection->usable,
                        collection->count > collection->usable ? ", and others without" : "");
    } else if (!request && collection->count > collection->usable) {
        irr_reading_note(reader, "read the only signal with timings, and left out %" PRId64,
                         collection->count - collection->usable);
    }
}

void irr_collection_end(irr_signal_reader_t *reader, irr_collection_t *collection)
{
    check_selection(reader, collection);
    if (!wants_all(reader)) {
        irr_read_carrier(reader, collection->carrier_hz);
    }
    if (irr_reading_info(reader)->carrier_hz) {
        irr_reading_info(reader)->duty_percent = (int32_t)collection->duty_percent;
    }
    pass_on_held(reader, collection);
    irr_durations_add(reader, &collection->durations, false, 0);
}

void irr_collection_free(irr_collection_t *collection)
{
    free(collection->held);
}
