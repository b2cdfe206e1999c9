#include "proto/protocols/libagbir/coding.h"

const int32_t irr_agbir_bits_per_second[] = {40000, 47000, 104200};

const char *const irr_agbir_status_names[] = {
    "IR_NORMAL", "IR_PULSE_ERR", "IR_SUM_ERR", "IR_BYTES_ERR", "IR_CODE_ERR",
};

int32_t irr_agbir_cell_ns(irr_agbir_speed_t speed)
{
    int32_t rate = irr_agbir_bits_per_second[speed];
    return (int32_t)((IRR_SECOND + rate / 2) / rate);
}

uint8_t irr_agbir_header_class(const irr_agbir_coding_t *coding, uint16_t header)
{
    return (uint8_t)(coding->class_in_high_byte ? header >> 8 : header);
}

uint8_t irr_agbir_header_size(const irr_agbir_coding_t *coding, uint16_t header)
{
    return (uint8_t)(coding->class_in_high_byte ? header : header >> 8);
}

uint16_t irr_agbir_sum(const irr_agbir_coding_t *coding, const irr_agbir_burst_t *packet)
{
    uint16_t sum = coding->sum_start;
    for (int i = coding->sum_has_header ? 0 : 1; i < packet->count - 1; i++) {
        sum = (uint16_t)(coding->sum_by_xor ? sum ^ packet->words[i] : sum + packet->words[i]);
    }
    return sum;
}

void irr_agbir_packet(const irr_agbir_coding_t *coding, irr_agbir_speed_t speed,
                      const uint16_t *data, size_t halfwords, irr_agbir_burst_t *packet)
{
    packet->speed = (uint8_t)speed;
    packet->count = (uint16_t)(halfwords + 2);
    packet->words[0] = (uint16_t)(coding->class_in_high_byte ? coding->class * 256U + halfwords
                                                             : halfwords * 256U + coding->class);
    for (size_t i = 0; i < halfwords; i++) {
        packet->words[1 + i] = data[i];
    }
    packet->words[1 + halfwords] = irr_agbir_sum(coding, packet);
}

irr_agbir_status_t irr_agbir_check(const irr_agbir_coding_t *coding,
                                   const irr_agbir_burst_t *packet)
{
    if (irr_agbir_header_class(coding, packet->words[0]) != coding->class) {
        return IRR_AGBIR_CODE_ERR;
    }
    bool adds_up = packet->words[packet->count - 1] == irr_agbir_sum(coding, packet);
    return adds_up ? IRR_AGBIR_NORMAL : IRR_AGBIR_SUM_ERR;
}

irr_agbir_status_t irr_agbir_status_of(const irr_agbir_coding_t *coding, uint16_t word)
{
    irr_agbir_status_t status = IRR_AGBIR_NORMAL;
    while (status < IRR_AGBIR_NO_STATUS && coding->statuses[status] != word) {
        status++;
    }
    return status;
}

uint16_t irr_agbir_swap_cells(const irr_agbir_coding_t *coding, uint16_t bits)
{
    unsigned swapped = bits;
    if (coding->high_bit_first) {
        swapped = 0;
        for (int i = 0; i < 16; i++) {
            swapped = swapped << 1 | (bits >> i & 1);
        }
    }
    return (uint16_t)(coding->light_is_one ? swapped : ~swapped);
}

static void encode_cells(const irr_agbir_coding_t *coding, irr_train_t *train,
                         irr_agbir_speed_t speed, uint64_t cells, int count)
{
    int32_t cell_ns = irr_agbir_cell_ns(speed);
    for (int i = 0; i < count; i++) {
        if (cells >> i & 1) {
            irr_train_pulse(train, coding->pulse_ns, cell_ns);
        } else {
            train->now_ns += cell_ns;
        }
    }
}

void irr_agbir_encode_word(const irr_agbir_coding_t *coding, irr_train_t *train,
                           irr_agbir_speed_t speed, uint16_t word)
{
    unsigned cells = irr_agbir_swap_cells(coding, word);
    for (int group = 0; group < coding->groups; group++, cells >>= coding->group_bits) {
        unsigned bits = cells & ((1U << coding->group_bits) - 1);
        encode_cells(coding, train, speed, bits << 1 | 1, coding->group_cells);
    }
}

void irr_agbir_encode(const irr_agbir_coding_t *coding, irr_train_t *train,
                      const irr_agbir_burst_t *burst)
{
    if (burst->count == 0) {
        encode_cells(coding, train, burst->speed, coding->connect_cells,
                     32 - __builtin_clz(coding->connect_cells));
    }
    for (size_t i = 0; i < burst->count; i++) {
        irr_agbir_encode_word(coding, train, burst->speed, burst->words[i]);
    }
}
