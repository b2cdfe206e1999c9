#include "proto/wire/control.h"

#include "proto/base/text.h"

typedef enum {
    UNSIGNED,
    SIGNED,
    TEXT,
    RECORD,
} field_kind_t;

struct irr_field {
    uint8_t tag; /* 0 ends a table */
    field_kind_t kind;
    size_t offset, size;
    const irr_field_t *fields; /* of a RECORD */
};

#define AT(type, member) offsetof(type, member), sizeof(((type *)0)->member)

static const irr_field_t endpoint[] = {
    {1, TEXT, AT(irr_endpoint_info_t, name)},
    {2, TEXT, AT(irr_endpoint_info_t, kind)},
    {3, TEXT, AT(irr_endpoint_info_t, game)},
    {4, TEXT, AT(irr_endpoint_info_t, protocol)},
    {5, TEXT, AT(irr_endpoint_info_t, stand_ins)},
    {6, UNSIGNED, AT(irr_endpoint_info_t, abilities)},
    {7, UNSIGNED, AT(irr_endpoint_info_t, link)},
    {0},
};

static const irr_field_t seat[] = {
    {1, UNSIGNED, AT(irr_seat_state_t, taken)},
    {2, UNSIGNED, AT(irr_seat_state_t, offline)},
    {3, RECORD, AT(irr_seat_state_t, endpoint), endpoint},
    {0},
};

const irr_field_t *const irr_hello_fields = (const irr_field_t[]){
    {1, UNSIGNED, AT(irr_hello_t, version)},
    {2, UNSIGNED, AT(irr_hello_t, role)},
    {3, RECORD, AT(irr_hello_t, endpoint), endpoint},
    {4, UNSIGNED, AT(irr_hello_t, seats)},
    {5, UNSIGNED, AT(irr_hello_t, favourite_seat)},
    {6, TEXT, AT(irr_hello_t, key)},
    {7, TEXT, AT(irr_hello_t, operator_token)},
    {8, TEXT, AT(irr_hello_t, resume_token)},
    {9, TEXT, AT(irr_hello_t, instance)},
    {10, UNSIGNED, AT(irr_hello_t, resume_only)},
    {0},
};

const irr_field_t *const irr_welcome_fields = (const irr_field_t[]){
    {1, UNSIGNED, AT(irr_welcome_t, version)},  {2, UNSIGNED, AT(irr_welcome_t, resumed)},
    {3, UNSIGNED, AT(irr_welcome_t, grace_ms)}, {4, TEXT, AT(irr_welcome_t, resume_token)},
    {5, TEXT, AT(irr_welcome_t, new_room)},     {0},
};

const irr_field_t *const irr_room_fields = (const irr_field_t[]){
    {1, UNSIGNED, AT(irr_room_state_t, link)},
    {2, UNSIGNED, AT(irr_room_state_t, epoch)},
    {3, UNSIGNED, AT(irr_room_state_t, watchers)},
    {4, TEXT, AT(irr_room_state_t, protocol)},
    {5, TEXT, AT(irr_room_state_t, reason)},
    {16, RECORD, AT(irr_room_state_t, seats[0]), seat},
    {17, RECORD, AT(irr_room_state_t, seats[1]), seat},
    {18, RECORD, AT(irr_room_state_t, seats[2]), seat},
    {19, RECORD, AT(irr_room_state_t, seats[3]), seat},
    {0},
};

const irr_field_t *const irr_ping_fields = (const irr_field_t[]){
    {1, UNSIGNED, AT(irr_ping_t, samples)},   {2, UNSIGNED, AT(irr_ping_t, round_trip_ns)},
    {3, UNSIGNED, AT(irr_ping_t, jitter_ns)}, {4, SIGNED, AT(irr_ping_t, offset_ns)},
    {5, SIGNED, AT(irr_ping_t, drift_ppb)},   {0},
};

const irr_field_t *const irr_pong_fields = (const irr_field_t[]){
    {1, UNSIGNED, AT(irr_pong_t, ping_stamp_ns)},
    {0},
};

const irr_field_t *const irr_notice_fields = (const irr_field_t[]){
    {1, SIGNED, AT(irr_notice_t, error)},
    {2, TEXT, AT(irr_notice_t, text)},
    {0},
};

const irr_field_t *const irr_announce_fields = (const irr_field_t[]){
    {1, TEXT, AT(irr_announce_t, protocol)},
    {2, UNSIGNED, AT(irr_announce_t, trust)},
    {3, UNSIGNED, AT(irr_announce_t, link)},
    {0},
};

const irr_field_t *const irr_report_fields = (const irr_field_t[]){
    {1, UNSIGNED, AT(irr_report_t, rollbacks)},
    {2, UNSIGNED, AT(irr_report_t, waited_ns)},
    {3, UNSIGNED, AT(irr_report_t, waiting_for)},
    {0},
};

/* Writes nothing for zero or empty. */
static void write_value(irr_writer_t *writer, const irr_field_t *field, const void *value)
{
    if (field->kind == TEXT) {
        irr_write_bytes(writer, value, strlen(value));
    } else if (field->kind == RECORD) {
        irr_fields_write(writer, field->fields, value);
    } else if (field->kind == SIGNED && *(const int64_t *)value) {
        irr_write_signed(writer, *(const int64_t *)value);
    } else if (*(const uint64_t *)value) {
        irr_write_varint(writer, *(const uint64_t *)value);
    }
}

void irr_fields_write(irr_writer_t *writer, const irr_field_t *fields, const void *record)
{
    for (; fields->tag; fields++) {
        uint8_t bytes[IRR_MAX_CONTROL_BYTES];
        irr_writer_t value = irr_writer(bytes, sizeof bytes);
        write_value(&value, fields, (const char *)record + fields->offset);
        if (irr_written(&value) > 0) {
            irr_write_varint(writer, fields->tag);
            irr_write_varint(writer, irr_written(&value));
            irr_write_bytes(writer, bytes, irr_written(&value));
        }
    }
}

static bool read_value(irr_reader_t reader, const irr_field_t *field, void *value)
{
    switch (field->kind) {
    case UNSIGNED:
        *(uint64_t *)value = irr_read_varint(&reader);
        break;
    case SIGNED:
        *(int64_t *)value = irr_read_signed(&reader);
        break;
    case TEXT:
        irr_text_clean(value, field->size, reader.at, irr_unread(&reader));
        break;
    case RECORD:
        return irr_fields_read(reader, field->fields, value);
    }
    return !reader.failed;
}

bool irr_fields_read(irr_reader_t body, const irr_field_t *fields, void *record)
{
    while (irr_unread(&body) > 0) {
        uint64_t tag = irr_read_varint(&body);
        uint64_t size = irr_read_varint(&body);
        const uint8_t *bytes = irr_read_bytes(&body, size);
        const irr_field_t *field = fields;
        while (field->tag && field->tag != tag) {
            field++;
        }
        if (body.failed || (field->tag && !read_value(irr_reader(bytes, size), field,
                                                      (char *)record + field->offset))) {
            return false;
        }
    }
    return true;
}
