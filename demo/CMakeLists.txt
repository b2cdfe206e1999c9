# Postcards, the program that the page offers to a visitor without a game. Sets DEMO_ROM if it is
# built.
if(SDCC_FOUND)
    irrelay_gb_rom(postcards.gbc NO_RAM SOURCES main.c card.c beam.c screen.c chime.c
        DEPENDS card.h beam.h screen.h chime.h hardware.h)
    set(DEMO_ROM ${ROMS_DIR}/postcards.gbc PARENT_SCOPE)
elseif(IRRELAY_BROWSER STREQUAL "REQUIRED")
    message(FATAL_ERROR "The demo for the player in the browser needs sdcc")
else()
    message(NOTICE "Building without the demo for the player in the browser, which needs sdcc")
endif()
