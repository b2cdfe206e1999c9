# The title is what makes irrelay take it for the game.
irrelay_gb_rom(pop.gbc TITLE POKECARD SOURCES pop.c bytes.s DEPENDS ../infrared/hardware.h)
