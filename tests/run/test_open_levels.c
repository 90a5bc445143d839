/* A solver's levels as arrays and as files, and a caller's own parts in the cycle. */
#include "core/text.h"
#include "io/matrix_file.h"
#include "linalg/random_matrices.h"
#include "linalg/vector.h"
#include "support/command.h"
#include "support/task_calls.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static void destroy_solver(void *solver) {
    cairn_solver_destroy(&(CairnSolver *){solver});
}

static CairnSolver *solver_from(Pool *pool, const char *words, Error *error) {
    const CairnOptions *const options = options_from(pool, cairn_solve_options, words);
    CairnSolver *solver = NULL;
    assert_ok(cairn_solver_create(problem_from(pool, options), options, &solver, error));
    assert_ok(pool_defer(pool, destroy_solver, solver, error));
    return solver;
}

static double *times(Pool *pool, CairnCsr matrix, const double *x, Error *error) {
    double *const y = NEW_ARRAY(double, matrix.rows);
    for (Index i = 0; i < matrix.rows; i++) {
        for (Offset k = matrix.row_start[i]; k < matrix.row_start[i + 1]; k++) {
            y[i] += matrix.value[k] * x[matrix.column[k]];
        }
    }
    return y;
}

static double energy_of(Pool *pool, CairnCsr matrix, const double *x, Error *error) {
    return vector_dot(matrix.rows, x, times(pool, matrix, x, error));
}

TEST(each_level_is_the_galerkin_product_of_the_one_above) {
    static const struct {
        const char *words;
        const char *last_coarsening;
        bool has_aggregates;
    } cases[] = {
        {"box=17,12 kappa=1+x pc=gmg:coarse-size=8", "lattice", false},
        {"box=6,7,8 space=q1 pc=gmg:coarse-size=8", "lattice", false},
        {"box=8,8 space=q1 pc=bpx:coarse-size=8", "lattice", false},
        {"problem=square refine=2 space=dg1 pc=gmg:levels=3,below-mesh=no", "mesh", false},
        {"box=16,16 pc=gmg:levels=2,coarse=[amg:coarse-size=8]", "aggregation", true},
        {"box=8,8 space=p2 pc=amg:coarse-size=8", "aggregation", true},
        {"box=16,16 pc=agglom-sa:coarse-size=8", "agglomeration", true},
        {"box=16,16 pc=spectral:size=12,coarse-size=8", "local modes", true},
    };
    Random random = {1};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        CairnSolver *const solver = solver_from(pool, cases[k].words, error);
        CairnLevel info = {0};
        CairnLevel below;
        CairnCoarsening next = {0};
        for (int level = 0; cairn_solver_describe_level(solver, level + 1, &below); level++) {
            CairnCsr fine;
            CairnCsr coarse;
            assert_true(cairn_solver_describe_level(solver, level, &info));
            assert_ok(cairn_solver_open_level(solver, level, &fine, &next, error));
            assert_ok(
                cairn_solver_open_level(solver, level + 1, &coarse, &(CairnCoarsening){0}, error));
            assert_int_equal(next.prolongation.rows, info.unknowns);
            assert_int_equal(next.columns, below.unknowns);
            assert_int_equal(coarse.row_start[coarse.rows], below.nonzeros);
            const double *const x = seeded_vector(pool, &random, coarse.rows);
            assert_close(energy_of(pool, fine, times(pool, next.prolongation, x, error), error),
                         energy_of(pool, coarse, x, error), 1e-11);
        }
        assert_string_equal(info.coarsening, cases[k].last_coarsening);
        assert_int_equal(next.aggregates != NULL, cases[k].has_aggregates);
    }
}

static const char *level_file(Pool *pool, const char *folder, const char *name, Error *error) {
    Text path = {.pool = pool};
    assert_ok(text_append(&path, error, "%s/%s.mtx", folder, name));
    return path.chars;
}

TEST(the_files_hold_the_same_levels_and_no_others) {
    const char *const folder = temporary_path(pool, "levels");
    cairn_records(pool, "export --box 16,16 --pc amg:levels=3 --out-levels '%s/'", folder);
    assert_int_equal(access(level_file(pool, folder, "A2", error), F_OK), 0);
    const json_t *const records =
        cairn_records(pool, "export --box 16,16 --pc amg:levels=2 --out-levels '%s'", folder);
    assert_close(number_in(records, 0, "levels"), 2, 0);
    assert_int_not_equal(access(level_file(pool, folder, "A2", error), F_OK), 0);
    assert_int_not_equal(access(level_file(pool, folder, "P1", error), F_OK), 0);

    CairnCsr matrix;
    CairnCoarsening next;
    MatrixFile file;
    Columns labels;
    assert_ok(cairn_solver_open_level(solver_from(pool, "box=16,16 pc=amg:levels=2", error), 0,
                                      &matrix, &next, error));
    assert_ok(matrix_file_read(pool, level_file(pool, folder, "P0", error), &file, error));
    assert_int_equal(file.matrix.columns, next.columns);
    assert_memory_equal(file.matrix.value, next.prolongation.value,
                        csr_entries(&file.matrix) * sizeof(double));
    assert_ok(
        columns_read(pool, level_file(pool, folder, "aggregates0", error), 1, &labels, error));
    for (Index i = 0; i < matrix.rows; i++) {
        assert_close(labels.values[i], next.aggregates[i], 0);
    }
    assert_refused(pool, "the file of --matrix", "export --matrix '%s/A1.mtx' --out-levels '%s'",
                   folder, folder);
    assert_refused(pool, "has no levels", "export --box 4,4 --pc jacobi --out-levels '%s'", folder);
    assert_refused(pool, "no effect", "export --box 4,4 --pc amg --out-rhs '%s/b.mtx'", folder);
}

typedef struct {
    CairnSolver *model;
    bool by_aggregates;
} Imitation;

static CairnStatus imitate(void *context, int level, const CairnCsr *matrix, CairnCoarsening *next,
                           CairnError *error) {
    const Imitation *const imitation = context;
    CairnCsr same;
    TRY(cairn_solver_open_level(imitation->model, level, &same, next, error));
    assert_int_equal(same.rows, matrix->rows);
    if (imitation->by_aggregates) {
        next->prolongation = (CairnCsr){0};
    }
    return CAIRN_OK;
}

static CairnStatus keep_matrix(void *pool, const CairnCsr *matrix, void **state,
                               CairnError *error) {
    CairnCsr *kept = NULL;
    ALLOCATE(pool, kept, 1);
    *kept = *matrix;
    *state = kept;
    return CAIRN_OK;
}

/* Solves with D + L, or with D + U. */
static void sweep(const CairnCsr *matrix, bool forward, const double *r, double *z) {
    memset(z, 0, (size_t)matrix->rows * sizeof *z);
    for (Index step = 0; step < matrix->rows; step++) {
        const Index i = forward ? step : matrix->rows - 1 - step;
        double rest = r[i];
        double diagonal = 0;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            rest -= matrix->value[k] * z[matrix->column[k]];
            diagonal += matrix->column[k] == i ? matrix->value[k] : 0;
        }
        z[i] = rest / diagonal;
    }
}

static void sweep_forward(void *matrix, const double *r, double *z) {
    sweep(matrix, true, r, z);
}

static void sweep_backward(void *matrix, const double *r, double *z) {
    sweep(matrix, false, r, z);
}

static const CairnRecord *labelled(const CairnRecords *records, const char *label) {
    int k = 0;
    while (strcmp(cairn_record_text(cairn_records_at(records, k), "label"), label) != 0) {
        k++;
    }
    return cairn_records_at(records, k);
}

TEST(own_parts_that_imitate_ours_converge_as_ours_do) {
    const char *const spec = "amg:coarse-size=20";
    CairnSolver *const model =
        solver_from(pool, "box=24,24 kappa=1+x pc=amg:coarse-size=20", error);
    const CairnPreconditioner forward = {
        .context = pool, .set_up = keep_matrix, .apply = sweep_forward};
    const CairnPreconditioner backward = {
        .context = pool, .set_up = keep_matrix, .apply = sweep_backward};
    const CairnMethod methods[] = {
        {"matrices", .pc = spec, .coarsen = imitate, .context = &(Imitation){model, false}},
        {"aggregates", .pc = spec, .coarsen = imitate, .context = &(Imitation){model, true}},
        {"sweeps", .pc = spec, .smoother = &forward, .post_smoother = &backward},
        {"lopsided", .pc = spec, .smoother = &forward},
    };
    CairnOptions *const options = options_from(
        pool, cairn_compare_options, "box=24,24 kappa=1+x pc=amg:coarse-size=20 repeat=1");
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_options_set_methods(options, methods, COUNT_OF(methods), false, error));
    assert_ok(cairn_compare(problem_from(pool, options), options, records, error));
    const CairnRecord *const ours = labelled(records, spec);
    for (int k = 0; k < 3; k++) {
        const CairnRecord *const own = labelled(records, methods[k].name);
        assert_string_equal(cairn_record_text(own, "krylov"), "cg");
        assert_close(cairn_record_real(own, "factor"), cairn_record_real(ours, "factor"), 1e-5);
    }
    assert_string_equal(cairn_record_text(labelled(records, "lopsided"), "krylov"), "gmres");
    assert_true(cairn_record_solved(labelled(records, "lopsided")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_level_is_the_galerkin_product_of_the_one_above),
        cmocka_unit_test(the_files_hold_the_same_levels_and_no_others),
        cmocka_unit_test(own_parts_that_imitate_ours_converge_as_ours_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
