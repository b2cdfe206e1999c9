find_library(MBEDTLS mbedtls REQUIRED)
find_library(MBEDX509 mbedx509 REQUIRED)
find_library(MBEDCRYPTO mbedcrypto REQUIRED)

irrelay_sources(sources)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
# A library, so that tests and fuzzers can reach its parts.
add_library(server_objects OBJECT ${sources})
target_link_libraries(server_objects PUBLIC $<TARGET_NAME_IF_EXISTS:web> common PkgConfig::LWS
    ${MBEDTLS} ${MBEDX509} ${MBEDCRYPTO})

add_executable(irrelayd main.c)
target_link_libraries(irrelayd PRIVATE server_objects)
install(TARGETS irrelayd COMPONENT server)
