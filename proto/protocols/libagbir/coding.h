/* The fields of a packet, and its pulses. */
#pragma once

#include "proto/signal/profile.h"
#include "proto/signal/train.h"

#define IRR_AGBIR_MAX_HALFWORDS 255
#define IRR_AGBIR_MAX_WORDS (IRR_AGBIR_MAX_HALFWORDS + 2) /* with the header and the checksum */
#define IRR_AGBIR_WORD_EDGES (2 * 18)
#define IRR_AGBIR_MAX_EDGES (IRR_AGBIR_MAX_WORDS * IRR_AGBIR_WORD_EDGES)
#define IRR_AGBIR_TURNAROUND_NS (500 * IRR_US) /* an adapter is blind this long after sending */
#define IRR_AGBIR_WAKE_NS (2 * IRR_MS)

typedef enum {
    IRR_AGBIR_40K,
    IRR_AGBIR_47K,
    IRR_AGBIR_104K,
    IRR_AGBIR_SPEEDS,
} irr_agbir_speed_t;

typedef enum {
    IRR_AGBIR_NORMAL,
    IRR_AGBIR_PULSE_ERR,
    IRR_AGBIR_SUM_ERR,
    IRR_AGBIR_BYTES_ERR,
    IRR_AGBIR_CODE_ERR,
    IRR_AGBIR_NO_STATUS, /* none came; also how many there are */
} irr_agbir_status_t;

extern const int32_t irr_agbir_bits_per_second[IRR_AGBIR_SPEEDS];
extern const char *const irr_agbir_status_names[IRR_AGBIR_NO_STATUS];

/* A profile's values, looked up once. */
typedef struct {
    int32_t pulse_ns;
    uint8_t groups;      /* in a halfword; each begins with a pulse to synchronise on */
    uint8_t group_bits;  /* 16 / groups */
    uint8_t group_cells; /* that pulse, the bits and the gap after them */
    bool light_is_one, high_bit_first;
    uint16_t connect_cells; /* bit n: cell n of the connection pulse has light */
    uint8_t class;
    bool class_in_high_byte;
    uint16_t sum_start;
    bool sum_by_xor, sum_has_header;
    uint16_t statuses[IRR_AGBIR_NO_STATUS];

    /* For the stand-in. */
    uint8_t max_halfwords;
    int64_t reply_limit_ns, delivery_limit_ns, idle_ns;
} irr_agbir_coding_t;

irr_agbir_coding_t irr_agbir_coding(const irr_profile_t *profile);

/* What one side sends without a pause: no words for a connection pulse, one for a status, and
 * header, data and checksum for a packet. */
typedef struct {
    uint8_t speed; /* an irr_agbir_speed_t */
    uint16_t count;
    uint16_t words[IRR_AGBIR_MAX_WORDS];
} irr_agbir_burst_t;

/* Fills in a packet of up to IRR_AGBIR_MAX_HALFWORDS. */
void irr_agbir_packet(const irr_agbir_coding_t *coding, irr_agbir_speed_t speed,
                      const uint16_t *data, size_t halfwords, irr_agbir_burst_t *packet);
uint8_t irr_agbir_header_class(const irr_agbir_coding_t *coding, uint16_t header);
uint8_t irr_agbir_header_size(const irr_agbir_coding_t *coding, uint16_t header);
/* What the checksum of a packet should be. */
uint16_t irr_agbir_sum(const irr_agbir_coding_t *coding, const irr_agbir_burst_t *packet);
/* IRR_AGBIR_NORMAL, _CODE_ERR or _SUM_ERR, for a packet whose pulses were good. */
irr_agbir_status_t irr_agbir_check(const irr_agbir_coding_t *coding,
                                   const irr_agbir_burst_t *packet);
/* IRR_AGBIR_NO_STATUS if the word is none of the five. */
irr_agbir_status_t irr_agbir_status_of(const irr_agbir_coding_t *coding, uint16_t word);

/* Between a halfword and its cells, of which the first is the lowest bit and light is 1. */
uint16_t irr_agbir_swap_cells(const irr_agbir_coding_t *coding, uint16_t bits);
int32_t irr_agbir_cell_ns(irr_agbir_speed_t speed);

/* These append to the train, and move on to the end of the last cell. */
void irr_agbir_encode_word(const irr_agbir_coding_t *coding, irr_train_t *train,
                           irr_agbir_speed_t speed, uint16_t word);
void irr_agbir_encode(const irr_agbir_coding_t *coding, irr_train_t *train,
                      const irr_agbir_burst_t *burst);

/* What a profile may change. */
extern const irr_setting_t irr_agbir_settings[];
