/* The levels are measured from the coarsest up. The exact solve below each is a Krylov iteration
 * with the levels that were measured before, and a factorisation where those proved poor. */
#include "tasks/explain/level_factors.h"

#include "core/random.h"
#include "core/timer.h"
#include "krylov/iteration.h"
#include "linalg/vector.h"
#include "multilevel/cycle.h"
#include "run/methods.h"
#include "tasks/explain/contraction.h"

#include <math.h>
#include <string.h>

static const double poor_factor = 0.85;

/* A solver for one level, and what is known of it. */
typedef struct {
    Preconditioner method;
    bool is_exact;
    bool is_poor;
} Below;

bool is_direct_method(const char *name) {
    return strcmp(name, "cholmod") == 0 || strcmp(name, "lu") == 0;
}

static Status factorise(Pool *pool, const System *system, double seconds, Below *below,
                        Error *error) {
    const Setup setup = {pool, system, method_table, .budget_seconds = seconds};
    Preconditioner direct;
    const Status status =
        preconditioner_create(&setup, system->symmetric ? "cholmod" : "lu", &direct, error);
    if (status == CAIRN_OK) {
        *below = (Below){direct, .is_exact = true};
    }
    return status == CAIRN_ERROR_MEMORY ? status : CAIRN_OK;
}

static void iterate(void *iteration, const double *b, double *x) {
    iteration_solve(iteration, b, x, true);
}

/* The errors that a poor method leaves hardly show in its residual, so it must go much further. */
static Status make_exact(Pool *pool, const System *system, const Below *below, Operator *exact,
                         Error *error) {
    *exact = below->method.inverse;
    if (below->is_exact) {
        return CAIRN_OK;
    }
    const KrylovOptions options = {.krylov = SETTING_AUTO,
                                   .restart = 30,
                                   .rtol = below->is_poor ? 1e-6 : 2e-3,
                                   .norm = NORM_PRECONDITIONED,
                                   .max_iterations = below->is_poor ? 300 : 30};
    Iteration *iteration = NULL;
    ALLOCATE(pool, iteration, 1);
    TRY(iteration_create(pool, system, &below->method, &options, iteration, error));
    *exact = (Operator){.size = exact->size, .state = iteration, .apply = iterate};
    return null_space_confine(pool, &system->null_space, exact, error);
}

static Status put_level_on(Pool *pool, const LevelView *view, const Operator *below,
                           bool is_symmetric, Preconditioner *method, Error *error) {
    const Hierarchy *const hierarchy = view->hierarchy;
    *method = (Preconditioner){.product = hierarchy->levels[view->depth].smoother.product,
                               .symmetric = is_symmetric && view->system.symmetric &&
                                            hierarchy->settings->smoother != SMOOTHER_DOWNWIND,
                               .linear = true};
    return cycle_create_part(pool, hierarchy, view->depth, view->depth + 1, below, &method->inverse,
                             error);
}

static Status time_application(const Operator *method, double *seconds, Error *error) {
    SCRATCH_POOL(scratch);
    double *vectors = NULL;
    ALLOCATE_ZEROED(&scratch, vectors, 2 * (Offset)method->size);
    Random random = {1};
    for (Index i = 0; i < method->size; i++) {
        vectors[i] = random_real(&random, -1, 1);
    }
    *seconds = INFINITY;
    for (int lap = 0; lap < 2; lap++) {
        const double start = timer_now();
        operator_apply(method, vectors, vectors + method->size);
        *seconds = fmin(*seconds, timer_now() - start);
    }
    return CAIRN_OK;
}

static void skip_level(void *view, const double *b, double *x) {
    (void)b;
    vector_zero(((const LevelView *)view)->system.matrix.rows, x);
}

/* A cycle that overflows has no finite factor. */
static Status find_factor(const System *system, const Preconditioner *method, double *factor,
                          Error *error) {
    Contraction contraction;
    const Status status = contraction_measure(system, method, &contraction, error);
    *factor = status == CAIRN_OK ? contraction.factor : INFINITY;
    return status == CAIRN_ERROR_FAILED ? CAIRN_OK : status;
}

static Status measure_level(LevelFactors *levels, int level, const Below *below, Error *error) {
    SCRATCH_POOL(scratch);
    LevelView *const view = &levels->views[level];
    Operator exact;
    Preconditioner pair;
    TRY(make_exact(&scratch, &view[1].system, below, &exact, error));
    TRY(put_level_on(&scratch, view, &exact, true, &pair, error));
    TRY(find_factor(&view->system, &pair, &levels->factors[level], error));
    const Operator nothing = {exact.size, &view[1], .apply = skip_level};
    TRY(put_level_on(&scratch, view, &nothing, true, &pair, error));
    return time_application(&pair.inverse, &levels->visit_seconds[level], error);
}

static Status measure_coarse_solver(LevelFactors *levels, Below *below, Error *error) {
    const int last = levels->smoothed;
    const LevelView *const view = &levels->views[last];
    *below = (Below){view[-1].hierarchy->coarse_solver, .is_exact = is_direct_method(view->solver)};
    levels->factors[last] = 0;
    if (!below->is_exact) {
        TRY(find_factor(&view->system, &below->method, &levels->factors[last], error));
    }
    below->is_poor = levels->factors[last] >= poor_factor;
    return time_application(&below->method.inverse, &levels->visit_seconds[last], error);
}

Status level_factors_measure(const System *system, const Preconditioner *preconditioner,
                             double direct_seconds, LevelFactors *levels, Error *error) {
    SCRATCH_POOL(scratch);
    levels->count = levels_view(system, preconditioner, levels->views);
    levels->smoothed = 0;
    for (int level = 0; level < levels->count; level++) {
        levels->factors[level] = levels->visit_seconds[level] = NAN;
        levels->smoothed += levels->views[level].hierarchy != NULL;
    }
    if (levels->smoothed == 0) {
        return CAIRN_OK;
    }
    /* A method may work on a regular copy of a singular matrix. */
    levels->views[0].system = levels->views[0].hierarchy->levels[0].system;
    Below below;
    TRY(measure_coarse_solver(levels, &below, error));
    for (int level = levels->smoothed - 1; level >= 0; level--) {
        const LevelView *const view = &levels->views[level];
        if (below.is_poor) {
            TRY(factorise(&scratch, &view[1].system, direct_seconds, &below, error));
        }
        TRY(measure_level(levels, level, &below, error));
        const Below coarser = below;
        below = (Below){.is_poor = coarser.is_poor || levels->factors[level] >= poor_factor};
        TRY(put_level_on(&scratch, view, &coarser.method.inverse, coarser.method.symmetric,
                         &below.method, error));
    }
    return CAIRN_OK;
}

int level_factors_worst(const LevelFactors *levels) {
    int worst = levels->smoothed > 0 ? 0 : NO_INDEX;
    for (int level = 1; level <= levels->smoothed; level++) {
        worst = levels->factors[level] > levels->factors[worst] ? level : worst;
    }
    return worst;
}
