# libmgba has no pkg-config file.
find_library(MGBA_LIBRARY mgba)
find_path(MGBA_INCLUDE_DIR mgba/flags.h)
pkg_check_modules(SDL IMPORTED_TARGET sdl2 SDL2_gfx)
pkg_check_modules(PNG IMPORTED_TARGET libpng)
if(NOT MGBA_LIBRARY OR NOT MGBA_INCLUDE_DIR OR NOT SDL_FOUND OR NOT PNG_FOUND)
    message(STATUS "Not building irrelay-play, which needs libmgba, SDL2, SDL2_gfx and libpng")
    return()
endif()
# The consoles reach into libmgba's structs, which change between its minor versions.
get_filename_component(mgba_file ${MGBA_LIBRARY} REALPATH)
if(NOT mgba_file MATCHES "\\.0\\.10(\\.|$)")
    message(STATUS "Not building irrelay-play, which needs libmgba 0.10, not ${mgba_file}")
    return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c ../consoles/*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(play STATIC ${sources})
target_include_directories(play SYSTEM PUBLIC ${MGBA_INCLUDE_DIR})
target_link_libraries(play PUBLIC join common ${MGBA_LIBRARY}
    PkgConfig::SDL PkgConfig::PNG)

add_executable(irrelay-play main.c)
target_link_libraries(irrelay-play PRIVATE play)
install(TARGETS irrelay-play COMPONENT player)
