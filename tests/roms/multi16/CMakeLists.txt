include(${PROJECT_SOURCE_DIR}/tests/roms/gba/rom.cmake)
irrelay_gba_rom(multi16.gba SOURCES multi16.c DEPENDS save.h)
