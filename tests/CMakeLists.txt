# Each tests/FOLDER/test_NAME.c is a cmocka program, run as the test FOLDER.NAME. The other C
# files of a folder are shared by its programs, and those of support/ by all.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# The time is in the library, and compiling the tests should not add to it.
add_compile_options(-Og)

file(GLOB helper_sources CONFIGURE_DEPENDS */*.c)
list(FILTER helper_sources EXCLUDE REGEX "/test_[^/]*\\.c$")
add_library(cairn_testing STATIC ${helper_sources} $<TARGET_OBJECTS:cairn_objects>)
target_include_directories(cairn_testing PUBLIC .)
target_link_libraries(cairn_testing PUBLIC cairn_objects PkgConfig::CMOCKA)

set(test_environment
    CAIRN_TEST_SOURCE=${PROJECT_SOURCE_DIR}
    CAIRN_TEST_COMMAND=${PROJECT_BINARY_DIR}/cairn
    LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.txt:print_suppressions=0
    OMP_NUM_THREADS=2
    OMP_WAIT_POLICY=passive
    OPENBLAS_NUM_THREADS=1
    OPENBLAS_THREAD_TIMEOUT=4) # idle BLAS threads sleep at once, and leave the core to another test

# These start first, so that the run does not end on one core.
set(long_tests study.published geometric.interface fem.values tasks.corpus tasks.check_values
               geometric.multigrid agglom.method geometric.multilevel_variants fem.accuracy
               parallel.ranks parallel.command docs.commands agglom.foreign system.bare_matrices
               run.dominant_rows tasks.explain fem.polytopal package.python)

# The two builds name their tests apart, so that one CTest can run both.
function(cairn_add_test name)
  set(cost 0)
  if(name IN_LIST long_tests)
    set(cost 10)
  endif()
  if(CAIRN_SANITIZE)
    set(name ${name}.sanitized)
    math(EXPR cost "2 * ${cost} + 1")
  endif()
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 600
                                          COST ${cost})
endfunction()

file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
if(CAIRN_SANITIZE AND NOT CAIRN_SANITIZE_LONG_TESTS)
  # These check figures on large problems. They take minutes there, on code that the other tests
  # run too.
  list(REMOVE_ITEM test_sources agglom/test_foreign.c agglom/test_method.c agglom/test_spectral.c
       fem/test_accuracy.c fem/test_values.c geometric/test_interface.c geometric/test_multigrid.c
       geometric/test_multilevel_variants.c parallel/test_ranks.c study/test_published.c
       system/test_bare_matrices.c tasks/test_check_values.c tasks/test_corpus.c)
endif()
foreach(source ${test_sources})
  string(REGEX REPLACE "^(.*)/test_(.*)\\.c$" "\\1.\\2" name ${source})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE cairn_testing)
  cairn_add_test(${name} ${name})
endforeach()

# It makes each allocation fail in turn.
target_link_options(run.allocations PRIVATE
                    LINKER:--wrap=posix_memalign,--wrap=free,--wrap=mmap,--wrap=munmap,--wrap=json_loadb)

if(CAIRN_INSTALL AND NOT CAIRN_SANITIZE)
  foreach(name install archives)
    cairn_add_test(package.${name} ${CMAKE_CURRENT_SOURCE_DIR}/package/${name} ${PROJECT_BINARY_DIR})
  endforeach()
  # Both write the build folder's install manifest.
  set_tests_properties(package.install package.archives PROPERTIES RESOURCE_LOCK manifest COST 5)
endif()

if(NOT CAIRN_SANITIZE)
  cairn_add_test(docs.commands ${CMAKE_CURRENT_SOURCE_DIR}/docs/commands.py ${PROJECT_BINARY_DIR})
  foreach(name python pip)
    cairn_add_test(package.${name} ${CMAKE_CURRENT_SOURCE_DIR}/package/${name} ${PROJECT_BINARY_DIR})
  endforeach()
endif()
