/* Every constant that the manual leaves out. The defaults are ours, and unverified. */
#include "proto/protocols/libagbir/coding.h"

enum {
    PULSE_NS,
    GROUPS,
    GAP_CELLS,
    LIGHT_IS_ONE,
    HIGH_BIT_FIRST,
    CONNECT_CELLS,
    CLASS,
    CLASS_IN_HIGH_BYTE,
    SUM_START,
    SUM_BY_XOR,
    SUM_HAS_HEADER,
    FIRST_STATUS,
    MAX_HALFWORDS = FIRST_STATUS + IRR_AGBIR_NO_STATUS,
    REPLY_LIMIT_MS,
    DELIVERY_LIMIT_MS,
    IDLE_MS,
};

const irr_setting_t irr_agbir_settings[] = {
    [PULSE_NS] = {"pulse_ns", 2000, 1400, 8000,
                  "How long a pulse is lit, from the start of its cell"},
    [GROUPS] = {"start_pulses", 2, 1, 2,
                "Start pulses in a halfword: 1, or 2 for one before each byte"},
    [GAP_CELLS] = {"gap_cells", 0, 0, 16, "Dark cells before the next start pulse"},
    [LIGHT_IS_ONE] = {"light_is_one", 1, 0, 1, "Whether light in a cell means 1"},
    [HIGH_BIT_FIRST] = {"high_bit_first", 0, 0, 1,
                        "Whether a halfword begins with its highest bit"},
    [CONNECT_CELLS] = {"connect_cells", 0x4B, 1, 0xFF,
                       "The connection pulse: bit n is light in cell n"},
    [CLASS] = {"class", 0x4D, 0, 0xFF, "The registered data class"},
    [CLASS_IN_HIGH_BYTE] = {"class_in_high_byte", 0, 0, 1,
                            "Whether the header has the class above the size"},
    [SUM_START] = {"sum_start", 0, 0, 0xFFFF, "What the checksum starts from"},
    [SUM_BY_XOR] = {"sum_by_xor", 0, 0, 1,
                    "Whether the checksum is an exclusive or instead of a sum"},
    [SUM_HAS_HEADER] = {"sum_has_header", 1, 0, 1, "Whether the checksum covers the header"},
    [FIRST_STATUS + IRR_AGBIR_NORMAL] = {"status_normal", 0x5AA5, 0, 0xFFFF, "IR_NORMAL"},
    [FIRST_STATUS + IRR_AGBIR_PULSE_ERR] = {"status_pulse_err", 0x3CC3, 0, 0xFFFF, "IR_PULSE_ERR"},
    [FIRST_STATUS + IRR_AGBIR_SUM_ERR] = {"status_sum_err", 0x6996, 0, 0xFFFF, "IR_SUM_ERR"},
    [FIRST_STATUS + IRR_AGBIR_BYTES_ERR] = {"status_bytes_err", 0x0FF0, 0, 0xFFFF, "IR_BYTES_ERR"},
    [FIRST_STATUS + IRR_AGBIR_CODE_ERR] = {"status_code_err", 0x33CC, 0, 0xFFFF, "IR_CODE_ERR"},
    [MAX_HALFWORDS] = {"max_halfwords", 255, 0, 255,
                       "The longest packet that a stand-in acknowledges by itself"},
    [REPLY_LIMIT_MS] = {"reply_limit_ms", 5, 1, 1000,
                        "How long a stand-in waits for its console's answer"},
    [DELIVERY_LIMIT_MS] = {"delivery_limit_ms", 5000, 1, 600000,
                           "How long it keeps offering one call or packet"},
    [IDLE_MS] = {"idle_ms", 20, 1, 1000,
                 "After this much quiet a console is taken to be listening"},
    {0},
};

static int64_t get(const irr_profile_t *profile, int setting)
{
    return irr_profile_get(profile, &irr_agbir_settings[setting]);
}

irr_agbir_coding_t irr_agbir_coding(const irr_profile_t *profile)
{
    irr_agbir_coding_t coding = {
        .pulse_ns = (int32_t)get(profile, PULSE_NS),
        .groups = (uint8_t)get(profile, GROUPS),
        .light_is_one = get(profile, LIGHT_IS_ONE),
        .high_bit_first = get(profile, HIGH_BIT_FIRST),
        .connect_cells = (uint16_t)get(profile, CONNECT_CELLS),
        .class = (uint8_t)get(profile, CLASS),
        .class_in_high_byte = get(profile, CLASS_IN_HIGH_BYTE),
        .sum_start = (uint16_t)get(profile, SUM_START),
        .sum_by_xor = get(profile, SUM_BY_XOR),
        .sum_has_header = get(profile, SUM_HAS_HEADER),
        .max_halfwords = (uint8_t)get(profile, MAX_HALFWORDS),
        .reply_limit_ns = get(profile, REPLY_LIMIT_MS) * IRR_MS,
        .delivery_limit_ns = get(profile, DELIVERY_LIMIT_MS) * IRR_MS,
        .idle_ns = get(profile, IDLE_MS) * IRR_MS,
    };
    coding.group_bits = coding.groups == 2 ? 8 : 16;
    coding.group_cells = (uint8_t)(1 + coding.group_bits + get(profile, GAP_CELLS));
    /* The connection pulse begins with its first lit cell. */
    coding.connect_cells >>= __builtin_ctz(coding.connect_cells);
    for (int status = 0; status < IRR_AGBIR_NO_STATUS; status++) {
        coding.statuses[status] = (uint16_t)get(profile, FIRST_STATUS + status);
    }
    return coding;
}
