irrelay_gb_rom(gift.gb SOURCES gift.c DEPENDS ../infrared/hardware.h)
