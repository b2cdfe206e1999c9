add_library(pokemon_gba_model STATIC model.c ${PROJECT_SOURCE_DIR}/tests/roms/pokemon_gba/club.c)
target_link_libraries(pokemon_gba_model PUBLIC test_support)

add_library(pokemon_gba_visit STATIC visit.c)
target_link_libraries(pokemon_gba_visit PUBLIC pokemon_gba_model models world)

add_executable(pokemon_gba_console console.c)
target_link_libraries(pokemon_gba_console PRIVATE pokemon_gba_model irrelay)

if(NOT TARGET irrelay-play OR NOT MGBA_FOUND)
    irrelay_skip_tests("irrelay-play was not built with libmgba" room.test.mjs)
endif()
irrelay_tests(pokemon_gba_visit)
