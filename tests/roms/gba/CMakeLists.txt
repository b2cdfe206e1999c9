include(${CMAKE_CURRENT_SOURCE_DIR}/rom.cmake)

irrelay_gba_rom(gate.gba SOURCES gate.c CODE B4BE)
irrelay_gba_rom(zoids_pad.gba SOURCES zoids_pad.c)
irrelay_gba_rom(zoids_toy.gba SOURCES zoids_toy.c)
irrelay_gba_rom(agbir_sender.gba SOURCES agbir_sender.c agbir.c DEPENDS agbir.h)
irrelay_gba_rom(agbir_receiver.gba SOURCES agbir_receiver.c agbir.c DEPENDS agbir.h)
irrelay_gba_rom(lines.gba SOURCES lines.c)
irrelay_gba_rom(normal.gba SOURCES normal.c DEPENDS normal.h)
# The library fits a clock to the cartridges whose code it knows.
irrelay_gba_rom(clock.gba SOURCES clock.c CODE BKAJ)
