pkg_check_modules(SDL IMPORTED_TARGET sdl2 SDL2_gfx)
pkg_check_modules(PNG IMPORTED_TARGET libpng)
pkg_check_modules(ZIP IMPORTED_TARGET zlib libzip)
if(NOT SDL_FOUND OR NOT PNG_FOUND OR NOT ZIP_FOUND)
    message(STATUS "Not building irrelay-play, which needs SDL2, SDL2_gfx, libpng, zlib and libzip")
    return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(play STATIC ${sources})
target_link_libraries(play PUBLIC consoles join common PkgConfig::SDL PkgConfig::PNG
    PkgConfig::ZIP)

add_executable(irrelay-play main.c)
target_link_libraries(irrelay-play PRIVATE play)
install(TARGETS irrelay-play COMPONENT player)
