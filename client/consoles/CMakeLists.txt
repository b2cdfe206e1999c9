# Sets PORTABLE_SOURCES to all that the portable core needs beside proto/, and MGBA_FOUND.
file(GLOB portable_sources CONFIGURE_DEPENDS console.c port.c file_kind.c gb_header.c key_script.c
    battery/*.c gb_common/*.c mirror/*.c portable/*.c)
set(PORTABLE_SOURCES ${portable_sources} ${CMAKE_CURRENT_SOURCE_DIR}/without_mgba/without_mgba.c
    PARENT_SCOPE)
add_library(consoles STATIC ${portable_sources})
target_link_libraries(consoles PUBLIC proto)

# libmgba has no pkg-config file. The consoles reach into its structs, which change between its
# minor versions.
option(IRRELAY_MGBA "Use libmgba if it is there" ON)
find_library(MGBA_LIBRARY mgba)
find_path(MGBA_INCLUDE_DIR mgba/flags.h)
get_filename_component(mgba_file ${MGBA_LIBRARY} REALPATH)
if(IRRELAY_MGBA AND MGBA_INCLUDE_DIR AND mgba_file MATCHES "\\.0\\.10(\\.|$)")
    set(MGBA_FOUND TRUE PARENT_SCOPE)
    file(GLOB mgba_sources CONFIGURE_DEPENDS mgba_*/*.c)
    target_sources(consoles PRIVATE ${mgba_sources})
    target_compile_definitions(consoles PRIVATE IRRELAY_MGBA)
    target_include_directories(consoles SYSTEM PUBLIC ${MGBA_INCLUDE_DIR})
    target_link_libraries(consoles PUBLIC ${MGBA_LIBRARY})
    # Compiled here too, so that it keeps up with the header.
    add_library(without_mgba OBJECT without_mgba/without_mgba.c)
    target_link_libraries(without_mgba PRIVATE proto)
else()
    message(STATUS "Building without libmgba 0.10, so only the portable core plays, and no GBA")
    target_sources(consoles PRIVATE without_mgba/without_mgba.c)
endif()
