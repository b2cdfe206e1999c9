cmake_minimum_required(VERSION 3.21)
project(irrelay VERSION 0.2.0 LANGUAGES C
    DESCRIPTION "Game Boy infrared and GBA link traffic over WebSockets")

option(IRRELAY_TESTS "Build the tests and benchmarks" OFF)
option(IRRELAY_DEMO "Build the test ROMs that scripts/run --demo plays" OFF)
set(IRRELAY_BROWSER ON CACHE STRING
    "Build the player in the browser: ON (if its tools are there), OFF or REQUIRED")
option(IRRELAY_WERROR "Treat warnings as errors" OFF)
option(IRRELAY_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(IRRELAY_FUZZ "Build the fuzzers; needs clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(GNUInstallDirs)
include(cmake/helpers.cmake)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set(CMAKE_INSTALL_RPATH "$ORIGIN/${bin_to_lib}")

set(IRRELAY_DEFINITIONS -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE)
set(IRRELAY_WARNINGS -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes
    -Wvla -Wformat=2 -Wno-format-nonliteral -Wno-missing-field-initializers)
if(IRRELAY_WERROR)
    list(APPEND IRRELAY_WARNINGS -Werror)
endif()
include(cmake/wasm.cmake)
include(cmake/gb_rom.cmake)
add_compile_options(${IRRELAY_DEFINITIONS} ${IRRELAY_WARNINGS}
    $<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>)
if(IRRELAY_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
endif()
if(IRRELAY_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(LWS REQUIRED IMPORTED_TARGET libwebsockets)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)

foreach(part proto common client/lib client/join client/files client/bridges client/cli
        client/consoles client/play client/firmware client/browser demo web server deploy)
    add_subdirectory(${part})
endforeach()

if(IRRELAY_TESTS)
    enable_testing()
    add_subdirectory(tests)
elseif(IRRELAY_DEMO)
    add_subdirectory(tests/roms EXCLUDE_FROM_ALL)
endif()
