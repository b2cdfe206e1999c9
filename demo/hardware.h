/* The registers of a Game Boy Color that Postcards uses. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define AT(address) ((volatile uint8_t *)(address))

#define VIDEO_TILES AT(0x8000)
#define VIDEO_MAP AT(0x9800)
#define VIDEO_OBJECTS AT(0xFE00)
#define BUTTONS (*AT(0xFF00))
#define DIVIDER (*AT(0xFF04))
#define TIMER (*AT(0xFF05))
#define TIMER_CONTROL (*AT(0xFF07))
#define INTERRUPTS_RAISED (*AT(0xFF0F))
#define TONE_SHAPE (*AT(0xFF16))
#define TONE_ENVELOPE (*AT(0xFF17))
#define TONE_PERIOD_LOW (*AT(0xFF18))
#define TONE_PERIOD_HIGH (*AT(0xFF19))
#define SOUND_VOLUME (*AT(0xFF24))
#define SOUND_PANNING (*AT(0xFF25))
#define SOUND_POWER (*AT(0xFF26))
#define LCD_CONTROL (*AT(0xFF40))
#define LCD_STATUS (*AT(0xFF41))
#define VIDEO_BANK (*AT(0xFF4F))
#define INFRARED (*AT(0xFF56))
#define MAP_COLOR_INDEX (*AT(0xFF68))
#define MAP_COLOR (*AT(0xFF69))
#define OBJECT_COLOR_INDEX (*AT(0xFF6A))
#define OBJECT_COLOR (*AT(0xFF6B))
#define INTERRUPTS_ENABLED (*AT(0xFFFF))
