# Gathers every third-party library into the target cairn_dependencies, and their files into the
# list cairn_dependency_files.
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
pkg_check_modules(CAIRN_PACKAGES REQUIRED IMPORTED_TARGET
                  muparser jansson inih expat zlib liblz4 liblzma)
pkg_check_modules(CAIRN_BLAS QUIET IMPORTED_TARGET lapacke openblas)

add_library(cairn_dependencies INTERFACE)
target_link_libraries(cairn_dependencies INTERFACE
                      OpenMP::OpenMP_C MPI::MPI_C PkgConfig::CAIRN_PACKAGES m)
set(cairn_dependency_files
    ${CAIRN_PACKAGES_LINK_LIBRARIES} ${MPI_C_LIBRARIES} ${OpenMP_C_LIBRARIES})

# For the libraries that install no pkg-config file. The further arguments are the folders that may
# hold the header.
function(cairn_require_library library header)
  find_path(${library}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARGN} REQUIRED)
  find_library(${library}_LIBRARY ${library} REQUIRED)
  target_include_directories(cairn_dependencies SYSTEM INTERFACE ${${library}_INCLUDE_DIR})
  target_link_libraries(cairn_dependencies INTERFACE ${${library}_LIBRARY})
  set(cairn_dependency_files ${${library}_LIBRARY} ${cairn_dependency_files} PARENT_SCOPE)
endfunction()

if(CAIRN_BLAS_FOUND)
  target_link_libraries(cairn_dependencies INTERFACE PkgConfig::CAIRN_BLAS)
  list(PREPEND cairn_dependency_files ${CAIRN_BLAS_LINK_LIBRARIES})
else()
  # The cblas.h beside this header is OpenBLAS's own, which declares its thread count.
  cairn_require_library(openblas openblas_config.h openblas openblas-pthread)
  include(CheckLibraryExists)
  check_library_exists(${openblas_LIBRARY} LAPACKE_dpotrf "" CAIRN_OPENBLAS_HAS_LAPACKE)
  if(CAIRN_OPENBLAS_HAS_LAPACKE)
    find_path(lapacke_INCLUDE_DIR lapacke.h HINTS ${openblas_INCLUDE_DIR} PATH_SUFFIXES lapacke REQUIRED)
    target_include_directories(cairn_dependencies SYSTEM INTERFACE ${lapacke_INCLUDE_DIR})
  else()
    cairn_require_library(lapacke lapacke.h lapacke openblas)
  endif()
endif()
cairn_require_library(HYPRE HYPRE.h hypre)
cairn_require_library(metis metis.h metis)
cairn_require_library(cholmod cholmod.h suitesparse)
cairn_require_library(umfpack umfpack.h suitesparse)

# For a library that is not linked, but loaded when a file needs it. If it is found under one of the
# further arguments, its names for pkg-config, `source` learns its path as CAIRN_NAME_LIBRARY, and
# the list cairn_loaded_files gains its file.
function(cairn_load_on_need name source)
  option(CAIRN_${name} "Read the files that need the ${name} library, if it is found" ON)
  if(CAIRN_${name})
    unset(FOUND_${name}_FOUND CACHE)
    pkg_search_module(FOUND_${name} QUIET ${ARGN})
  endif()
  if(NOT CAIRN_${name} OR NOT FOUND_${name}_FOUND)
    message(STATUS "Building without ${name}")
    return()
  endif()
  list(GET FOUND_${name}_LINK_LIBRARIES 0 file)
  file(REAL_PATH ${file} file)
  # The versioned name outlasts an update of the library.
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${file} OUTPUT_VARIABLE headers)
  set(path ${file})
  if(headers MATCHES "SONAME +([^\n]+)")
    cmake_path(REPLACE_FILENAME path ${CMAKE_MATCH_1})
  endif()
  list(TRANSFORM FOUND_${name}_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE includes)
  list(REMOVE_ITEM includes -isystem/usr/include)
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${includes}"
                              COMPILE_DEFINITIONS CAIRN_${name}_LIBRARY="${path}")
  set(cairn_loaded_files ${cairn_loaded_files} ${file} PARENT_SCOPE)
endfunction()

set(cairn_loaded_files "")
cairn_load_on_need(NETCDF lib/io/arrays/netcdf_arrays.c netcdf)
cairn_load_on_need(HDF5 lib/io/arrays/hdf5_arrays.c hdf5-serial hdf5)
target_link_libraries(cairn_dependencies INTERFACE ${CMAKE_DL_LIBS})
list(APPEND cairn_dependency_files ${CMAKE_DL_LIBS})
