include(${CMAKE_CURRENT_SOURCE_DIR}/rom.cmake)

irrelay_gba_rom(gate.gba SOURCES gate.c CODE B4BE)
irrelay_gba_rom(zoids_pad.gba SOURCES zoids_pad.c)
irrelay_gba_rom(zoids_toy.gba SOURCES zoids_toy.c)
irrelay_gba_rom(agbir_sender.gba SOURCES agbir_sender.c agbir.c DEPENDS agbir.h)
irrelay_gba_rom(agbir_receiver.gba SOURCES agbir_receiver.c agbir.c DEPENDS agbir.h)
irrelay_gba_rom(lines.gba SOURCES lines.c)
