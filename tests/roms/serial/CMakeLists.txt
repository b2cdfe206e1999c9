irrelay_gb_rom(words.gbc SOURCES words.c DEPENDS cable.h save.h)
irrelay_gb_rom(trade.gbc SOURCES trade.c DEPENDS cable.h save.h)
