#include "tests/fuzz/fuzz.h"

#include "common/unit_json.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *seed_folder;
static irr_writer_t current_seed;

/* NOLINTNEXTLINE(readability-non-const-parameter) */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    seed_folder = getenv("IRRELAY_SEEDS");
    if (seed_folder) {
        fuzz_seeds();
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_one(irr_reader(data, size));
    return 0;
}

irr_writer_t *seed_begin(void)
{
    static uint8_t bytes[FUZZ_MAX_SEED_BYTES];
    current_seed = irr_writer(bytes, sizeof bytes);
    return &current_seed;
}

void seed_end(void)
{
    static int count;
    char path[4096];
    snprintf(path, sizeof path, "%s/%03d", seed_folder, count++);
    FILE *file = fopen(path, "wb");
    require(file);
    fwrite(current_seed.start, 1, irr_written(&current_seed), file);
    require(fclose(file) == 0);
}

void fuzz_fail(const char *condition, const char *file, int line)
{
    printf("%s:%d: this does not hold: %s\n", file, line, condition);
    fflush(stdout);
    abort();
}

irr_reader_t fuzz_take(irr_reader_t *input)
{
    static uint8_t *block;
    uint64_t wanted = irr_read_varint(input);
    size_t size = wanted < irr_unread(input) ? wanted : irr_unread(input);
    free(block);
    block = malloc(size); /* NOLINT(clang-analyzer-optin.portability.UnixAPI) */
    require(block);
    memcpy(block, irr_read_bytes(input, size), size);
    return irr_reader(block, size);
}

void fuzz_put(irr_writer_t *seed, const void *bytes, size_t size)
{
    irr_write_varint(seed, size);
    irr_write_bytes(seed, bytes, size);
}

void fuzz_touch(const void *bytes, size_t size)
{
    static volatile uint8_t copy[4096];
    for (size_t at = 0; at < size; at += sizeof copy) {
        memcpy((void *)copy, (const uint8_t *)bytes + at,
               size - at < sizeof copy ? size - at : sizeof copy);
    }
}

void fuzz_require_clean(const char *text)
{
    for (; *text; text++) {
        require((uint8_t)*text >= ' ');
    }
}

void fuzz_unit(void *user, const irr_unit_t *unit)
{
    (void)user;
    require(unit->start_ns <= unit->end_ns && unit->side < IRRELAY_MAX_SEATS);
    char *json = unit_json(unit, IRRELAY_NO_SEAT);
    require(json);
    fuzz_require_clean(json);
    free(json);
}

size_t fuzz_protocol_count(void)
{
    size_t count = 1;
    while (irr_protocols[count]) {
        count++;
    }
    return count;
}

uint8_t fuzz_protocol_index(const irr_protocol_t *protocol)
{
    uint8_t index = 0;
    while (irr_protocols[index] != protocol) {
        index++;
    }
    return index;
}

const irr_protocol_t *fuzz_protocol(irr_reader_t *input)
{
    return irr_protocols[irr_read_u8(input) % fuzz_protocol_count()];
}
