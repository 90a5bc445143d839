# CPack's settings for the Debian package and the source archive.
set(CPACK_PACKAGE_NAME cairn)
set(CPACK_PACKAGE_VENDOR "")
set(CPACK_PACKAGE_CONTACT "The Cairn project" CACHE STRING "The maintainer named in the .deb")
set(CPACK_PACKAGE_DESCRIPTION
    "Cairn solves diffusion problems with rough coefficients, and compares its
multilevel preconditioners with BoomerAMG and CHOLMOD. This package holds the
command, the C library and its headers.")
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
# No tool sees the libraries that are loaded on need.
foreach(file ${cairn_loaded_files})
  execute_process(COMMAND dpkg-query --search ${file} OUTPUT_VARIABLE owner ERROR_QUIET)
  if(owner MATCHES "^([^:]+):")
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", ${CMAKE_MATCH_1}")
  endif()
endforeach()
# A static link needs the development files of every dependency.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS libhypre-dev libopenmpi-dev libmetis-dev
       libsuitesparse-dev libopenblas-dev liblapacke-dev libmuparser-dev libjansson-dev libinih-dev
       libexpat1-dev zlib1g-dev liblz4-dev liblzma-dev)

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME cairn-${PROJECT_VERSION})
string(REGEX REPLACE "[][+.*?()^$|]" "\\\\\\0" source_pattern "${PROJECT_SOURCE_DIR}")
set(CPACK_SOURCE_IGNORE_FILES "^${source_pattern}/(build(-[^/]*)?|\\.git)(/|$)"
                              "/(__pycache__|\\.mypy_cache)(/|$)")

include(CPack)
