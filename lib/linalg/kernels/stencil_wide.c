/* The loops over a stencil for AVX-512. */
#include "linalg/kernels/stencil.h"

#ifdef __x86_64__
#define LANES 8
#define LOOP __attribute__((target("avx512f,avx512dq,fma")))

#include "linalg/kernels/stencil_loops.h"

const StencilLoops *stencil_loops_wide(void) {
    static const StencilLoops loops = {LANES, forward, residual, backward, multiply};
    return __builtin_cpu_supports("avx512dq") ? &loops : NULL;
}
#else
const StencilLoops *stencil_loops_wide(void) {
    return NULL;
}
#endif
