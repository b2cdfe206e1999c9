set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set(released ${CMAKE_CURRENT_SOURCE_DIR}/0.1.0/source)

# The released examples, linked with today's library. With the released header they stand for
# programs that were built then, and with today's for programs that are built again.
function(released_examples suffix header_folder)
    add_executable(blink_${suffix} ${released}/client/examples/blink.c)
    add_executable(emulator_${suffix} ${released}/tests/play/example.c toy_emulator.c)
    foreach(target blink_${suffix} emulator_${suffix})
        target_include_directories(${target} PRIVATE ${header_folder} ${released})
        target_link_libraries(${target} PRIVATE irrelay)
    endforeach()
endfunction()
released_examples(as_released ${released}/include)
released_examples(rebuilt ${PROJECT_SOURCE_DIR}/include)

irrelay_tests()
