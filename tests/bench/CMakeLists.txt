pkg_check_modules(SSL REQUIRED IMPORTED_TARGET openssl)

add_executable(bench_forwarder forwarder.c)
add_executable(bench_load load.c seat.c)
target_link_libraries(bench_load PRIVATE common PkgConfig::SSL)
if(NOT IRRELAY_SANITIZE)
    add_library(bench_allocations MODULE allocations.c)
endif()
irrelay_tests()
