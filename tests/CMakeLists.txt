pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_program(NODE node REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC common PkgConfig::CMOCKA $<TARGET_NAME_IF_EXISTS:files>)
target_compile_definitions(test_support PUBLIC
    TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}")

# Makes a test of each test_*.c (cmocka) and each *.test.mjs (Node, end to end) in the current
# folder. The arguments are further libraries for the C tests.
function(irrelay_tests)
    file(RELATIVE_PATH area ${PROJECT_SOURCE_DIR}/tests ${CMAKE_CURRENT_SOURCE_DIR})
    get_filename_component(folder ${area} NAME)
    file(GLOB suites CONFIGURE_DEPENDS test_*.c)
    foreach(suite ${suites})
        get_filename_component(name ${suite} NAME_WE)
        add_executable(${folder}_${name} ${suite})
        target_link_libraries(${folder}_${name} PRIVATE ${ARGN} test_support)
        set_target_properties(${folder}_${name} PROPERTIES
            RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
        add_test(NAME ${area}/${name} COMMAND ${folder}_${name})
    endforeach()
    file(GLOB scripts CONFIGURE_DEPENDS *.test.mjs)
    foreach(script ${scripts})
        get_filename_component(name ${script} NAME_WE)
        add_test(NAME ${area}/${name} COMMAND ${NODE} ${script})
        set_tests_properties(${area}/${name} PROPERTIES
            ENVIRONMENT IRRELAY_BUILD=${PROJECT_BINARY_DIR}
            SKIP_RETURN_CODE 77)
    endforeach()
endfunction()

file(GLOB areas CONFIGURE_DEPENDS */CMakeLists.txt */*/CMakeLists.txt)
list(FILTER areas EXCLUDE REGEX "/tests/roms/[^/]+/CMakeLists")
foreach(area ${areas})
    get_filename_component(folder ${area} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
