# Gathers every third-party library into the target cairn_dependencies, and their files into the
# list cairn_dependency_files.
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(MPI REQUIRED COMPONENTS C)
pkg_check_modules(CAIRN_PACKAGES REQUIRED IMPORTED_TARGET
                  lapacke openblas muparser jansson inih expat zlib)

add_library(cairn_dependencies INTERFACE)
target_link_libraries(cairn_dependencies INTERFACE
                      OpenMP::OpenMP_C MPI::MPI_C PkgConfig::CAIRN_PACKAGES m)
set(cairn_dependency_files
    ${CAIRN_PACKAGES_LINK_LIBRARIES} ${MPI_C_LIBRARIES} ${OpenMP_C_LIBRARIES})

# For the libraries that install no pkg-config file.
function(cairn_require_library library header folder)
  find_path(${library}_INCLUDE_DIR ${header} PATH_SUFFIXES ${folder} REQUIRED)
  find_library(${library}_LIBRARY ${library} REQUIRED)
  target_include_directories(cairn_dependencies SYSTEM INTERFACE ${${library}_INCLUDE_DIR})
  target_link_libraries(cairn_dependencies INTERFACE ${${library}_LIBRARY})
  set(cairn_dependency_files ${${library}_LIBRARY} ${cairn_dependency_files} PARENT_SCOPE)
endfunction()

cairn_require_library(HYPRE HYPRE.h hypre)
cairn_require_library(metis metis.h metis)
cairn_require_library(cholmod cholmod.h suitesparse)
cairn_require_library(umfpack umfpack.h suitesparse)
