/* No false success: at the default tolerance, whatever is called solved is within 1e-4 of a direct
 * solve, however the boundary values are imposed and the rows scaled. */
#include "run/random_problems.h"

#include "linalg/csr.h"

#include <math.h>

static const char *const matrix_methods[] = {"auto",
                                             "amg:coarse-size=8",
                                             "amg:coarse-size=8",
                                             "jacobi",
                                             "jacobi",
                                             "sgs",
                                             "none",
                                             "lu",
                                             "boomeramg",
                                             "cholmod"};
static const char *const mesh_methods[] = {"auto",
                                           "gmg:coarse-size=8",
                                           "bpx:coarse-size=8",
                                           "fmg:coarse-size=8",
                                           "jacobi",
                                           "sgs",
                                           "boomeramg",
                                           "amg:coarse-size=8",
                                           "agglom:coarse-size=8",
                                           "agglom-sa:coarse-size=8",
                                           "spectral:size=12,coarse-size=8"};
static const char *const iterations[] = {"",
                                         "",
                                         "",
                                         "krylov=fcg",
                                         "krylov=gmres",
                                         "krylov=gmres restart=5",
                                         "krylov=fgmres",
                                         "krylov=none",
                                         "krylov=cgnr",
                                         "norm=preconditioned",
                                         "krylov=gmres norm=preconditioned"};

typedef struct {
    uint64_t seed;
    int tried;
    int solved;
} Count;

static double largest_of(Index size, const double *x) {
    double largest = 0;
    for (Index i = 0; i < size; i++) {
        largest = fmax(largest, fabs(x[i]));
    }
    return largest;
}

/* Right where the solution is largest, which is what a few large rows ask for, and wrong elsewhere.
 */
static void make_tempting_start(Index size, const double *truth, uint64_t seed, double *x) {
    Random random = {seed};
    const double level = largest_of(size, truth) * random_real(&random, 0, 0.9);
    const double factor = 1 - pow(10, random_real(&random, -3, 0));
    for (Index i = 0; i < size; i++) {
        x[i] = fabs(truth[i]) > level ? truth[i] : factor * truth[i];
    }
}

/* Returns whether it is called solved. */
static bool check_solution(const CairnProblem *problem, const double *truth, const char *method,
                           const char *iteration, Count *count, Error *error) {
    SCRATCH_POOL(scratch);
    Pool *const pool = &scratch;
    const Index size = cairn_problem_matrix(problem).rows;
    CairnOptions *const options = options_from(pool, cairn_solve_options, iteration);
    CairnRecords *const records = new_records(pool);
    double *const x = NEW_ARRAY(double, size);
    assert_ok(cairn_options_set(options, "pc", method, error));
    assert_ok(cairn_options_set(options, "max-iterations", "1000", error));
    assert_ok(cairn_options_set(options, "threads", "1", error));
    if (count->tried % 4 == 3) {
        make_tempting_start(size, truth, count->seed, x);
        cairn_options_set_start(options, x);
    }
    assert_ok(cairn_solve(problem, options, x, records, error));
    const bool solved = cairn_record_solved(cairn_records_at(records, 0));
    double distance = 0;
    double largest = 0;
    for (Index i = 0; solved && i < size; i++) {
        distance = fmax(distance, fabs(x[i] - truth[i]));
        largest = fmax(largest, fabs(truth[i]));
    }
    if (!(distance <= 1e-4 * largest)) {
        fail_msg("seed %d: %s %s is called solved, but is %g from CHOLMOD", (int)count->seed,
                 method, iteration, distance / largest);
    }
    count->tried++;
    count->solved += solved;
    return solved;
}

typedef enum { PENALTY, IDENTITY_ROW, ELIMINATED } Imposition;

/* A system in the making. */
typedef struct {
    Csr matrix;
    double *rhs;
} Equations;

static Equations copy_of(Pool *pool, const CairnProblem *problem, Error *error) {
    const CairnCsr given = cairn_problem_matrix(problem);
    Equations copy = {.rhs = NEW_ARRAY(double, given.rows)};
    assert_ok(csr_allocate(pool, given.rows, given.rows, given.row_start[given.rows], &copy.matrix,
                           error));
    for (Index i = 0; i < given.rows; i++) {
        copy.rhs[i] = cairn_problem_rhs(problem)[i];
        copy.matrix.row_start[i + 1] = given.row_start[i + 1];
    }
    for (Offset k = 0; k < given.row_start[given.rows]; k++) {
        copy.matrix.column[k] = given.column[k];
        copy.matrix.value[k] = given.value[k];
    }
    return copy;
}

/* `value` is NaN for a free unknown. */
static void impose(const Equations *equations, const double *value, Imposition how, double weight) {
    const Csr *const matrix = &equations->matrix;
    for (Index i = 0; i < matrix->rows; i++) {
        const bool is_fixed = !isnan(value[i]);
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            if (how == ELIMINATED && !is_fixed && !isnan(value[j])) {
                equations->rhs[i] -= matrix->value[k] * value[j];
                matrix->value[k] = 0;
            } else if (is_fixed && how != PENALTY) {
                matrix->value[k] = i == j ? weight : 0;
            } else if (is_fixed && i == j) {
                matrix->value[k] *= weight;
            }
        }
        equations->rhs[i] = is_fixed ? csr_entry(matrix, i, i) * value[i] : equations->rhs[i];
    }
}

static CairnProblem *problem_of(Pool *pool, const Equations *equations, Error *error) {
    const Csr *const matrix = &equations->matrix;
    const CairnCsr view = {matrix->rows, matrix->row_start, matrix->column, matrix->value};
    CairnProblem *problem = NULL;
    assert_ok(cairn_problem_from_csr(&view, equations->rhs, &problem, error));
    return own_problem(pool, problem);
}

/* One application of the factors, which no stopping rule has a say in. */
static double *solve_directly(Pool *pool, const Equations *equations, Error *error) {
    const CairnOptions *const options = options_from(pool, cairn_solve_options, "pc=cholmod");
    double *const x = NEW_ARRAY(double, equations->matrix.rows);
    CairnSolver *solver = NULL;
    assert_ok(cairn_solver_create(problem_of(pool, equations, error), options, &solver, error));
    cairn_solver_apply(solver, equations->rhs, x);
    cairn_solver_destroy(&solver);
    return x;
}

static void rescale_rows(const Equations *equations, const double *value, Random *random) {
    enum { NONE, ALL_ALIKE, FREE_ROWS, A_FEW, EACH_ITS_OWN, KINDS };
    const int kind = random_index(random, KINDS);
    const int negated = random_index(random, KINDS);
    const double decades = random_real(random, 0, 12);
    const double common = pow(10, random_real(random, -decades, decades));
    const Csr *const matrix = &equations->matrix;
    for (Index i = 0; i < matrix->rows; i++) {
        const bool is_among[KINDS] = {false, true, isnan(value[i]), random_index(random, 20) == 0,
                                      random_index(random, 2) == 0};
        const double size = kind == EACH_ITS_OWN ? pow(10, random_real(random, 0, decades))
                            : is_among[kind]     ? common
                                                 : 1;
        const double factor = is_among[negated] ? -size : size;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            matrix->value[k] *= factor;
        }
        equations->rhs[i] *= factor;
    }
}

static void try_as_matrix(Pool *pool, const Posed *posed, Random *random, Count *count,
                          Error *error) {
    const double size =
        largest_of(posed->size, posed->direct) * pow(10, random_real(random, -2, 6));
    const double offset = random_index(random, 2) * 6;
    const int rarity = 3 + random_index(random, 60);
    double *const value = NEW_ARRAY(double, posed->size);
    for (Index i = 0; i < posed->size; i++) {
        const bool is_fixed = i == 0 || random_index(random, rarity) == 0;
        value[i] = is_fixed ? size * (offset + random_real(random, 0, 1)) : NAN;
    }
    const Imposition how = random_index(random, 3);
    const double weight = how == PENALTY ? pow(10, random_real(random, 3, 30)) : 1;
    const Equations symmetric = copy_of(pool, posed->problem, error);
    const Equations disguised = copy_of(pool, posed->problem, error);
    impose(&symmetric, value, how == PENALTY ? PENALTY : ELIMINATED, weight);
    impose(&disguised, value, how, weight);
    rescale_rows(&disguised, value, random);
    const double *const truth = solve_directly(pool, &symmetric, error);
    const CairnProblem *const problem = problem_of(pool, &disguised, error);
    if (!check_solution(problem, truth, "auto", "", count, error)) {
        fail_msg("seed %d: the default does not solve it", (int)count->seed);
    }
    for (int i = 0; i < 2; i++) {
        const char *const method = PICK(random, matrix_methods);
        check_solution(problem, truth, method, PICK(random, iterations), count, error);
    }
}

TEST(nothing_wrong_is_called_solved) {
    Count count = {0};
    const int trials = trial_count(360);
    for (count.seed = 1; count.seed <= (uint64_t)trials; count.seed++) {
        SCRATCH_POOL(scratch);
        Random random = {count.seed};
        Trial trial = draw_trial(&random);
        const bool on_mesh = count.seed % 3 == 0;
        trial.lift = on_mesh ? pow(10, random_real(&random, -2, 8)) : 0;
        trial.conductor =
            on_mesh && trial.space[0] != 'd' ? pow(10, random_real(&random, 0, 5)) : 0;
        const Disguise disguise = {count.seed, 1, pow(10, random_real(&random, -14, 8)), 1};
        const Posed posed = pose(&scratch, &trial, disguise, error);
        for (int i = 0; on_mesh && i < 3; i++) {
            const char *const method = PICK(&random, mesh_methods);
            check_solution(posed.problem, posed.direct, method, PICK(&random, iterations), &count,
                           error);
        }
        if (!on_mesh) {
            try_as_matrix(&scratch, &posed, &random, &count, error);
        }
    }
    print_message("%d problems: %d of %d runs solved, and none wrongly\n", trials, count.solved,
                  count.tried);
    assert_in_range(count.solved, count.tried * 2 / 3, count.tried);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(nothing_wrong_is_called_solved)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
