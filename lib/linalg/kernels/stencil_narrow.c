/* The loops over a stencil for any processor; AVX2 holds one of their vectors in a register. */
#define LANES 4
#define LOOP VECTORISED

#include "linalg/kernels/stencil_loops.h"

const StencilLoops *stencil_loops_narrow(void) {
    static const StencilLoops loops = {LANES, forward, residual, backward, multiply};
    return &loops;
}
