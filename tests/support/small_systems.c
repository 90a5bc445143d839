#include "support/small_systems.h"

#include "linalg/random_matrices.h"
#include "linalg/vector.h"
#include "run/methods.h"
#include "support/option_words.h"
#include "support/testing.h"

#include <math.h>

static double conductivity(GridSystem grid, Index x, Index y) {
    const bool inside = 4 * MIN(x, y) >= grid.side && 4 * MAX(x, y) < 3 * grid.side;
    return grid.island != 0 && inside ? grid.island : 1;
}

System grid_system(Pool *pool, GridSystem grid) {
    static const int moves[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    Error *const error = &(Error){0};
    const Index points = grid.side * grid.side;
    const Index size = points * MAX(1, grid.bodies);
    const double scale = grid.scale != 0 ? grid.scale : 1;
    Index *const rows = NEW_ARRAY(Index, 5 * size);
    Index *const columns = NEW_ARRAY(Index, 5 * size);
    double *const values = NEW_ARRAY(double, 5 * size);
    Offset count = 0;
    for (Index i = 0; i < size; i++) {
        const Index x = i % grid.side;
        const Index y = i % points / grid.side;
        double diagonal = grid.shift;
        for (int move = 0; move < 4; move++) {
            const Index to_x = x + moves[move][0];
            const Index to_y = y + moves[move][1];
            const double weight = MIN(conductivity(grid, x, y), conductivity(grid, to_x, to_y)) +
                                  (move == 0 ? grid.wind : 0);
            const bool linked = MIN(to_x, to_y) >= 0 && MAX(to_x, to_y) < grid.side;
            if (linked) {
                rows[count] = i;
                columns[count] = i + moves[move][0] + moves[move][1] * grid.side;
                values[count++] = -weight * scale;
            }
            diagonal += linked || i / points >= grid.floating ? weight : 0;
        }
        rows[count] = columns[count] = i;
        values[count++] = diagonal * scale;
    }
    Csr matrix;
    System system;
    double *const rhs = NEW_ARRAY(double, size);
    assert_ok(csr_from_triplets(pool, size, size, count, rows, columns, values, &matrix, error));
    csr_multiply(&matrix, seeded_vector(pool, &(Random){7}, size), rhs);
    assert_ok(system_from_matrix(pool, &matrix, rhs, &system, error));
    return system;
}

Status try_method(Pool *pool, const System *system, const char *spec,
                  Preconditioner *preconditioner, Error *error) {
    const Setup setup = {.pool = pool, .system = system, .methods = method_table};
    return preconditioner_create(&setup, spec, preconditioner, error);
}

Status try_solve(Pool *pool, const System *system, const char *spec, const char *options,
                 KrylovResult *result, Error *error) {
    SCRATCH_POOL(scratch);
    const Index size = system->matrix.rows;
    KrylovOptions krylov = {0};
    Preconditioner preconditioner;
    double *x = NULL;
    double *product = NULL;
    ALLOCATE(&scratch, x, size);
    ALLOCATE(&scratch, product, size);
    read_options(&scratch, (const SettingGroup[]){{krylov_settings, 0}, {0}}, options, ',',
                 &krylov);
    TRY(try_method(&scratch, system, spec, &preconditioner, error));
    TRY(krylov_solve(pool, system, &preconditioner, &krylov, x, result, error));
    if (result->outcome == OUTCOME_CONVERGED && krylov.norm == NORM_RESIDUAL) {
        csr_multiply(&system->matrix, x, product);
        double residual = 0;
        double norm = 0;
        for (Index i = 0; i < size; i++) {
            residual = hypot(residual, system->rhs[i] - product[i]);
            norm = hypot(norm, system->rhs[i]);
        }
        assert_between(residual, 0, 1.05 * krylov.rtol * norm);
    }
    return CAIRN_OK;
}

KrylovResult converged_solve(Pool *pool, const System *system, const char *spec,
                             const char *options) {
    Error *const error = &(Error){0};
    KrylovResult result;
    assert_ok(try_solve(pool, system, spec, options, &result, error));
    if (result.outcome != OUTCOME_CONVERGED) {
        fail_msg("%s with %s: %s", spec, options, result.reason);
    }
    return result;
}

Status try_spectrum(Pool *pool, const System *system, const char *spec, const char *options,
                    Spectrum *spectrum, Error *error) {
    typedef struct {
        SpectrumOptions spectrum;
        KrylovOptions krylov;
    } Both;
    const SettingGroup groups[] = {
        {spectrum_settings, 0}, {krylov_settings, offsetof(Both, krylov)}, {0}};
    Both both = {0};
    Preconditioner preconditioner;
    read_options(pool, groups, options, ',', &both);
    TRY(try_method(pool, system, spec, &preconditioner, error));
    return spectrum_compute(pool, system, &preconditioner, &both.spectrum, &both.krylov, spectrum,
                            error);
}

double asymmetry_of(Pool *pool, const Operator *inverse) {
    Random random = {3};
    const double *const x = seeded_vector(pool, &random, inverse->size);
    const double *const y = seeded_vector(pool, &random, inverse->size);
    double *const image = seeded_vector(pool, &random, inverse->size);
    const double scale = operator_apply_dot(inverse, y, image);
    const double forward = vector_dot(inverse->size, x, image);
    operator_apply(inverse, x, image);
    return fabs((vector_dot(inverse->size, y, image) - forward) / scale);
}
