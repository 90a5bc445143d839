# Compiler flags for every target of the project.
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -Wcast-qual -Wwrite-strings -Wformat=2 -Wundef -Wvla -Wconversion
                    -Wno-sign-conversion)
# ISO mode turns fused multiply-add off, and errno keeps sqrt from vectorising.
add_compile_options(-ffp-contract=fast -fno-math-errno)
# A project that embeds Cairn and names no build type still wants a fast solver.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  add_compile_options(-O3 -DNDEBUG)
endif()

# Tuning for the sparse loops alone.
file(GLOB_RECURSE sparse_sources CONFIGURE_DEPENDS lib/linalg/*.c lib/geometric/lattice/*.c)
list(APPEND sparse_sources agglom/amg/smoothed_prolongation.c agglom/partition/aggregation.c
                           lib/krylov/residual.c)

# Intel's Skylake family decodes a loop anew on each turn if its branch crosses 32 bytes.
include(CheckCCompilerFlag)
check_c_compiler_flag(-Wa,-mbranches-within-32B-boundaries CAIRN_CAN_ALIGN_BRANCHES)
if(CAIRN_CAN_ALIGN_BRANCHES)
  set_property(SOURCE ${sparse_sources} APPEND PROPERTY COMPILE_OPTIONS
               -Wa,-mbranches-within-32B-boundaries -falign-loops=32)
endif()

# GCC would vectorise short sparse rows with gather instructions, which are slower than loads.
# Loops marked "omp simd" are still vectorised.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  set_property(SOURCE lib/linalg/csr.c lib/linalg/kernels/kernel_triangle.c lib/linalg/product.c
                      lib/linalg/split/half_product.c agglom/amg/smoothed_prolongation.c
                      agglom/partition/aggregation.c lib/krylov/residual.c
               APPEND PROPERTY COMPILE_OPTIONS -fno-tree-vectorize -ftree-slp-vectorize)
endif()

# These pass vectors to inline functions only, so no calling convention matters.
set_property(SOURCE lib/linalg/kernels/stencil_narrow.c lib/linalg/kernels/stencil_wide.c
             APPEND PROPERTY COMPILE_OPTIONS -Wno-psabi)

if(CAIRN_WERROR)
  add_compile_options(-Werror)
endif()
if(CAIRN_SANITIZE)
  # The checks on each use of a pointer double the time. The address sanitizer finds the same faults
  # but for misalignment, which the fuzzer's build looks for in the parsers.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
                      -fno-sanitize=null,alignment,object-size,pointer-overflow)
  set_property(SOURCE ${sparse_sources} APPEND PROPERTY COMPILE_OPTIONS -O1)
  add_link_options(-fsanitize=address,undefined)
endif()
