irrelay_gb_rom(changer.gbc SOURCES changer.c periods.s DEPENDS ../infrared/hardware.h)
irrelay_gb_rom(remote.gbc SOURCES remote.c DEPENDS ../infrared/hardware.h)
