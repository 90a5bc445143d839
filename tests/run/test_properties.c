/* Seeded random problems against CHOLMOD, through the public API. */
#include "run/random_problems.h"

#include <math.h>

enum { METHODS_TRIED = 3 };

static const char *const methods[] = {"auto",
                                      "jacobi",
                                      "sgs",
                                      "boomeramg",
                                      "boomeramg:relax=l1-sgs,aggressive=1",
                                      "lu",
                                      "gmg:coarse-size=8",
                                      "gmg:cycle=w,smoother=chebyshev,coarse-size=8",
                                      "gmg:cycle=f,coarse-size=8",
                                      "gmg:smoother=jacobi,growth=2,coarse-size=8",
                                      "gmg:operators=assembled,smoother=sgs,coarse-size=8",
                                      "bpx:coarse-size=8",
                                      "cascadic:coarse-size=8",
                                      "cascadic:use=symmetric,coarse-size=8",
                                      "fmg:coarse-size=8",
                                      "amg:coarse-size=8",
                                      "amg:aggressive=1,cycle=w,shuffle=3,coarse-size=8",
                                      "agglom:coarse-size=8",
                                      "agglom-sa:coarse-size=8",
                                      "spectral:size=12,coarse-size=8"};

static double dot(Index size, const double *a, const double *b) {
    double sum = 0;
    for (Index i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static void check_symmetry(Pool *pool, const Posed *posed, CairnSolver *solver, Random *random,
                           Error *error) {
    const Index size = posed->size;
    double *const u = NEW_ARRAY(double, 4 * size);
    double *const v = u + size;
    double *const bu = u + 2 * size;
    double *const bv = u + 3 * size;
    for (Index i = 0; i < 2 * size; i++) {
        u[i] = random_real(random, -1, 1);
    }
    cairn_solver_apply(solver, u, bu);
    cairn_solver_apply(solver, v, bv);
    const double scale = sqrt(dot(size, u, bu)) * sqrt(dot(size, v, bv));
    if (!(fabs(dot(size, u, bv) - dot(size, v, bu)) <= 1e-7 * scale)) {
        fail_msg("%s is not symmetric and positive on %s", cairn_options_get(posed->options, "pc"),
                 posed->words);
    }
}

static void release_solver(void *solver) {
    cairn_solver_destroy(&(CairnSolver *){solver});
}

/* Returns whether the method solved the problem. */
static bool check_method(const Posed *posed, const char *method, Random *random, Error *error) {
    SCRATCH_POOL(scratch);
    Pool *const pool = &scratch;
    CairnSolver *solver = NULL;
    assert_ok(cairn_options_set(posed->options, "pc", method, error));
    assert_ok(cairn_options_set(posed->options, "rtol", "1e-10", error));
    const Status status = cairn_solver_create(posed->problem, posed->options, &solver, error);
    if (status == CAIRN_ERROR_INAPPLICABLE) {
        return false;
    }
    assert_ok(status);
    assert_ok(pool_defer(pool, release_solver, solver, error));
    double *const x = NEW_ARRAY(double, posed->size);
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_solver_solve(solver, NULL, x, records, error));
    if (!cairn_record_solved(cairn_records_at(records, 0))) {
        return false;
    }
    if (cairn_solver_is_symmetric(solver) && cairn_solver_is_linear(solver)) {
        check_symmetry(pool, posed, solver, random, error);
    }
    for (Index i = 0; i < posed->size; i++) {
        x[i] -= posed->direct[i];
    }
    const double distance =
        sqrt(dot(posed->size, x, x) / dot(posed->size, posed->direct, posed->direct));
    if (!(distance <= 1e-6)) {
        fail_msg("%s is %g from CHOLMOD on %s", method, distance, posed->words);
    }
    return true;
}

TEST(what_converges_agrees_with_cholmod_however_it_is_numbered_and_scaled) {
    const int trials = trial_count(300);
    int solved = 0;
    for (uint64_t seed = 1; seed <= (uint64_t)trials; seed++) {
        SCRATCH_POOL(scratch);
        Random random = {seed};
        const Trial trial = draw_trial(&random);
        const Disguise disguise = {seed, pow(10, random_real(&random, -6, 6)),
                                   pow(10, random_real(&random, -20, 20)),
                                   pow(10, random_real(&random, -20, 20))};
        const Posed plain = pose(&scratch, &trial, (Disguise){0, 1, 1, 1}, error);
        const Posed disguised = pose(&scratch, &trial, disguise, error);
        const double factor = pow(disguise.length, trial.shape.dim - 2) * disguise.source *
                              disguise.source / disguise.coefficient;
        if (!(fabs(disguised.energy / factor - plain.energy) <= 1e-6 * plain.energy)) {
            fail_msg("seed %d: %.12g becomes %.12g on %s", (int)seed, plain.energy,
                     disguised.energy / factor, plain.words);
        }
        for (int i = 0; i < METHODS_TRIED; i++) {
            const char *const method = PICK(&random, methods);
            solved += check_method(&plain, method, &random, error);
            solved += check_method(&disguised, method, &random, error);
        }
    }
    /* The rest are mostly geometric methods on a mesh without levels. */
    assert_in_range(solved, 2 * trials * METHODS_TRIED * 3 / 4, 2 * trials * METHODS_TRIED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_converges_agrees_with_cholmod_however_it_is_numbered_and_scaled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
