# cairn_fuzz, which fuzz/run drives. Only Clang has libFuzzer, so the rules of this folder call it
# whatever compiles the project.
find_program(CAIRN_CLANG clang REQUIRED)
# The check of pointer overflow would object to NULL + 0, the end of an empty list.
string(JOIN " " clang_flags -w -O0 -g1 -fno-openmp -fsanitize=fuzzer,address,undefined
            -fno-sanitize=pointer-overflow -fno-sanitize-recover=all)
foreach(rule CMAKE_C_COMPILE_OBJECT CMAKE_C_LINK_EXECUTABLE)
  string(REPLACE "<CMAKE_C_COMPILER>" "${CAIRN_CLANG}" ${rule} "${${rule}}")
  string(REPLACE "<FLAGS>" "<FLAGS> ${clang_flags}" ${rule} "${${rule}}")
endforeach()

# The parsers are compiled again with instrumentation. The linker takes what else they need from
# the ordinary build.
set(parsers core/*.c io/*.c io/*/*.c report/*.c study/file/*.c study/published/*.c
            linalg/csr.c system/preconditioner.c run/options/option_set.c run/records/results.c
            run/problem/problem_options.c fem/problem/equation.c
            mesh/builder.c mesh/checks.c mesh/elements.c mesh/faults/*.c mesh/plane.c mesh/tags.c)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/lib/)
file(GLOB parser_sources CONFIGURE_DEPENDS ${parsers})
list(FILTER parser_sources EXCLUDE REGEX "/(vtu_writer|[a-z0-9]*_arrays|drawing|gnuplot|verdicts)\\.c$")
add_library(cairn_fuzzed_parsers OBJECT ${parser_sources})
target_compile_definitions(cairn_fuzzed_parsers PRIVATE __SANITIZE_ADDRESS__)
target_link_libraries(cairn_fuzzed_parsers PUBLIC cairn_testing)
# The linter would otherwise read each parser twice.
set_target_properties(cairn_fuzzed_parsers PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(cairn_fuzz ${sources})
target_link_libraries(cairn_fuzz PRIVATE cairn_fuzzed_parsers)

add_test(NAME fuzz.short COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run $<TARGET_FILE:cairn_fuzz>)
