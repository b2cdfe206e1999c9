# What is installed beside the programs, and the Debian packages.
include(CMakePackageConfigHelpers)

# Each program's manual pages are made from its --help.
function(irrelay_manual target component summary)
    if(NOT TARGET ${target} OR CMAKE_CROSSCOMPILING)
        return()
    endif()
    set(folder ${CMAKE_CURRENT_BINARY_DIR}/man/${component})
    set(scripts ${CMAKE_CURRENT_SOURCE_DIR}/manual.sh ${CMAKE_CURRENT_SOURCE_DIR}/manual.awk)
    add_custom_command(OUTPUT ${folder}.made
        COMMAND ${CMAKE_COMMAND} -E rm -rf ${folder}
        COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/manual.sh $<TARGET_FILE:${target}> ${summary} ${folder}
        COMMAND ${CMAKE_COMMAND} -E touch ${folder}.made
        DEPENDS ${target} ${scripts}
        COMMENT "Writing the manual pages of ${target}"
        VERBATIM)
    add_custom_target(manual_${component} ALL DEPENDS ${folder}.made)
    install(DIRECTORY ${folder}/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component})
endfunction()

irrelay_manual(irrelayd server "relay Game Boy infrared and GBA link traffic")
irrelay_manual(irrelay_cli tools "decode, send and bridge Game Boy infrared and GBA link traffic")
irrelay_manual(irrelay-play player "play a Game Boy or GBA game with a distant partner")

install(FILES irrelayd.service DESTINATION lib/systemd/system COMPONENT server)
install(FILES irrelayd.conf haproxy.cfg DESTINATION ${CMAKE_INSTALL_DATADIR}/irrelay
    COMPONENT server)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT tools)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/client/examples
    DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/libirrelay-dev COMPONENT development)

# Both of these find the library from where they lie, so any --prefix will do.
set(pkgconfig_dir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH pkgconfig_to_headers ${pkgconfig_dir} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(irrelay.pc.in irrelay.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/irrelay.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig
    COMPONENT development)
set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/irrelay)
write_basic_package_version_file(irrelay-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT irrelay NAMESPACE irrelay:: FILE irrelay-config.cmake DESTINATION ${cmake_dir}
    COMPONENT development)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/irrelay-config-version.cmake DESTINATION ${cmake_dir}
    COMPONENT development)

include(debian/packages.cmake)
