#include "krylov/rhs.h"

#include "linalg/vector.h"

#include <math.h>

/* The imbalance, as a fraction of the gross load on a body, that is put down to the quadrature of
 * a balanced source, or to the digits of a file. */
static const double quadrature_imbalance = 1e-3;
static const double rounding_imbalance = 1e-6;

static bool changes_sign(const NullSpace *null_space, Index vector) {
    bool seen[2] = {false, false};
    for (Index i = 0; i < null_space->size; i++) {
        seen[null_space->entry[i] < 0] |= null_space->vector_of[i] == vector;
    }
    return team_max(null_space->team, seen[0]) > 0 && team_max(null_space->team, seen[1]) > 0;
}

static const char *balancing_advice(const System *system, double share) {
    if (system->space == NULL) {
        return "give a right-hand side that the rows can balance, or fix one unknown there";
    }
    return share < 0.1
               ? "balance --source and --neumann, or refine a mesh that does not resolve them"
               : "balance --source and --neumann, or add --dirichlet or --rho";
}

static double norm_of(const System *system, const double *b) {
    return sqrt(team_sum(system_team(system), vector_dot(system->matrix.rows, b, b)));
}

typedef struct {
    double gross;
    double net;
    double rounding; /* the part of that which a defect may cause: its mean, and its variance */
    double scatter;
} Balance;

static Status check_family(const System *system, const NullSpace *null_space, const double *defect,
                           const double *x, Rhs *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    Balance *bodies = NULL;
    ALLOCATE_ZEROED(&scratch, bodies, null_space->count);
    for (Index i = 0; i < null_space->size; i++) {
        if (null_space->vector_of[i] != NO_INDEX) {
            Balance *const body = &bodies[null_space->vector_of[i]];
            const double load = rhs->load[i] / rhs->scale;
            const double rounding = defect != NULL ? null_space->entry[i] * defect[i] * x[i] : 0;
            body->gross += fabs(null_space->entry[i] * load);
            body->net += null_space->entry[i] * (load - rhs->values[i]);
            body->rounding += rounding;
            body->scatter += rounding * rounding;
        }
    }
    TRY(team_check(system_team(system), error));
    team_reduce(null_space->team, REDUCE_SUM,
                null_space->count * (Index)(sizeof *bodies / sizeof(double)), (double *)bodies);
    for (Index v = 0; v < null_space->count; v++) {
        const Balance body = bodies[v];
        const double share = fabs(body.net) > 1e-14 * rhs->norm ? fabs(body.net) / body.gross : 0;
        const double excused = 2 * fabs(body.rounding) + 4 * sqrt(body.scatter);
        const bool is_balanced = share <= rhs->allowed || fabs(body.net) <= excused;
        REQUIRE(is_balanced || system->space == NULL || !changes_sign(null_space, v),
                CAIRN_ERROR_INPUT,
                "the matrix is singular and the source is incompatible: the checkerboard function "
                "is a null vector of the linear Baumann-Oden form on this mesh, and takes %.3g%% "
                "of the load; use --space dg2 or --form nipg",
                100 * share);
        REQUIRE(is_balanced, CAIRN_ERROR_INPUT,
                "the matrix is singular and the source is incompatible: on floating body %d of %d "
                "the net load is %.3g%% of the gross, and must be zero; %s",
                v + 1, null_space->count, 100 * share, balancing_advice(system, share));
        rhs->imbalance = MAX(rhs->imbalance, share);
    }
    return CAIRN_OK;
}

Status rhs_check_balance(const System *system, const double *defect, const double *x, Rhs *rhs,
                         Error *error) {
    for (const NullSpace *family = &system->null_space; family != NULL; family = family->more) {
        TRY(check_family(system, family, defect, x, rhs, error));
    }
    return CAIRN_OK;
}

void rhs_rebalance(const System *system, const Rhs *rhs, double *residual) {
    const NullSpace *const null_space = &system->null_space;
    vector_combine(null_space->size, -1, residual, 1, rhs->balanced);
    null_space_project(null_space, residual, rhs->amounts);
    vector_combine(null_space->size, 1, residual, 1, rhs->balanced);
}

double scale_of_vector(const System *system, const double *values) {
    double largest = 0;
    for (Index i = 0; i < system->matrix.rows; i++) {
        largest = MAX(largest, fabs(values[i]));
    }
    largest = team_max(system_team(system), largest);
    return largest > 0 ? ldexp(1, ilogb(largest)) : 1;
}

static Status map_to_plain(Pool *pool, const System *given, const PlainForm *form, Rhs *rhs,
                           Error *error) {
    const double noise = 1e-14 * scale_of_vector(given, given->rhs);
    for (Index i = 0; i < given->matrix.rows; i++) {
        REQUIRE(!form->is_fixed[i] || form->pivot[i] != 0 || fabs(given->rhs[i]) <= noise,
                CAIRN_ERROR_INPUT,
                "the matrix is singular and the source is incompatible: row %lld is empty, so its "
                "load must be zero, but is %g",
                (long long)system_share(given).first + i + 1, given->rhs[i]);
    }
    double *load = NULL;
    ALLOCATE(pool, load, given->matrix.rows);
    TRY(team_check(system_team(given), error));
    plain_form_load(form, given, given->rhs, load);
    rhs->load = rhs->values = load;
    rhs->allowed = MAX(rhs->allowed, 10 * form->rounding);
    return CAIRN_OK;
}

Status rhs_prepare(Pool *pool, const System *given, const PlainForm *form, Rhs *rhs, Error *error) {
    const System *const system = form != NULL ? &form->system : given;
    const Index size = system->matrix.rows;
    TRY(team_check(system_team(system), error));
    *rhs = (Rhs){.load = given->rhs,
                 .values = given->rhs,
                 .scale = 1,
                 .allowed = system->space != NULL ? quadrature_imbalance : rounding_imbalance};
    if (form != NULL) {
        TRY(map_to_plain(pool, given, form, rhs, error));
    }
    rhs->norm = norm_of(system, rhs->load);
    if (rhs->norm > 1e-20 && rhs->norm < 1e20 && system->null_space.count == 0) {
        return CAIRN_OK;
    }
    for (Index i = 0; i < size; i++) {
        REQUIRE(isfinite(rhs->load[i]), CAIRN_ERROR_INPUT,
                "entry %lld of the right-hand side is not finite",
                (long long)system_share(system).first + i + 1);
    }
    ALLOCATE(pool, rhs->balanced, size);
    ALLOCATE(pool, rhs->amounts, system->null_space.count);
    TRY(team_check(system_team(system), error));
    rhs->scale = scale_of_vector(system, rhs->load);
    for (Index i = 0; i < size; i++) {
        rhs->balanced[i] = rhs->load[i] / rhs->scale;
    }
    rhs->values = rhs->balanced;
    rhs->norm = norm_of(system, rhs->values);
    if (system->null_space.count == 0) {
        return CAIRN_OK;
    }
    null_space_project(&system->null_space, rhs->balanced, rhs->amounts);
    if (!system->null_space.is_lopsided) {
        TRY(rhs_check_balance(system, NULL, NULL, rhs, error));
    }
    rhs->norm = norm_of(system, rhs->values);
    return CAIRN_OK;
}
