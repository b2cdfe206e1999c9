irrelay_sources(sources)
pkg_check_modules(SERIALPORT IMPORTED_TARGET libserialport)
if(NOT SERIALPORT_FOUND)
    message(STATUS "Not building 'irrelay bridge serial': it needs libserialport")
    list(FILTER sources EXCLUDE REGEX "/serial[a-z_]*\\.c$")
endif()
if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
    list(FILTER sources EXCLUDE REGEX "/lirc[a-z_]*\\.c$")
endif()

add_library(bridges STATIC ${sources})
target_link_libraries(bridges PUBLIC join common $<TARGET_NAME_IF_EXISTS:PkgConfig::SERIALPORT>)
target_compile_definitions(bridges PUBLIC
    $<$<BOOL:${SERIALPORT_FOUND}>:BRIDGES_HAVE_SERIAL> $<$<PLATFORM_ID:Linux>:BRIDGES_HAVE_LIRC>)
