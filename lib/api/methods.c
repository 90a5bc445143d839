#include "api/methods.h"

#include "baseline/boomeramg.h"
#include "baseline/direct.h"
#include "solve/inner_solve.h"
#include "solve/one_level.h"

const Method *const method_table[] = {
    &method_jacobi,  &method_sgs, &method_none,   &method_boomeramg,
    &method_cholmod, &method_lu,  &method_krylov, NULL,
};
