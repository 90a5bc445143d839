cmake_minimum_required(VERSION 3.21)
project(Cairn VERSION 0.1.0 DESCRIPTION "Multigrid research toolkit" LANGUAGES C)

option(CAIRN_TESTS "Build the tests, examples and benchmark programs" OFF)
option(CAIRN_WERROR "Treat compiler warnings as errors" OFF)
option(CAIRN_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(CAIRN_SANITIZE_LONG_TESTS "Run the long tests under the sanitizers too" OFF)
option(CAIRN_FUZZ "Build the fuzzer, with Clang; needs CAIRN_TESTS" OFF)
option(CAIRN_INSTALL "Provide the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Flags.cmake)

# The tests link these objects directly, to reach the functions that libcairn hides.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS lib/*.c agglom/*.c)
add_library(cairn_objects OBJECT ${library_sources})
target_include_directories(cairn_objects PUBLIC lib/include lib .)
target_compile_definitions(cairn_objects PRIVATE CAIRN_VERSION="${PROJECT_VERSION}")
target_link_libraries(cairn_objects PUBLIC cairn_dependencies)

include(cmake/Libraries.cmake)

file(GLOB command_sources CONFIGURE_DEPENDS apps/*.c apps/commands/*.c apps/print/*.c)
add_executable(cairn_command ${command_sources})
target_include_directories(cairn_command PRIVATE apps)
target_link_libraries(cairn_command PRIVATE cairn MPI::MPI_C Threads::Threads m)
file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(cairn_command PROPERTIES OUTPUT_NAME cairn EXPORT_NAME command
                      INSTALL_RPATH "$ORIGIN;$ORIGIN/${to_libraries}" INSTALL_RPATH_USE_LINK_PATH ON
                      BUILD_WITH_INSTALL_RPATH ${PROJECT_IS_TOP_LEVEL})
add_executable(Cairn::command ALIAS cairn_command)

# The command looks for its data beside itself, wherever the build folder lies.
if(NOT PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/data ${PROJECT_BINARY_DIR}/data SYMBOLIC)
endif()

# One program, named after its file, for each C file of a folder.
function(cairn_add_programs folder library)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE ${library} MPI::MPI_C m)
  endforeach()
endfunction()

if(CAIRN_INSTALL)
  include(cmake/Install.cmake)
endif()
if(CAIRN_INSTALL AND PROJECT_IS_TOP_LEVEL)
  include(cmake/Packaging.cmake)
endif()

if(CAIRN_TESTS)
  cairn_add_programs(apps/examples cairn)
  cairn_add_programs(bench cairn_objects)
  enable_testing()
  add_subdirectory(tests)
  if(CAIRN_FUZZ)
    add_subdirectory(fuzz)
  endif()
endif()
