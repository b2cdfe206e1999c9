find_program(AVR_GCC avr-gcc)
find_program(AVR_OBJCOPY avr-objcopy)
if(AVR_GCC)
    execute_process(COMMAND ${AVR_GCC} -mmcu=atmega328p -print-file-name=libc.a
        OUTPUT_VARIABLE avr_libc OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
if(NOT AVR_OBJCOPY OR NOT IS_ABSOLUTE "${avr_libc}")
    message(STATUS "Not building the dongle's firmware: it needs gcc-avr and avr-libc")
    return()
endif()

irrelay_sources(sources)
list(APPEND sources ${PROJECT_SOURCE_DIR}/proto/gate/loop.c
    ${PROJECT_SOURCE_DIR}/proto/stand_in/rounds.c)
file(GLOB headers CONFIGURE_DEPENDS *.h ${PROJECT_SOURCE_DIR}/proto/gate/*.h
    ${PROJECT_SOURCE_DIR}/proto/stand_in/rounds.h)
set(image ${PROJECT_BINARY_DIR}/firmware/irrelay-nano)

add_custom_command(OUTPUT ${image}.elf ${image}.hex
    COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/firmware
    COMMAND ${AVR_GCC} -mmcu=atmega328p -DF_CPU=16000000L -std=c11 -O2 -flto -Wall -Wextra -Wshadow
        -Wno-missing-field-initializers $<$<BOOL:${IRRELAY_WERROR}>:-Werror>
        -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/include ${sources} -o ${image}.elf
    COMMAND ${AVR_OBJCOPY} -O ihex -j .text -j .data ${image}.elf ${image}.hex
    DEPENDS ${sources} ${headers} ${PROJECT_SOURCE_DIR}/proto/dongle/serial.h
    COMMENT "Building the dongle's firmware"
    COMMAND_EXPAND_LISTS VERBATIM)
add_custom_target(firmware ALL DEPENDS ${image}.elf ${image}.hex)
install(FILES ${image}.hex DESTINATION ${CMAKE_INSTALL_DATADIR}/irrelay COMPONENT tools)
