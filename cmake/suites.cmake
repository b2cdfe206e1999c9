# Registers test suites with ctest. A suite is named after its file's path below tests/.
find_program(NODE node REQUIRED)
set(SKIPPED_STATUS 77)
set(SKIP_REPORTER ${CMAKE_CURRENT_LIST_DIR}/../tests/support/skip_reporter.mjs)

function(irrelay_suite_name variable file)
    file(RELATIVE_PATH area ${PROJECT_SOURCE_DIR}/tests ${CMAKE_CURRENT_SOURCE_DIR})
    get_filename_component(name ${file} NAME_WE)
    set(${variable} ${area}/${name} PARENT_SCOPE)
endfunction()

# irrelay_skip_tests(REASON [FILE]...)
#
# Reports these suites, or all in the current folder, as skipped, because this build lacks what
# they need. irrelay_tests() passes over them afterwards.
function(irrelay_skip_tests reason)
    set(files ${ARGN})
    if(NOT files)
        file(GLOB files CONFIGURE_DEPENDS test_*.c *.test.mjs)
    endif()
    foreach(file ${files})
        irrelay_suite_name(suite ${file})
        if(NOT TEST ${suite})
            add_test(NAME ${suite}
                COMMAND sh -c "echo \"NOT RUN: $0\" && exit ${SKIPPED_STATUS}" "${reason}")
            set_tests_properties(${suite} PROPERTIES SKIP_RETURN_CODE ${SKIPPED_STATUS})
        endif()
    endforeach()
endfunction()

# Makes a test of each test_*.c (cmocka) and each *.test.mjs (Node, end to end) in the current
# folder. The arguments are further libraries for the C tests.
function(irrelay_tests)
    get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    file(GLOB files CONFIGURE_DEPENDS test_*.c *.test.mjs)
    foreach(file ${files})
        irrelay_suite_name(suite ${file})
        if(TEST ${suite})
            continue()
        endif()
        if(file MATCHES "\\.c$")
            get_filename_component(name ${file} NAME_WE)
            add_executable(${folder}_${name} ${file})
            target_link_libraries(${folder}_${name} PRIVATE ${ARGN} test_support)
            set_target_properties(${folder}_${name} PROPERTIES
                RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
            add_test(NAME ${suite} COMMAND ${folder}_${name})
        else()
            add_test(NAME ${suite} COMMAND ${NODE}
                --test-reporter=spec --test-reporter-destination=stdout
                --test-reporter=${SKIP_REPORTER} --test-reporter-destination=stdout ${file})
            set_tests_properties(${suite} PROPERTIES
                ENVIRONMENT IRRELAY_BUILD=${PROJECT_BINARY_DIR})
        endif()
        set_tests_properties(${suite} PROPERTIES SKIP_RETURN_CODE ${SKIPPED_STATUS})
    endforeach()
endfunction()
