include(${PROJECT_SOURCE_DIR}/tests/roms/gba/rom.cmake)
irrelay_gba_rom(cable_club.gba SOURCES main.c club.c DEPENDS club.h)
