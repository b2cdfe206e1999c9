set(headers hardware.h pulses.h screen.h exchange.h)
set(common main.c pulses.c screen.c)
irrelay_gb_rom(together.gbc SOURCES ${common} together.c DEPENDS ${headers}
    DEFINES MESSAGE_BYTES=16)
irrelay_gb_rom(echo.gbc SOURCES ${common} echo.c DEPENDS ${headers} DEFINES MESSAGE_BYTES=8)
irrelay_gb_rom(sync.gb HUC1 SOURCES ${common} sync.c DEPENDS ${headers}
    DEFINES MESSAGE_BYTES=8 HUC)

irrelay_gb_rom(probe.gbc CLOCK SOURCES probe.c DEPENDS hardware.h)
irrelay_gb_rom(probe_huc1.gb HUC1 SOURCES probe.c DEPENDS hardware.h DEFINES HUC)
irrelay_gb_rom(probe_huc3.gb HUC3 SOURCES probe.c DEPENDS hardware.h DEFINES HUC)
irrelay_gb_rom(scribe.gbc SOURCES scribe.c DEPENDS hardware.h)
