if(NOT WASM_FOUND)
    irrelay_skip_tests("${WASM_NEEDS}" wasm.test.mjs)
elseif(IRRELAY_SANITIZE)
    irrelay_skip_tests("the sanitizers do not reach into WebAssembly" wasm.test.mjs)
else()
    # Everything is exported, so that the imports show all that proto/ asks of a system.
    irrelay_wasm_module(proto_wasm ${CMAKE_CURRENT_BINARY_DIR}/proto.wasm
        SOURCES wasm_probe.c COMPILE_FLAGS -fvisibility=default LINK_FLAGS -Wl,--export-dynamic)
endif()
irrelay_tests()
