# No header gives this one away, so its protocol has to be told from its first signal.
irrelay_gb_rom(menu.gb HUC1 SOURCES menu.c frames.s DEPENDS ../infrared/hardware.h)
