/* The envelope, every table of fields, spans, the mirror link's payloads and URLs. What is read
 * must survive being written. */
#include "proto/links/mirror/message.h"
#include "proto/wire/span.h"
#include "proto/wire/url.h"
#include "tests/fuzz/fuzz.h"

typedef union {
    irr_hello_t hello;
    irr_welcome_t welcome;
    irr_room_state_t room;
    irr_ping_t ping;
    irr_notice_t notice;
} record_t;

static void try_fields(irr_reader_t body, const irr_field_t *fields)
{
    uint8_t bytes[2][IRR_MAX_CONTROL_BYTES];
    for (int pass = 0; pass < 2; pass++) {
        record_t record;
        memset(&record, 0, sizeof record);
        if (!irr_fields_read(body, fields, &record)) {
            require(pass == 0);
            return;
        }
        irr_writer_t writer = irr_writer(bytes[pass], sizeof bytes[pass]);
        irr_fields_write(&writer, fields, &record);
        require(!writer.failed);
        require(pass == 0 || (irr_written(&writer) == irr_unread(&body) &&
                              memcmp(bytes[0], bytes[1], irr_unread(&body)) == 0));
        body = irr_reader(bytes[pass], irr_written(&writer));
    }
}

static void try_span(irr_reader_t body)
{
    static irr_span_buffer_t buffers[2];
    static uint8_t bytes[2 * IRR_MAX_WIRE_BYTES];
    irr_span_t first, second;
    if (!irr_span_read(body, &buffers[0], &first)) {
        return;
    }
    irr_writer_t writer = irr_writer(bytes, sizeof bytes);
    irr_span_write(&writer, &first, 0);
    require(irr_span_read(irr_reader(bytes, irr_written(&writer)), &buffers[1], &second));
    require(first.count == second.count && first.until_ns == second.until_ns);
    for (size_t i = 0; i < first.count; i++) {
        require(irr_span_time(&first, i) == irr_span_time(&second, i));
        require(irr_span_time(&first, i) >= irr_span_time(&first, i ? i - 1 : 0));
    }
    require(irr_span_end(&first) <= first.until_ns && first.until_ns <= IRR_MAX_TIME_NS);
}

static void try_mirror_payload(irr_reader_t payload)
{
    static uint8_t bytes[2][IRR_MAX_WIRE_BYTES];
    size_t sizes[2];
    for (int pass = 0; pass < 2; pass++) {
        irr_mirror_message_t message;
        if (!irr_mirror_read(&message, payload)) {
            require(pass == 0);
            return;
        }
        irr_writer_t writer = irr_writer(bytes[pass], sizeof bytes[pass]);
        irr_mirror_write(&writer, &message);
        sizes[pass] = irr_written(&writer);
        payload = irr_reader(bytes[pass], sizes[pass]);
    }
    require(sizes[0] == sizes[1] && memcmp(bytes[0], bytes[1], sizes[0]) == 0);
}

static void try_url(irr_reader_t input)
{
    char text[1024] = "";
    memcpy(text, input.at, (size_t)irr_min((int64_t)irr_unread(&input), sizeof text - 1));
    irr_url_t url;
    if (!irr_url_parse(&url, text)) {
        require(url.port >= 1 && url.port <= UINT16_MAX);
        require(!url.room[0] || irr_is_room_name(url.room));
        fuzz_require_clean(url.authority); /* it becomes the Host header */
    }
}

void fuzz_one(irr_reader_t input)
{
    const irr_field_t *tables[] = {irr_hello_fields,    irr_welcome_fields, irr_room_fields,
                                   irr_ping_fields,     irr_pong_fields,    irr_notice_fields,
                                   irr_announce_fields, irr_report_fields};
    try_url(input);
    try_mirror_payload(input);
    irr_message_t message;
    if (irr_message_read(&message, input.at, irr_unread(&input))) {
        try_fields(message.body, tables[message.type % IRR_COUNT(tables)]);
        try_span(message.body);
    }
}

static irr_writer_t *begin_message(uint8_t type)
{
    irr_writer_t *seed = seed_begin();
    irr_message_write_head(seed, &(irr_message_t){type, 0, 1, 1, IRR_SECOND});
    return seed;
}

void fuzz_seeds(void)
{
    const irr_endpoint_info_t endpoint = {"Kris",        "emulator", "CRYSTAL", "tcg",
                                          "tcg,gb-kiss", 7,          1};
    irr_fields_write(begin_message(0), irr_hello_fields, &(irr_hello_t){1, 0, endpoint, 3, 1, "k"});
    seed_end();
    irr_fields_write(begin_message(2), irr_room_fields,
                     &(irr_room_state_t){1, 2, 3, "tcg", "why", {{1, 0, endpoint}}});
    seed_end();
    const irrelay_edge_t edges[] = {{100, 0, true}, {90000, 0, false}};
    irr_span_write(begin_message(IRR_SIGNAL), &(irr_span_t){edges, NULL, 2, IRR_MS}, 0);
    seed_end();
    irr_span_write(begin_message(IRR_SIGNAL), &(irr_span_t){NULL, &(irrelay_frame_t){5}, 1, 9}, 0);
    seed_end();
    irr_mirror_write(seed_begin(), &(irr_mirror_message_t){
                                       IRR_MIRROR_GAME, .game = {IRR_MIRROR_VERSION, 7, "e", "t"}});
    seed_end();
    irr_mirror_write(seed_begin(), &(irr_mirror_message_t){IRR_MIRROR_BUTTONS,
                                                           .progress = {1, 2, {3}, {4}, {5}}});
    seed_end();
    const char url[] = "wss://[::1]:8456/r/name#key=abc&pin=00";
    irr_write_bytes(seed_begin(), url, strlen(url));
    seed_end();
}
