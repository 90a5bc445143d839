#include "run/methods.h"

#include "agglom/amg/element_agglomeration.h"
#include "agglom/amg/matrix/amg.h"
#include "agglom/amg/spectral.h"
#include "baseline/boomeramg.h"
#include "baseline/direct.h"
#include "baseline/pfmg.h"
#include "geometric/baumann_oden.h"
#include "geometric/bpx.h"
#include "geometric/cascadic.h"
#include "geometric/gmg.h"
#include "krylov/inner_solve.h"
#include "multilevel/one_level.h"
#include "run/auto.h"

/* In the order of the help. */
const Method *const method_table[] = {
    &method_auto,     &method_gmg,     &method_amg,      &method_agglom, &method_agglom_sa,
    &method_spectral, &method_bpx,     &method_cascadic, &method_fmg,    &method_baumann_oden,
    &method_jacobi,   &method_sgs,     &method_none,     &method_krylov, &method_boomeramg,
    &method_pfmg,     &method_cholmod, &method_lu,       NULL,
};
