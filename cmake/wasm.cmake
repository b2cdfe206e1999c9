# Compiles C for wasm32-wasi beside the native build, with clang, lld and wasi-libc.
# WASM_FOUND says whether they are all there, and WASM_NEEDS is what to say if they are not.
include_guard(GLOBAL)

set(WASM_NEEDS "needs clang, lld, wasi-libc and libclang-rt-dev-wasm32")
find_program(WASM_CLANG clang)
find_path(WASM_LIBC_INCLUDE_DIR wasi/api.h NO_DEFAULT_PATH
    PATHS /usr/include/wasm32-wasi /usr/share/wasi-sysroot/include)
set(WASM_FOUND FALSE)
if(WASM_CLANG AND WASM_LIBC_INCLUDE_DIR)
    execute_process(COMMAND ${WASM_CLANG} --target=wasm32-wasi -print-libgcc-file-name
        OUTPUT_VARIABLE builtins OUTPUT_STRIP_TRAILING_WHITESPACE)
    execute_process(COMMAND ${WASM_CLANG} --target=wasm32-wasi -print-prog-name=wasm-ld
        OUTPUT_VARIABLE linker OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(EXISTS "${builtins}" AND EXISTS "${linker}")
        set(WASM_FOUND TRUE)
    endif()
endif()

# Without -nostdlibinc, clang also finds the host's headers. With -mbulk-memory, clang 14 crashes
# on errno unless thread-local storage is local-exec.
set(WASM_COMPILE_FLAGS --target=wasm32-wasi -nostdlibinc -isystem ${WASM_LIBC_INCLUDE_DIR}
    -mbulk-memory -ftls-model=local-exec -std=c11 -O2 -fvisibility=hidden
    -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/include
    ${IRRELAY_DEFINITIONS} ${IRRELAY_WARNINGS})
# There is no -O here, because clang would then run any wasm-opt that it finds. With the stack
# first in memory, an overflow traps instead of overwriting data.
set(WASM_LINK_FLAGS --target=wasm32-wasi -mexec-model=reactor
    -Wl,--stack-first,-z,stack-size=1048576)

# irrelay_wasm_module(TARGET OUTPUT SOURCES a.c... [COMPILE_FLAGS ...] [LINK_FLAGS ...])
#
# Makes a target, built by default, for the module OUTPUT. It holds all of proto/ and the SOURCES.
function(irrelay_wasm_module target output)
    cmake_parse_arguments(PARSE_ARGV 2 module "" "" "SOURCES;COMPILE_FLAGS;LINK_FLAGS")
    file(GLOB_RECURSE proto_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/proto/*.c)
    set(objects)
    foreach(source ${proto_sources} ${module_SOURCES})
        get_filename_component(path ${source} ABSOLUTE)
        file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${path})
        set(object ${CMAKE_CURRENT_BINARY_DIR}/${target}.dir/${name}.o)
        get_filename_component(folder ${object} DIRECTORY)
        file(MAKE_DIRECTORY ${folder})
        add_custom_command(OUTPUT ${object}
            COMMAND ${CMAKE_C_COMPILER_LAUNCHER} ${WASM_CLANG} ${WASM_COMPILE_FLAGS}
                ${module_COMPILE_FLAGS} -MD -MF ${object}.d -c ${path} -o ${object}
            DEPENDS ${path} DEPFILE ${object}.d COMMENT "Compiling ${name} for wasm32" VERBATIM)
        list(APPEND objects ${object})
    endforeach()
    add_custom_command(OUTPUT ${output}
        COMMAND ${WASM_CLANG} ${WASM_LINK_FLAGS} ${module_LINK_FLAGS} ${objects} -o ${output}
        DEPENDS ${objects} VERBATIM)
    add_custom_target(${target} ALL DEPENDS ${output})
endfunction()
