/* The dongle's serial protocol, shared by the host and the firmware. docs/protocols/dongle.md
 * explains it.
 *
 * A frame is a type, a number, a body and a CRC, with SLIP's escapes and an END after it. Fields
 * are low byte first, and times are in ticks. Either side ignores a frame of an unknown type, and
 * bytes after the fields that it knows.
 */
#pragma once

#define IRR_DONGLE_VERSION 1
#define IRR_DONGLE_BAUD 1000000L
#define IRR_DONGLE_TICK_NS 500
#define IRR_DONGLE_TICKS_PER_MS 2000
/* Round trips are measured in ticks shifted right by this: 8 µs, so half a second fits 16 bits. */
#define IRR_DONGLE_TRIP_SHIFT 4
/* The unit of a carrier's half period. */
#define IRR_DONGLE_CARRIER_UNITS_PER_SECOND 16000000L
#define IRR_DONGLE_PATTERN_INTERVALS 10

#define IRR_SLIP_END 0xC0
#define IRR_SLIP_ESCAPE 0xDB
#define IRR_SLIP_ESCAPED_END 0xDC
#define IRR_SLIP_ESCAPED_ESCAPE 0xDD
/* CRC-16/MCRF4XX: the polynomial 1021, reflected. A frame with its CRC comes to zero. */
#define IRR_DONGLE_CRC_START 0xFFFF

/* From the host. START is number 0, HEARD repeats the last number, and the rest count up. */
enum {
    IRR_DONGLE_START = 1,    /* mode8 flags8: forget everything, answer HELLO, and report */
    IRR_DONGLE_HEARD = 2,    /* time16: the answer to each REPORT; its time, in a trip's units */
    IRR_DONGLE_STEPS = 3,    /* whole steps for the queue */
    IRR_DONGLE_CLEAR = 4,    /* generation8 */
    IRR_DONGLE_SLOT = 5,     /* kind16 chip16: what the gate says from its next loop on */
    IRR_DONGLE_TRANSFER = 6, /* word16: make one Multi16 transfer as the parent */
};

/* From the dongle. Reports count up; a HELLO's number means nothing. */
enum {
    IRR_DONGLE_HELLO = 0x41,  /* version8 modes8 queue_bytes16 window_bytes16 */
    IRR_DONGLE_REPORT = 0x42, /* records, of which the last is STATE */
};

typedef enum {
    IRR_DONGLE_OFF = 0, /* silent */
    IRR_DONGLE_INFRARED = 1,
    IRR_DONGLE_GATE = 2,   /* a Chip Gate for a GBA */
    IRR_DONGLE_PARENT = 3, /* the parent of a Multi16 cable */
    IRR_DONGLE_ROUNDS = 4, /* the round machine of proto/stand_in/rounds.h, at either end */
} irr_dongle_mode_t;

#define IRR_DONGLE_ACTIVE_LOW 0x01 /* START's flag: the sensor's pin is low while it sees light */

/* A record is an edge, STATE, or a type and four bytes. An edge is two bytes, high byte first:
 * a set bit, the level, and the low 14 bits of its time. */
enum {
    /* time32 command8 room16 trip16 faults8: all before `time` has been reported, and the queue had
     * `room` bytes free after that command. */
    IRR_DONGLE_STATE = 0,
    IRR_DONGLE_REACHED = 1,     /* time16 generation8 tag8 */
    IRR_DONGLE_FAILED = 2,      /* time16 generation8 0 */
    IRR_DONGLE_TRANSFERRED = 3, /* parent16 child16 */
    IRR_DONGLE_LOOPED = 4,      /* kind16 chip16: the GBA has read a whole loop */
    /* parent16 child16: a transfer of the round machine's, whose place is added to this type */
    IRR_DONGLE_ROUND_TRANSFER = 0x10,
    IRR_DONGLE_EDGE = 0x80,
};

#define IRR_DONGLE_EDGE_LIGHT 0x40
#define IRR_DONGLE_EDGE_TIME_MASK 0x3FFF

/* STATE's faults: what went wrong since the report before. */
enum {
    IRR_DONGLE_LOST_EDGES = 1 << 0,   /* the light changed faster than it could be reported */
    IRR_DONGLE_SHORT_PULSE = 1 << 1,  /* a pulse or gap was too short to time */
    IRR_DONGLE_LATE_LED = 1 << 2,     /* the steps were too fast to play on time */
    IRR_DONGLE_LOST_COMMAND = 1 << 3, /* a frame was damaged or missing */
    IRR_DONGLE_QUEUE_FULL = 1 << 4,   /* the host sent more than there was room for */
    IRR_DONGLE_BAD_STEP = 1 << 5,
    IRR_DONGLE_LOST_TRANSFER = 1 << 6, /* a parent's transfers came too fast to answer */
};

/* A step is one of these and its fields. They mean what they do in proto/stand_in/step.h. A span,
 * time or limit takes as many bytes as the first byte's two width bits say, and with neither is 0.
 */
enum {
    IRR_OP_REPORT = 1,        /* tag8 */
    IRR_OP_PULSE = 2,         /* light16 period16 */
    IRR_OP_ON = 3,            /* span */
    IRR_OP_OFF = 4,           /* span */
    IRR_OP_AT = 5,            /* time */
    IRR_OP_WAIT_LIGHT = 6,    /* limit */
    IRR_OP_WAIT_DARK = 7,     /* limit */
    IRR_OP_WAIT_PULSES = 8,   /* limit count16 */
    IRR_OP_INTERVAL = 9,      /* least16 most16; longer intervals count as FFFF */
    IRR_OP_WAIT_PATTERN = 10, /* limit */
    IRR_OP_COUNT_BYTES = 11,  /* cell16 */
    IRR_OP_ECHO_SUM = 12,     /* limit count16 light16 sum8 */
    IRR_OP_CARRIER = 13,      /* half_period8, or 0 for steady light */
    IRR_OP_PLUG = 14,         /* is_parent8 start_word16 period16 gap16 */
    IRR_OP_ORDER = 15,        /* order8 word16 */
    /* Two bytes, high byte first: a set bit and a period. The light is that of the last PULSE. */
    IRR_OP_NEXT_PULSE = 0x80,
};

#define IRR_OP_16_BITS 0x20
#define IRR_OP_32_BITS 0x40
#define IRR_OP_KIND_MASK 0x1F

#define IRR_DONGLE_MAX_PULSE_TICKS 0x3FFF /* of a PULSE's light */
#define IRR_DONGLE_MAX_NEXT_PERIOD_TICKS 0x7FFF
#define IRR_DONGLE_MAX_SPAN_TICKS 0x3FFFFFFFL
