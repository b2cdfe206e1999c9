/* Every layout of every format, as people really save them. */
#include "tests/signal/formats/memory_file.h"
#include "tests/support/savings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define VCD_HEAD "$timescale 1 us $end\n$var wire 1 ! ir $end\n$enddefinitions $end\n"
#define FLIPPER_HEAD "Filetype: IR signals file\nVersion: 1\n"
#define FLIPPER_RAW(name, data) \
    "# \nname: " name "\ntype: raw\nfrequency: 38000\nduty_cycle: 0.330000\ndata: " data "\n"
#define FLIPPER_PARSED(name)                                                                    \
    "# \nname: " name "\ntype: parsed\nprotocol: NEC\naddress: 01 00 00 00\ncommand: 02 00 00 " \
    "00\n"

#define LIRCD(codes) "# mine\nbegin remote\n name toy\n flags RAW_CODES\n" codes "end remote\n"
#define NEC_START "9000 4500 560 560 560 560 560 1690 560 560 560 560 560 560 560 1690 560"

/* Each holds the same light: on for 100 µs, off for 200, on for 300. */
static const struct {
    const char *text;
    irr_read_options_t options;
    int32_t carrier_hz;
} layouts[] = {
    {"# format: ir-edges 1\n0 A 1\n100000 A 0\n300000 A 1\n600000 A 0\n"},
    {"0 A 1\n50 A 1\n100000 A 0 later=yes\n300000 A 1 # remark\n600000 A 0\n"},
    {"time_ns,side,level\n\"0\",\"A\",\"1\"\n100000,A,0\n300000,A,1\n600000,A,0\n,,\n"},
    {"pulse 100\nspace 200\npulse 300\n"},
    {"Using driver default on device /dev/lirc0\nTrying device: /dev/lirc0\nspace 16777215\n"
     "pulse 100\nspace 150\nspace 50\npulse 300\ntimeout 129947\n"},
    {"carrier 36000\n// ir-ctl\npulse 60\npulse 40\ntimeout 200\npulse 0\npulse 300\n",
     .carrier_hz = 36000},
    {"+100 -200 +300 -125000 # carrier 38000Hz\n", .carrier_hz = 38000},
    {"100, 200,\n300\n"},
    {"100\n200\n300\n"},
    {"+100 # timeout 200\n+300\n"},
    {"Running as regular user pi\n  2750316\n\n      100      200      300\n"},
    {" 16777215\n\n      100      150-pulse       50-space      300\n"},
    {FLIPPER_HEAD FLIPPER_RAW("Go", "100 200 300"), .carrier_hz = 38000},
    {FLIPPER_HEAD FLIPPER_PARSED("Stop") FLIPPER_RAW("Go", "100 200\n300"), .carrier_hz = 38000},
    {FLIPPER_HEAD FLIPPER_RAW("a", "5") FLIPPER_RAW("b", "6") FLIPPER_RAW("2", "100 200 300"),
     {.signal = "2"},
     38000},
    {FLIPPER_HEAD FLIPPER_RAW("2", "5") FLIPPER_RAW("b", "100 200 300"), {.signal = "#2"}, 38000},
    {"0100 0001 0002 0000 019F 033D 04DB 1000\n"},
    {"Power\n0100 0001 0001 0001\n019F 033D\n04DB 1000\n"},
    {"Up: 0100 0001 0001 0000 0010 0010\nDown: 0100 0001 0002 0000 019F 033D 04DB 1000\n",
     {.signal = "down"}},
    {"1\n0100 0001 0002 0000 019F 033D 04DB 1000\n\n2\n0100 0001 0001 0000 0010 0010\n",
     {.signal = "1"}},
    {"Keys\n25\n0100 0001 0002 0000 019F 033D 04DB 1000\n", {.signal = "25"}},
    {"`0100 0001 0002 0000 019F 033D 04DB 1000`\n"},
    {"code: '0100 0001 0002 0000 019F 033D 04DB 1000'\n"},
    {"Up \u20180100 0001 0002 0000 019F 033D 04DB 1000\u2019\n"},
    {"```text\n0100 0001 0002 0000\n019F 033D 04DB 1000\n```\n"},
    {"[12:00:01][I][remote.pronto:231]: Received Pronto: data=0100 0001 0002 0000 019F\n"
     "[12:00:01]\033[0;32m[I][remote.pronto:233]: 033D 04DB 1000 \033[0m\n"},
    {"> pulse 100\n> space 200\n> pulse 300\n"},
    {"pulse 100\nspace 200\npulse 300\npulse 12000\n"},
    {"2026\npulse 100\nspace 200\npulse 300\n"},
    {"+ 100, -  200\n+ 300\n"},
    {"Filetype: Bruce IR File\n" FLIPPER_RAW("Go", "100 200 300"), .carrier_hz = 38000},
    {"uint16_t rawData[3] = {100, 200, 300};  // NEC 20DF10EF\nuint32_t address = 0x4;\n"},
    {"#include <IRremote.h>\nconst int up[] PROGMEM =\n{\n  100, /* mark */ 200,\n  300,\n};\n",
     {.signal = "up"}},
    {"int a[] = {1, 2, 3}, b[] = { + 100, - 200, + 300, - 9000 };\n", {.signal = "b"}},
    {"[100, -200, 300]\n"},
    {"{\n \"off\": [5, 6, 7],\n \"on\": [\n  100,\n  200,\n  300\n ]\n}\n", {.signal = "on"}},
    {"uint8_t rawTicks[3] = {2, 4, 6};\n"},
    {"[D][remote.raw:028]: Received Raw: 100, -150, -50,\n[D][remote.raw:041]:   300\n"},
    {"12:00:01.123 -> rawData[4]:\n12:00:01.123 ->  -3276750\n12:00:01.124 ->  + 100,- 200\n"
     "12:00:01.125 ->  + 300\n12:00:01.125 -> Sum: 600\n"},
    {LIRCD("frequency 40000\nbegin raw_codes\nname KEY_1\n5\nname KEY_2\n100 200\n300\n"
           "end raw_codes\n"),
     {.signal = "KEY_2"},
     40000},
    {LIRCD("frequency 56000\nbegin codes\nKEY_1 0x10EF\nend codes\n")
         LIRCD("begin raw_codes\nname KEY_2 100 200 300\nend raw_codes\n"),
     .carrier_hz = 38000},
    {VCD_HEAD "#0\n1!\n#100\n0!\n#300\n1!\n#600\n0!\n#5000\n"},
    {VCD_HEAD "#0 1! #100 0! #300 1! #600 0!\n", {.active_high = true}},
    {VCD_HEAD "#0 1! #1000 0! #1100 1! #1300 0! #1600 1!\n"},
    {VCD_HEAD "#0 0! #100 1! #300 0! #600 1!\n", {.active_low = true}},
    {"$comment\n $var in a comment\n$end\n$timescale\n 25us\n$end\n$var wire 1 0 D0 $end\n"
     "$var wire 1 1 D1 $end\n$var wire 8 %% bus [7:0] $end\n$var real 64 # volts $end\n"
     "$enddefinitions $end\n$dumpvars\n00\nx1\nbxxxxxxxx %%\n$end\n"
     "#4 10 11 #8 b0 0 b101 %% r1.5 # #16 10 01 #28 00\n",
     {.channel = "0"}},
    {"$timescale 100 ps $end $var wire 1 a idle $end $var reg 1 bb ir $end $enddefinitions $end "
     "#0 1a 0bb #10 1bb #1000010 0bb #3000010 1bb #6000010 0bb\n"},
    {"Time [s],Channel 0\n-0.000500000,0\n0.000000000,1\n0.000100000,0\n0.000300000,1\n"
     "0.000600000,0\n0.010000000,0\n"},
    {"Time[s], Channel 0, Channel 1\n0, 0, 1\n1e-4, 1, 0\n2e-4, 0, 1\n4e-4, 1, 0\n7E-04, 1, 1\n",
     {.channel = "Channel 1"}},
    {"My capture\n\nTime [s];IR\n0;0\n0,001;1\n0,0011;0\n0,0013;1\n0,0016;0\n"},
    {"\"Time [s]\",\"IR\"\n\"0,0\",0\n\"0,001\",1\n\"0,0011\",0\n\"0,0013\",1\n\"0,0016\",0\n"},
    {"Time [s],IR\n2028-02-29T23:59:59.9990+00:00,0\n2028-02-29T23:59:59.9999+00:00,1\n"
     "2028-03-01T00:00:00Z,0\n2028-03-01T01:00:00.0002+01:00,1\n2028-03-01T00:00:00.0005Z,0\n"},
    {"; CSV generated by libsigrok\n; Channels (2/8): D0, D1\n; Samplerate: 10 kHz\nlogic,logic\n"
     "0,1\n1,1\n0,1\n0,1\n1,1\n1,1\n1,1\n0,1\n"},
    {"; Samplerate: 1 MHz\nmicroseconds,logic\n0,0\n10,1\n110,0\n310,1\n610,0\n"},
    {"; Samplerate: 2.5 MHz\nTime,D0,A0\n0,0,0.1\n400,1,3.2\n100400,0,0.1\n300400,1,3.3\n"
     "600400,0,0\n"},
    {",IR,Time [us],note\n,0.0,0,ok\n,1.0,5,\n,0.0,105,fine\n,1.0,305\n,0.0,605,ok\n"},
    {"0\n1\n0\n0\n1\n1\n1\n0\n", {.samplerate_hz = 10000}},
    {"Sample,IR\n0,0\n1,1\n3,0\n7,1\n13,0\n", {.samplerate_hz = 20000}},
};

static void check_layout(size_t index, const void *bytes, size_t size, size_t piece)
{
    static const int64_t expected_ns[] = {0, 100 * IRR_US, 300 * IRR_US, 600 * IRR_US};
    reading_t reading = read_bytes(bytes, size, piece, &layouts[index].options);
    const irrelay_edge_t *edges = reading.signal.edges;
    if (!reading.ok || reading.signal.edge_count != IRR_COUNT(expected_ns)) {
        fail_msg("%zu edges, '%s', from:\n%s", reading.signal.edge_count, reading.error,
                 layouts[index].text);
    }
    for (size_t i = 0; i < reading.signal.edge_count && i < IRR_COUNT(expected_ns); i++) {
        /* Pronto's finest step is 241 ns. */
        assert_true(llabs(edges[i].time_ns - edges[0].time_ns - expected_ns[i]) <= 150);
        assert_int_equal(edges[i].on, i % 2 == 0);
        assert_int_equal(edges[i].side, 0);
    }
    assert_int_equal(reading.info.carrier_hz, layouts[index].carrier_hz);
    irr_capture_free(&reading.signal);
}

static void every_layout_reads_however_it_is_split(void **state)
{
    (void)state;
    for (size_t i = 0; i < IRR_COUNT(layouts); i++) {
        for (size_t piece = 1; piece <= 9; piece++) {
            check_layout(i, layouts[i].text, strlen(layouts[i].text), piece);
        }
    }
}

static void every_layout_reads_however_it_is_saved(void **state)
{
    (void)state;
    static const saving_t double_spaced = {1, .line_end = " \t\n\n  "};
    for (size_t way = 0; way <= SAVING_COUNT; way++) {
        const saving_t saving = way < SAVING_COUNT ? saving_number(way) : double_spaced;
        for (size_t layout = 0; layout < IRR_COUNT(layouts); layout++) {
            size_t size;
            char *bytes = save_text(&saving, layouts[layout].text, &size);
            check_layout(layout, bytes, size, 3);
            free(bytes);
        }
    }
}

static void a_bad_file_names_its_line_and_cause(void **state)
{
    (void)state;
    static const struct {
        const char *text, *error;
        irr_read_options_t options;
    } cases[] = {
        {"", "holds no signal"},
        {"Dear diary,\n", "line 1: 'Dear diary,' belongs to no format"},
        {"PK\3\4....", "export it as VCD or CSV"},
        {"\x89PNG\r\n\x1A\n\1", "not a text file"},
        {"# format: ir-edges 2\n", "line 1: version 2 of this format needs a newer irrelay"},
        {"5 A 1\r\n\r\n4 A 0\r\n", "line 3: time goes backwards"},
        {"1x0 A 1\n200 A 0\n", "line 1: '1x0' is not a time"},
        {"-5 A 1\n", "line 1: '-5' is not a time"},
        {"99999999999999999999 A 1\n", "line 1: '99999999999999999999' is not a time"},
        {"5 E 1\n", "line 1: 'E' is not a side"},
        {"5 A 1\n6 A 2\n", "line 2: '2' is not a level"},
        {"5 A 1\n6 A\n", "line 2: expected a time, a side and a level"},
        {"xfer 0000 FFC6\nxfer 12345 0\n", "line 2: expected a word of 4 hex digits"},
        {"pulse 100\nspace 1,200\n", "line 2: unexpected '200'"},
        {"pulse 100\nspase 200\n", "line 2: expected pulse, space"},
        {"pulse -100\n", "line 1: expected a whole number of microseconds"},
        {"scancode nec:0x40\n", "line 1: a scancode has no timings"},
        {"+100 +200\n", "line 1: +200 follows a mark"},
        {"100 200 3O0 400\n", "line 1: expected a whole number of microseconds, not '3O0'"},
        {"int a[] = {100, 200, 3O0, 400};\n", "line 1: expected a whole number of microseconds"},
        {"{\n\"name\": \"x\"\n}\n", "no list of microseconds"},
        {LIRCD("begin codes\nKEY_1 0x10EF\nend codes\n"), "no signal in this file has timings"},
        {LIRCD("begin raw_codes\n100 200\n"), "line 6: expected 'name'"},
        {"pulse 100\n", "--active-low does not apply", {.active_low = true}},
        {FLIPPER_HEAD FLIPPER_PARSED("Stop"), "no signal in this file has timings"},
        {FLIPPER_HEAD FLIPPER_RAW("Go", "1 x"), "line 8: expected a whole number"},
        {FLIPPER_HEAD "name: Go\ntype: raw\n", "'Go' has neither data nor a protocol"},
        {"Filetype: Flipper SubGhz RAW File\n", "line 1: this Flipper file is a"},
        {"0000 006D 0002 0000 0010 0010\n", "ends after 6 words, and its header announces 8"},
        {"0000 006D 0001 0000 0010 0010 0020 0020\n", "line 1: '0020 0020' is more than"},
        {"0000 0000 0001 0000 0010 0010\n", "line 1: the second word"},
        {"5000 0073 0000 0001 0001 0001\n", "no signal in this file has timings"},
        {VCD_HEAD "#5 1! #4 0!\n", "line 4: time goes backwards"},
        {VCD_HEAD "#5 hello\n", "line 4: expected a time or a change"},
        {"$timescale 1 parsec $end\n", "line 1: expected a $timescale"},
        {"$timescale 1 ns $end\n", "ends before $enddefinitions"},
        {"Time [s],IR\n0,0\n0,5,1\n", "line 3: this row has 3 cells"},
        {"Time [s],IR\n0,0\nsoon,1\n", "line 3: 'soon' is not a time"},
        {"Time [s],IR\n0,0\n1,2\n", "line 3: '2' is not a level"},
        {"Time [s],IR\n0,0\n#VALUE!,1\n", "line 3: '#VALUE!' is not a time"},
        {"Time [s],IR\n0,5,1\n", "line 2: this row has 3 cells, and the header has 2"},
        {"Time [s],a,b\n0,NaN,0\n1,1,1\n", "line 3: column 2 holds a level here"},
        {"Time [s],IR\n0.0,0.25\n", "export digital channels"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        reading_t reading = read_text(cases[i].text, &cases[i].options);
        assert_contains(reading.error, cases[i].error);
        assert_false(reading.ok);
        irr_capture_free(&reading.signal);
    }
}

static void an_ambiguous_file_lists_the_choices_and_yields_nothing(void **state)
{
    (void)state;
    static const struct {
        const char *text, *option, *choices;
        irr_read_options_t options;
    } cases[] = {
        {FLIPPER_HEAD FLIPPER_RAW("Up", "5") FLIPPER_PARSED("Stop") FLIPPER_RAW("Down", "6"),
         "signal", "Up\nDown\n"},
        {FLIPPER_HEAD FLIPPER_RAW("Up", "5") FLIPPER_PARSED("Stop"),
         "signal",
         "Up\n",
         {.signal = "Stop"}},
        {FLIPPER_HEAD FLIPPER_RAW("Up", "5"), "signal", "Up\n", {.signal = "Left"}},
        {"0000 006D 0001 0000 0010 0010\n0000 006D 0001 0000 0020 0020\n", "signal", "1\n2\n"},
        {"1\n0000 006D 0001 0000 0010 0010\n0\n0000 006D 0001 0000 0020 0020\n", "signal",
         "1\n0\n"},
        {"int up[] = {1, 2, 3};\nint down[] = {4, 5, 6};\n", "signal", "up\ndown\n"},
        {LIRCD("begin raw_codes\nname A\n5\nname B\n6\nend raw_codes\n"), "signal", "A\nB\n"},
        {"Time [s],RX,idle,TX\n0,0,0,0\n1,1,0,0\n2,0,0,1\n", "channel", "RX\nTX\n"},
        {"Time [s],RX,RX\n0,0,0\n", "channel", "RX\nRX#1\n", {.channel = "IR"}},
        {"logic\n0\n1\n", "samplerate", ""},
        {"Time,D0\n0,0\n25,1\n", "samplerate", ""},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        reading_t reading = read_text(cases[i].text, &cases[i].options);
        assert_false(reading.ok);
        assert_string_equal(reading.option, cases[i].option);
        assert_string_equal(reading.choices, cases[i].choices);
        assert_contains(reading.error, cases[i].option);
        assert_int_equal(reading.signal.edge_count, 0);
    }
}

static void what_is_guessed_or_left_out_is_said(void **state)
{
    (void)state;
    static const struct {
        const char *text, *note;
    } cases[] = {
        {VCD_HEAD "#0 1! #1000 0! #1100 1!\n", "'ir' rests high, so 0 is taken for light"},
        {"Time [s],a,b\n0,0,0\n1,0,1\n2,0,0\n", "took 'b', the only channel that changes"},
        {"My remote\npulse 5\n", "line 1: skipped 'My remote' as a title"},
        {"pulse 5\noverflow\npulse 5\n", "line 2: the receiver overflowed"},
        {"+5\n+5\n", "line 2: the gap before this line is not given"},
        {"5 6 7\n\n5 6 7\n", "line 3: the gap before this line is not given"},
        {"5\n6\n7\n\n5\n6\n7\n", "line 5: the gap before this line is not given"},
        {NEC_START "\n" NEC_START "\n", "line 2: the gap before this line is not given"},
        {"pulse 560\npulse 130000\n", "line 2: a long pulse straight after a pulse"},
        {"int a[] = {5, 6, 7\n", "no closing bracket"},
        {"carrier 36000\npulse 5\ncarrier 56000\n", "kept 36000 Hz, not 56000"},
        {FLIPPER_HEAD FLIPPER_PARSED("Stop") FLIPPER_RAW("Go", "5"), "left out 1"},
    };
    for (size_t i = 0; i < IRR_COUNT(cases); i++) {
        reading_t reading = read_text(cases[i].text, NULL);
        assert_true(reading.ok);
        assert_contains(reading.notes, cases[i].note);
        irr_capture_free(&reading.signal);
    }
}

static void two_channels_become_two_sides(void **state)
{
    (void)state;
    reading_t reading = read_text("Time [ms],D0,D1,D2\n0,1,0,0\n1,0,0,1\n2,1,1,0\n3,1,0,0\n",
                                  &(irr_read_options_t){.channel = "D1, d0"});
    const irrelay_edge_t expected[] = {
        {IRR_MS, 1, true}, {2 * IRR_MS, 1, false}, {2 * IRR_MS, 0, true}, {3 * IRR_MS, 0, false}};
    assert_int_equal(reading.signal.edge_count, IRR_COUNT(expected));
    for (size_t i = 0; i < IRR_COUNT(expected); i++) {
        assert_int_equal(reading.signal.edges[i].time_ns, expected[i].time_ns);
        assert_int_equal(reading.signal.edges[i].side, expected[i].side);
        assert_int_equal(reading.signal.edges[i].on, expected[i].on);
    }
    irr_capture_free(&reading.signal);
}

static void all_signals_follow_each_other(void **state)
{
    (void)state;
    reading_t reading =
        read_text(FLIPPER_HEAD FLIPPER_RAW("Up", "5") FLIPPER_PARSED("Stop") FLIPPER_RAW("Go", "6"),
                  &(irr_read_options_t){.signal = "all"});
    assert_int_equal(reading.signal.edge_count, 4);
    assert_int_equal(reading.signal.edges[2].time_ns, 5 * IRR_US + 125 * IRR_MS);
    assert_contains(reading.notes, "left out 'Stop'");
    irr_capture_free(&reading.signal);
}

static void a_log_without_times_gets_a_steady_pace(void **state)
{
    (void)state;
    reading_t reading = read_text("chip 0003\nn32 12345678 9ABCDEF0\nxfer A380 FFC6\n"
                                  "xfer 1 2 d=4 future=1 t_ns=9000000\nxfer 0 0\n",
                                  NULL);
    const irrelay_frame_t *frames = reading.signal.frames;
    assert_int_equal(reading.signal.frame_count, 4);
    assert_int_equal(frames[0].kind, IRRELAY_FRAME_NORMAL32);
    assert_memory_equal(frames[0].words, ((uint16_t[]){0x5678, 0x1234, 0xDEF0, 0x9ABC}), 8);
    assert_memory_equal(frames[1].words, ((uint16_t[]){0xA380, 0xFFC6, 0xFFFF, 0xFFFF}), 8);
    assert_memory_equal(frames[2].words, ((uint16_t[]){1, 2, 0xFFFF, 4}), 8);
    assert_int_equal(frames[1].time_ns, 4186 * IRR_US);
    assert_int_equal(frames[3].time_ns, 9 * IRR_MS + 4186 * IRR_US);
    irr_capture_free(&reading.signal);
}

/* On one line that is longer than the limit, and with more changes than are ever held back. */
static void a_long_capture_flows_before_its_end(void **state)
{
    (void)state;
    const char *head = "$timescale 1us $end $var wire 1 ! ir $end $var wire 1 ? late $end "
                       "$enddefinitions $end #0 1! 0? ";
    irr_signal_reader_t *reader = irr_signal_reader_new(NULL, (irr_note_sink_t){0});
    irr_capture_t signal = {0};
    assert_true(irr_signal_reader_feed(reader, head, strlen(head), &signal));
    for (int pulse = 1; pulse <= 100000; pulse++) {
        char text[64];
        int size = snprintf(text, sizeof text, "#%d00 0! #%d10 1! ", pulse, pulse);
        assert_true(irr_signal_reader_feed(reader, text, (size_t)size, &signal));
    }
    assert_true(signal.edge_count > 100000);
    assert_int_equal(signal.edges[99999].time_ns, 5000010 * IRR_US);
    assert_false(signal.edges[99999].on);

    assert_true(irr_signal_reader_feed(reader, "1?", 2, &signal));
    assert_false(irr_signal_reader_finish(reader, &signal));
    assert_string_equal(irr_signal_reader_error(reader).choices, "ir\nlate\n");
    irr_signal_reader_free(reader);
    irr_capture_free(&signal);
}

/* Whatever comes of a mangled file is a signal that the rest of irrelay can rely on. */
static void mangled_files_keep_the_contract(void **state)
{
    (void)state;
    static const char alphabet[] = "0123456789  \n\n,;.#$-+\"eEAb:\xC2\xFF";
    rng_t rng = {8};
    for (size_t round = 0; round < 300 * IRR_COUNT(layouts); round++) {
        char text[1024];
        size_t layout = round % IRR_COUNT(layouts);
        int size = snprintf(text, sizeof text, "%s", layouts[layout].text);
        for (int64_t slips = rng_between(&rng, 1, 4); slips > 0; slips--) {
            text[rng_between(&rng, 0, size - 1)] =
                alphabet[rng_between(&rng, 0, sizeof alphabet - 2)];
        }
        reading_t reading = read_text(text, &layouts[layout].options);
        assert_int_equal(reading.ok, reading.error[0] == '\0');
        unsigned lit = 0;
        int64_t now_ns = 0;
        for (size_t i = 0; i < reading.signal.edge_count; i++) {
            irrelay_edge_t edge = reading.signal.edges[i];
            assert_in_range(edge.time_ns, now_ns, IRR_MAX_TIME_NS);
            assert_in_range(edge.side, 0, IRRELAY_MAX_SEATS - 1);
            lit ^= 1U << edge.side;
            assert_int_equal(edge.on, lit >> edge.side & 1);
            now_ns = edge.time_ns;
        }
        irr_capture_free(&reading.signal);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_reads_however_it_is_split),
        cmocka_unit_test(every_layout_reads_however_it_is_saved),
        cmocka_unit_test(a_bad_file_names_its_line_and_cause),
        cmocka_unit_test(an_ambiguous_file_lists_the_choices_and_yields_nothing),
        cmocka_unit_test(what_is_guessed_or_left_out_is_said),
        cmocka_unit_test(two_channels_become_two_sides),
        cmocka_unit_test(all_signals_follow_each_other),
        cmocka_unit_test(a_log_without_times_gets_a_steady_pace),
        cmocka_unit_test(a_long_capture_flows_before_its_end),
        cmocka_unit_test(mangled_files_keep_the_contract),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
