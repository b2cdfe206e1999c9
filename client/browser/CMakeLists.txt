# The WebAssembly module of the player in the browser. Sets BROWSER_MODULE if it is built.
if(NOT IRRELAY_BROWSER)
    message(STATUS "Building without the player in the browser, as IRRELAY_BROWSER is off")
elseif(WASM_FOUND)
    irrelay_sources(sources)
    set(module ${CMAKE_CURRENT_BINARY_DIR}/irrelay.wasm)
    irrelay_wasm_module(browser_module ${module} SOURCES ${PORTABLE_SOURCES} ${sources}
        LINK_FLAGS -Wl,--export=malloc,--export=free,--strip-all)
    set(BROWSER_MODULE ${module} PARENT_SCOPE)
elseif(IRRELAY_BROWSER STREQUAL "REQUIRED")
    message(FATAL_ERROR "The player in the browser ${WASM_NEEDS}")
else()
    message(NOTICE "Building without the player in the browser, which ${WASM_NEEDS}")
endif()
