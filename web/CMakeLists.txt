# The monitor's files, as C arrays in the library `web`.
file(GLOB assets CONFIGURE_DEPENDS *.html *.css *.js *.svg)
add_custom_command(OUTPUT assets.c
    COMMAND ${CMAKE_COMMAND} "-DASSETS=${assets}" -DOUTPUT=assets.c
        -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
    DEPENDS ${assets} embed.cmake
    COMMENT "Embedding the monitor"
    VERBATIM)
add_library(web STATIC assets.c)
target_include_directories(web PUBLIC ${PROJECT_SOURCE_DIR})
