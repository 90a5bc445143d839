# What cmake --install copies. Every installed file finds the others by relative paths, so the
# prefix may be chosen late or moved.
include(CMakePackageConfigHelpers)

install(TARGETS cairn cairn_static cairn_command EXPORT Cairn)
install(DIRECTORY lib/include/cairn TYPE INCLUDE)
install(DIRECTORY data/ DESTINATION ${CMAKE_INSTALL_DATADIR}/cairn)

set(manual_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/cairn)
install(FILES README.md DESTINATION ${manual_folder})
install(DIRECTORY docs DESTINATION ${manual_folder})
install(DIRECTORY apps/examples DESTINATION ${manual_folder}/apps)
install(DIRECTORY python/examples DESTINATION ${manual_folder}/python)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Cairn)
install(EXPORT Cairn NAMESPACE Cairn:: FILE CairnConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(CairnConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/CairnConfigVersion.cmake DESTINATION ${package_folder})

function(cairn_install_pkg_config name libraries private_libraries)
  file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(cmake/cairn.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

list(JOIN cairn_link_flags " " link_flags)
cairn_install_pkg_config(cairn "-lcairn" "${link_flags}")
cairn_install_pkg_config(cairn-static "-l:libcairn.a ${link_flags}" "")

add_custom_command(
  OUTPUT cairn.1
  COMMAND ${PROJECT_SOURCE_DIR}/scripts/man-page $<TARGET_FILE:cairn_command> cairn.1
  DEPENDS cairn_command cairn scripts/man-page scripts/man-page.awk
  VERBATIM)
install(FILES ${PROJECT_BINARY_DIR}/cairn.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES scripts/completion.bash RENAME cairn
        DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/bash-completion/completions)

add_custom_target(cairn_installed ALL DEPENDS cairn.1)
add_dependencies(cairn_installed cairn_static)
