pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
include(${PROJECT_SOURCE_DIR}/cmake/suites.cmake)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC common PkgConfig::CMOCKA $<TARGET_NAME_IF_EXISTS:files>)
target_compile_definitions(test_support PUBLIC
    TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}")

file(GLOB areas CONFIGURE_DEPENDS */CMakeLists.txt */*/CMakeLists.txt)
list(FILTER areas EXCLUDE REGEX "/tests/roms/[^/]+/CMakeLists")
foreach(area ${areas})
    get_filename_component(folder ${area} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
