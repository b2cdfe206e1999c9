# One package for each component. dpkg-shlibdeps adds the libraries that its files link.
macro(irrelay_package component name section depends summary description)
    string(TOUPPER ${component} upper)
    list(APPEND CPACK_COMPONENTS_ALL ${component})
    set(CPACK_DEBIAN_${upper}_PACKAGE_NAME ${name})
    set(CPACK_DEBIAN_${upper}_PACKAGE_SECTION ${section})
    set(CPACK_DEBIAN_${upper}_PACKAGE_DEPENDS "${depends}")
    set(CPACK_DEBIAN_${upper}_DESCRIPTION "${summary}\n${description}")
    install(FILES ${PROJECT_SOURCE_DIR}/LICENSE RENAME copyright
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/${name} COMPONENT ${component})
endmacro()

# libwebsockets loads its libuv support at run time, where dpkg-shlibdeps cannot see it.
set(plugin libwebsockets-evlib-uv)
set(library "libirrelay0 (= ${PROJECT_VERSION})")
irrelay_package(server irrelay-server net "${plugin}, passwd" "The relay."
    "irrelayd, with its player for browsers, its monitor and a systemd unit.")
irrelay_package(tools irrelay games "${library}" "The command line."
    "Decodes, converts and sends signals, and connects emulators and dongles.")
if(TARGET irrelay-play)
    irrelay_package(player irrelay-play games "${library}" "The player."
        "Runs Game Boy and GBA games with a distant partner.")
endif()
irrelay_package(library libirrelay0 libs "${plugin}, ca-certificates" "The client library."
    "Puts an emulator into a room.")
irrelay_package(development libirrelay-dev libdevel "${library}" "The library's headers."
    "With pkg-config and CMake files, and an example.")

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The irrelay authors")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(script postinst prerm postrm)
    list(APPEND CPACK_DEBIAN_SERVER_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/${script})
endforeach()
include(CPack)
