/* The small readers: of what users write or bring, and of what devices and emulators send. */
#include "client/bridges/net_gate/net_gate_wire.h"
#include "proto/protocols/profile_text.h"
#include "client/consoles/battery/gb_battery.h"
#include "client/play/keys.h"
#include "proto/gate/names.h"
#include "proto/dongle/host.h"
#include "proto/protocols/gb_kiss/file.h"
#include "proto/signal/profile.h"
#include "server/base/config_file.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* For the readers that take a path. */
static const char *as_file(irr_reader_t input)
{
    static FILE *file;
    static char path[32];
    file = file ? file : tmpfile();
    require(file && ftruncate(fileno(file), 0) == 0);
    require(pwrite(fileno(file), input.at, irr_unread(&input), 0) >= 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    return path;
}

static void read_profile(irr_reader_t input)
{
    irr_profile_t profile = {0};
    char error[IRR_PROFILE_ERROR_BYTES];
    if (!irr_profile_parse(&profile, (const char *)input.at, irr_unread(&input), error)) {
        require(profile.count == 0 && strncmp(error, "line ", strlen("line ")) == 0);
    }
    for (size_t i = 0; i < profile.count; i++) {
        const irr_setting_t *setting = profile.values[i].setting;
        int64_t value = irr_profile_get(&profile, setting);
        require(value >= setting->min && value <= setting->max);
    }
}

static void read_chip_names(irr_reader_t input)
{
    static irr_chip_names_t names;
    char error[IRR_CHIP_ERROR_BYTES];
    names.count = 0;
    if (irr_chip_names_parse(&names, (const char *)input.at, irr_unread(&input), error) &&
        names.count > 0) {
        irr_chip_find(&names, names.items[names.count - 1].name, error);
        require(names.items[names.count - 1].chip != 0);
        fuzz_require_clean(names.remark);
    }
}

static void read_configuration(irr_reader_t input)
{
    const char *listen = "";
    bool quiet = false;
    int64_t rooms = 1;
    double grace = 0;
    const option_t options[] = {
        {"listen", "", "", .text = &listen},
        {"quiet", NULL, "", .flag = &quiet},
        {"max-rooms", "", "", .integer = &rooms, .min = 1, .max = 1000},
        {"grace", "", "", .number = &grace, .max = 60},
        {0},
    };
    char *text = NULL;
    if (config_file_apply(&(usage_t){"irrelayd", .options = options}, as_file(input), &text)) {
        require(rooms >= 1 && rooms <= 1000 && grace >= 0 && grace <= 60);
        fuzz_touch(listen, strlen(listen));
    }
    free(text);
}

static void read_key_script(irr_reader_t input)
{
    key_script_t script = {0};
    if (key_script_load(&script, as_file(input)) == EXIT_SUCCESS) {
        key_script_keys(&script, 100);
    }
    key_script_free(&script);
}

static void read_gbf(irr_reader_t input)
{
    if (!irr_kiss_check_file(input.at, irr_unread(&input))) {
        char title[IRR_KISS_TITLE_TEXT_BYTES];
        irr_kiss_title(input.at + IRR_KISS_FILE_KEY, input.at[IRR_KISS_FILE_KEY_SIZE], title);
        fuzz_require_clean(title);
    }
}

static void read_gb_save(irr_reader_t input)
{
    uint8_t cartridge = irr_read_u8(&input);
    gb_battery_t battery = {.ram_bytes = 256 * (size_t)(cartridge % 3),
                            .nibbles = cartridge == 1,
                            .clock = cartridge / 3 % 3};
    const console_config_t config = {.unix_s = 1800000000, .saved_unix_s = 1700000000};
    uint8_t ram[512], file[2 * sizeof ram + GB_MAX_FOOTER_BYTES];
    gb_clock_t clock = {0};
    char error[CONSOLE_ERROR_BYTES];
    if (gb_battery_read(&battery, input.at, irr_unread(&input), &config, ram, &clock, error)) {
        gb_battery_write(&battery, ram, clock, config.unix_s + 1, file, &(size_t){0});
    }
}

static void read_net_gate(irr_reader_t input)
{
    net_gate_reader_t reader = {0};
    for (net_gate_result_t result = NET_GATE_MORE;
         irr_unread(&input) > 0 && (result == NET_GATE_MORE || result == NET_GATE_CHIP);) {
        result = net_gate_read(&reader, irr_read_u8(&input));
    }
}

static void on_write(void *user, const uint8_t *bytes, size_t size)
{
    (void)user;
    fuzz_touch(bytes, size);
}

static void on_hello(void *user)
{
    (void)user;
}

static void on_light(void *user, int64_t time_ns, bool on)
{
    (void)on;
    int64_t *last_ns = user;
    require(time_ns >= *last_ns);
    *last_ns = time_ns;
}

static void on_advance(void *user, unsigned faults)
{
    (void)user;
    (void)faults;
}

/* The payloads are framed here, or hardly any would get past the CRC. */
static void read_dongle(irr_reader_t input)
{
    irr_dongle_t dongle;
    int64_t last_ns = 0;
    irr_dongle_init(&dongle, (irr_dongle_sink_t){on_write, on_hello, on_light,
                                                 .advance = on_advance, .user = &last_ns});
    irr_dongle_start(&dongle, 0, 0);
    irr_dongle_receive(&dongle, input.at, irr_unread(&input));
    while (irr_unread(&input) > 0) {
        irr_reader_t payload = fuzz_take(&input);
        uint8_t line[IRR_FRAME_LINE_BYTES(IRR_FRAME_MAX_BYTES)];
        size_t size = irr_unread(&payload) % IRR_FRAME_MAX_BYTES;
        irr_dongle_receive(&dongle, line, irr_frame_encode(payload.at, size, line));
    }
}

static const struct {
    void (*read)(irr_reader_t input);
    const char *seed;
} readers[] = {
    {read_gbf},
    {read_gb_save},
    {read_profile, "# mine\nlibagbir.class = 0x5A\n"},
    {read_chip_names, "# list\n1 Cannon\n0x130, Duo\n"},
    {read_chip_names, "Mine\r\"Name\";ID\r\"Hi \"\"C\"\"\";304.0\r"},
    {read_chip_names, "Cannon,1\nDuo = 2\n"},
    {read_chip_names, "Cannon\nHiCannon\n"},
    {read_configuration, "# ours\nlisten = \"a:1\"\nquiet = yes\nmax-rooms=0x10\ngrace = 1.5\n"},
    {read_key_script, "# walk\n10 A 5\n90 START 20\n"},
    {read_net_gate, "POST / HTTP/1.1\r\nContent-Length: 4\r\n\r\n0130"},
    {read_net_gate, "\x80\x01\x30"},
    {read_dongle, "\x06\x81\x01\x03\x01\x01\x01"},
};

void fuzz_one(irr_reader_t input)
{
    uint8_t reader = irr_read_u8(&input);
    readers[reader % IRR_COUNT(readers)].read(input);
}

void fuzz_seeds(void)
{
    static uint8_t bytes[IRR_KISS_MAX_FILE_BYTES];
    static const size_t footers[] = {0, 8, 13, 16, 17, 44, 48, GB_MAX_FOOTER_BYTES};
    for (size_t i = 0; i < 9 * IRR_COUNT(footers); i++) {
        irr_writer_t *seed = seed_begin();
        irr_write_bytes(seed, (uint8_t[]){1, (uint8_t)(i % 9)}, 2);
        irr_write_bytes(seed, bytes, 256 * (i % 3) + footers[i / 9]);
        seed_end();
    }
    FILE *gbf = fopen(TESTS_DIR "/captures/icon-history.gbf", "rb");
    require(gbf);
    irr_write_bytes(seed_begin(), bytes, 1 + fread(bytes + 1, 1, sizeof bytes - 1, gbf));
    seed_end();
    fclose(gbf);
    for (size_t i = 0; i < IRR_COUNT(readers); i++) {
        irr_writer_t *seed = seed_begin();
        irr_write_u8(seed, (uint8_t)i);
        irr_write_bytes(seed, readers[i].seed, readers[i].seed ? strlen(readers[i].seed) : 0);
        seed_end();
    }
}
