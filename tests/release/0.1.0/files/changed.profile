# An irrelay profile. Numbers are decimal, or hexadecimal after 0x.

# How long a pulse is lit, from the start of its cell (1400 to 8000)
libagbir.pulse_ns = 2000

# Start pulses in a halfword: 1, or 2 for one before each byte (1 to 2)
libagbir.start_pulses = 2

# Dark cells before the next start pulse (0 to 16)
libagbir.gap_cells = 0

# Whether light in a cell means 1 (0 to 1)
libagbir.light_is_one = 1

# Whether a halfword begins with its highest bit (0 to 1)
libagbir.high_bit_first = 0

# The connection pulse: bit n is light in cell n (1 to 255)
libagbir.connect_cells = 75

# The registered data class (0 to 255)
libagbir.class = 33

# Whether the header has the class above the size (0 to 1)
libagbir.class_in_high_byte = 0

# What the checksum starts from (0 to 65535)
libagbir.sum_start = 0

# Whether the checksum is an exclusive or instead of a sum (0 to 1)
libagbir.sum_by_xor = 0

# Whether the checksum covers the header (0 to 1)
libagbir.sum_has_header = 1

# IR_NORMAL (0 to 65535)
libagbir.status_normal = 23205

# IR_PULSE_ERR (0 to 65535)
libagbir.status_pulse_err = 15555

# IR_SUM_ERR (0 to 65535)
libagbir.status_sum_err = 27030

# IR_BYTES_ERR (0 to 65535)
libagbir.status_bytes_err = 4080

# IR_CODE_ERR (0 to 65535)
libagbir.status_code_err = 13260

# The longest packet that a stand-in acknowledges by itself (0 to 255)
libagbir.max_halfwords = 255

# How long a stand-in waits for its console's answer (1 to 1000)
libagbir.reply_limit_ms = 5

# How long it keeps offering one call or packet (1 to 600000)
libagbir.delivery_limit_ms = 5000

# After this much quiet a console is taken to be listening (1 to 1000)
libagbir.idle_ms = 20

# Loops for which a tapped chip stays in (1 to 1000)
chip-gate.chip_loops = 4

# Loops of empty slot between two chips (1 to 1000)
chip-gate.empty_loops = 2
