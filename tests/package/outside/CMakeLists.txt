# A project that knows Cairn only from outside. LANGUAGE is C or CXX. With REPOSITORY it fetches
# Cairn from there; without, it finds an installed one.
cmake_minimum_required(VERSION 3.21)
project(Outside LANGUAGES ${LANGUAGE})

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(Cairn GIT_REPOSITORY ${REPOSITORY} GIT_TAG ${COMMIT})
  FetchContent_MakeAvailable(Cairn)
else()
  find_package(Cairn 0.1 REQUIRED)
endif()

set_source_files_properties(outside.c PROPERTIES LANGUAGE ${LANGUAGE})
add_compile_options(-Wall -Wextra -Wpedantic -Werror)
add_executable(shared outside.c)
target_link_libraries(shared PRIVATE Cairn::cairn)
add_executable(static outside.c)
target_link_libraries(static PRIVATE Cairn::cairn_static)
