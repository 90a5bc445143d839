# Each tests/FOLDER/test_NAME.c is a cmocka program, run as the test FOLDER.NAME. The other C
# files of a folder are shared by its programs, and those of support/ by all.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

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
    OPENBLAS_NUM_THREADS=1)

file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(source ${test_sources})
  string(REGEX REPLACE "^(.*)/test_(.*)\\.c$" "\\1.\\2" name ${source})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE cairn_testing)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 300)
endforeach()
