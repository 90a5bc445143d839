#include "api/methods.h"

#include "agglom/amg.h"
#include "agglom/method.h"
#include "api/auto.h"
#include "baseline/boomeramg.h"
#include "baseline/direct.h"
#include "solve/baumann_oden.h"
#include "solve/bpx.h"
#include "solve/cascadic.h"
#include "solve/gmg.h"
#include "solve/inner_solve.h"
#include "solve/one_level.h"

const Method *const method_table[] = {
    &method_auto,         &method_gmg,    &method_amg,  &method_agglom_sa, &method_agglom,
    &method_jacobi,       &method_sgs,    &method_none, &method_boomeramg, &method_cholmod,
    &method_lu,           &method_krylov, &method_bpx,  &method_cascadic,  &method_fmg,
    &method_baumann_oden, NULL,
};
