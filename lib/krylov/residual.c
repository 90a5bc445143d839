#include "krylov/residual.h"

#include "core/threads.h"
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

static const char *balancing_advice(bool assembled, double share) {
    if (!assembled) {
        return "give a right-hand side that sums to zero there";
    }
    return share < 0.1
               ? "balance --source and --neumann, or refine a mesh that does not resolve them"
               : "balance --source and --neumann, or add --dirichlet or --rho";
}

static double norm_of(const System *system, const double *b) {
    return sqrt(team_sum(system_team(system), vector_dot(system->matrix.rows, b, b)));
}

static Status balance(const System *system, double *b, double *imbalance, Error *error) {
    SCRATCH_POOL(scratch);
    const NullSpace *const null_space = &system->null_space;
    double *gross = NULL;
    double *net = NULL;
    ALLOCATE_ZEROED(&scratch, gross, null_space->count);
    ALLOCATE(&scratch, net, null_space->count);
    for (Index i = 0; i < null_space->size; i++) {
        if (null_space->vector_of[i] != NO_INDEX) {
            gross[null_space->vector_of[i]] += fabs(null_space->entry[i] * b[i]);
        }
    }
    TRY(team_check(system_team(system), error));
    team_reduce(null_space->team, REDUCE_SUM, null_space->count, gross);
    const double noise = 1e-14 * norm_of(system, b);
    null_space_project(null_space, b, net);
    const bool assembled = system->space != NULL;
    const double allowed = assembled ? quadrature_imbalance : rounding_imbalance;
    for (Index v = 0; v < null_space->count; v++) {
        const double share = fabs(net[v]) > noise ? fabs(net[v]) / gross[v] : 0;
        REQUIRE(share <= allowed || !changes_sign(null_space, v), CAIRN_ERROR_INPUT,
                "the matrix is singular and the source is incompatible: the checkerboard function "
                "is a null vector of the linear Baumann-Oden form on this mesh, and takes %.3g%% "
                "of the load; use --space dg2 or --form nipg",
                100 * share);
        REQUIRE(share <= allowed, CAIRN_ERROR_INPUT,
                "the matrix is singular and the source is incompatible: on floating body %d of %d "
                "the net load is %.3g%% of the gross, and must be zero; %s",
                v + 1, null_space->count, 100 * share, balancing_advice(assembled, share));
        *imbalance = MAX(*imbalance, share);
    }
    return CAIRN_OK;
}

Status rhs_prepare(Pool *pool, const System *system, Rhs *rhs, Error *error) {
    const Index size = system->matrix.rows;
    const double *const b = system->rhs;
    TRY(team_check(system_team(system), error));
    *rhs = (Rhs){.values = b, .scale = 1, .norm = norm_of(system, b)};
    if (rhs->norm > 1e-20 && rhs->norm < 1e20 && system->null_space.count == 0) {
        return CAIRN_OK;
    }
    double largest = 0;
    for (Index i = 0; i < size; i++) {
        REQUIRE(isfinite(b[i]), CAIRN_ERROR_INPUT,
                "entry %lld of the right-hand side is not finite",
                (long long)system_share(system).first + i + 1);
        largest = MAX(largest, fabs(b[i]));
    }
    TRY(team_check(system_team(system), error));
    largest = team_max(system_team(system), largest);
    if (largest == 0) {
        return CAIRN_OK;
    }
    double *values = NULL;
    ALLOCATE(pool, values, size);
    rhs->scale = ldexp(1, ilogb(largest));
    for (Index i = 0; i < size; i++) {
        values[i] = b[i] / rhs->scale;
    }
    TRY(balance(system, values, &rhs->imbalance, error));
    rhs->values = values;
    rhs->norm = norm_of(system, values);
    return CAIRN_OK;
}

SPECIALISED void subtract_row(const Csr *matrix, Index row, const double *x, double *residual,
                              double *magnitude) {
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const double term = matrix->value[k] * x[matrix->column[k]];
        *residual -= term;
        *magnitude += fabs(term);
    }
}

/* The three norms are left squared. */
VECTORISED static TrueResidual recompute_rows(const System *system, Range range, const double *b,
                                              const double *x, double *restrict r) {
    const Border *const border = system->border;
    TrueResidual sums = {0};
    for (Index i = range.begin; i < range.end; i++) {
        double residual = b[i];
        double magnitude = fabs(b[i]);
        subtract_row(&system->matrix, i, x, &residual, &magnitude);
        if (border != NULL) {
            subtract_row(&border->block.foreign, i, border->values, &residual, &magnitude);
        }
        sums.norm += residual * residual;
        sums.drift += (residual - r[i]) * (residual - r[i]);
        sums.magnitude += magnitude * magnitude;
        sums.energy += b[i] * x[i];
        r[i] = residual;
    }
    return sums;
}

TrueResidual residual_recompute(const System *system, const double *b, const double *x, double *r) {
    if (system->border != NULL) {
        system->border->fetch(system->border, x);
    }
    const Index rows = system->matrix.rows;
    const int parts = parts_for(rows);
    TrueResidual partial[MAX_THREADS];
    FOR_EACH_PART (part, parts) {
        partial[part] = recompute_rows(system, part_range(rows, parts, part), b, x, r);
    }
    double sums[4] = {0};
    for (int part = 0; part < parts; part++) {
        sums[0] += partial[part].norm;
        sums[1] += partial[part].drift;
        sums[2] += partial[part].magnitude;
        sums[3] += partial[part].energy;
    }
    team_reduce(system_team(system), REDUCE_SUM, COUNT_OF(sums), sums);
    return (TrueResidual){sqrt(sums[0]), sqrt(sums[1]), sqrt(sums[2]), sums[3]};
}
