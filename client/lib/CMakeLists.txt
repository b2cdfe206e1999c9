pkg_check_modules(OPENSSL REQUIRED IMPORTED_TARGET libssl libcrypto)

irrelay_sources(sources)
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/*.h)
add_library(library_objects OBJECT ${sources})
target_link_libraries(library_objects PUBLIC proto_objects PkgConfig::UV PkgConfig::LWS
    PkgConfig::OPENSSL)

# The project's own programs link this one, since they also use what is not public.
add_library(library STATIC)
target_link_libraries(library PUBLIC library_objects proto)

add_library(irrelay SHARED)
set_target_properties(irrelay PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0
    PUBLIC_HEADER "${headers}")
target_include_directories(irrelay INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(irrelay PRIVATE library_objects proto_objects)
install(TARGETS irrelay EXPORT irrelay
    LIBRARY COMPONENT library NAMELINK_COMPONENT development
    PUBLIC_HEADER COMPONENT development)
