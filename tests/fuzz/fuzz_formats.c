/* Every reader of signal files, and every writer. How a file is split must make no difference. */
#include "proto/signal/formats/reader.h"
#include "proto/signal/formats/writer.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/signals.h"

#define MAX_WRITTEN_EDGES 10000 /* a short file can stand for millions of flashes */
#define SEED_EDGES 40

static const char *const formats[] = {"edges", "multi16", "vcd", "mode2", "ir", "pronto"};
static const irr_read_options_t choices[] = {
    {0},
    {.channel = "1", .active_low = true},
    {.channel = "0,1", .active_high = true, .samplerate_hz = 1e6},
    {.signal = "all"},
    {.signal = "2"},
};

static void on_note(void *user, const char *sentence)
{
    (void)user;
    require(strlen(sentence) > 0);
}

static void on_bytes(void *seed, const char *bytes, size_t size)
{
    irr_write_bytes(seed, bytes, size);
}

static bool read_in_pieces(irr_reader_t file, size_t piece, const irr_read_options_t *options,
                           irr_capture_t *signal, irr_signal_info_t *info)
{
    irr_signal_reader_t *reader = irr_signal_reader_new(options, (irr_note_sink_t){on_note});
    while (irr_unread(&file) > 0) {
        size_t size = piece < irr_unread(&file) ? piece : irr_unread(&file);
        irr_signal_reader_feed(reader, irr_read_bytes(&file, size), size, signal);
    }
    bool is_read = irr_signal_reader_finish(reader, signal);
    require(is_read || strlen(irr_signal_reader_error(reader).message) > 0);
    *info = *irr_signal_reader_info(reader);
    irr_signal_reader_free(reader);
    return is_read;
}

static void write_as(const char *format, const irr_capture_t *signal, const irr_signal_info_t *info,
                     irr_writer_t *out)
{
    irr_signal_writer_t *writer =
        irr_signal_writer_new(irr_format_writer_named(format), info,
                              (irr_byte_sink_t){on_bytes, out}, (irr_note_sink_t){on_note});
    irr_signal_writer_add(writer, signal);
    irr_signal_writer_finish(writer);
}

static void require_alike(const irr_capture_t *signal, const irr_capture_t *other)
{
    require(signal->edge_count == other->edge_count && signal->frame_count == other->frame_count);
    unsigned lit = 0;
    int64_t last_ns = 0;
    for (size_t i = 0; i < signal->edge_count; i++) {
        irrelay_edge_t edge = signal->edges[i];
        require(edge.time_ns == other->edges[i].time_ns && edge.side < IRRELAY_MAX_SEATS);
        require(edge.time_ns >= last_ns && edge.time_ns <= IRR_MAX_TIME_NS);
        require(edge.on != (lit >> edge.side & 1));
        lit ^= 1u << edge.side;
        last_ns = edge.time_ns;
    }
}

void fuzz_one(irr_reader_t input)
{
    const irr_read_options_t *options = &choices[irr_read_u8(&input) % IRR_COUNT(choices)];
    uint8_t piece = irr_read_u8(&input);
    irr_capture_t whole = {0}, split = {0};
    irr_signal_info_t info;
    bool is_read = read_in_pieces(input, SIZE_MAX, options, &whole, &info);
    require(read_in_pieces(input, piece + 1u, options, &split, &info) == is_read);
    if (is_read) {
        require_alike(&whole, &split);
    }
    if (is_read && whole.edge_count <= MAX_WRITTEN_EDGES) {
        write_as(formats[piece % IRR_COUNT(formats)], &whole, &info, seed_begin());
    }
    irr_capture_free(&whole);
    irr_capture_free(&split);
}

static irr_writer_t *begin(size_t choice)
{
    irr_writer_t *seed = seed_begin();
    irr_write_bytes(seed, (uint8_t[]){(uint8_t)choice, 7}, 2);
    return seed;
}

void fuzz_seeds(void)
{
    /* The formats that are only read. */
    static const char *const texts[] = {
        "Time [s],Channel 0,Channel 1\n0.0,0,1\n0.001,1,1\n0.0015,0,0\n0.002,1,1\n",
        "; Samplerate: 1 MHz\nlogic,logic\n0,0\n1,0\n1,1\n0,1\n",
        "+9000 -4500 +560 -560 +560 # timeout 12000\n",
        "int a[3] = {900, -450, + 56}; /* b */\nRaw Timing[3]:\n + 1, - 2,\n 3\nx = [\n4,5]\n",
        "begin remote\nfrequency 40000\nbegin raw_codes\nname A\n1 2 3\nend raw_codes\n",
        "1\n[12:00:01][I][pronto:233]: `0000 006D 0001 0000 0157 00AE`\n",
        "100 200 300\n\n100 200 300\n",
        "carrier 38000\npulse 500\nspace 500\npulse 100\ntimeout 9000\n",
        ("Filetype: IR signals file\nVersion: 1\n#\nname: a\ntype: parsed\nprotocol: NEC\n"
         "address: 01 00 00 00\ncommand: 02 00 00 00\n#\nname: b\ntype: raw\nfrequency: 38000\n"
         "duty_cycle: 0.33\ndata: 100 200 300\n"),
    };
    irr_capture_t signals[] = {signal_load("captures/tcg-pop-lone.edges"),
                               signal_load("gate-vectors/edge-cases.txt")};
    signals[0].edge_count = SEED_EDGES;
    signals[1].frame_count = 4;
    for (size_t choice = 0; choice < IRR_COUNT(choices); choice++) {
        for (size_t i = 0; i < IRR_COUNT(formats); i++) {
            write_as(formats[i], &signals[i == 1], NULL, begin(choice));
            seed_end();
        }
        for (size_t i = 0; i < IRR_COUNT(texts); i++) {
            irr_write_bytes(begin(choice), texts[i], strlen(texts[i]));
            seed_end();
        }
    }
    irr_capture_free(&signals[0]);
    irr_capture_free(&signals[1]);
}
