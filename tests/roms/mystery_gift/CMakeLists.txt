irrelay_gb_rom(gift.gb SOURCES gift.c)
