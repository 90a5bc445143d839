#include "krylov/spectrum.h"

#include "core/order.h"
#include "krylov/lanczos.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FIELD(name) offsetof(SpectrumOptions, name)

const Setting spectrum_settings[] = {
    {"estimate", SETTING_CHOICE, FIELD(estimate), "lanczos",
     "from a random start, the coefficients of the CG solve, or with --pc none a factorisation",
     "lanczos|cg|inverse", 0, 0},
    {"eigenvalues", SETTING_INTEGER, FIELD(eigenvalues), "3", "how many of the smallest to find",
     "N", 1, MAX_EIGENVALUES},
    {"seed", SETTING_INTEGER, FIELD(seed), "1", "of the random start", "N", 0, INDEX_MAX},
    {"max-steps", SETTING_INTEGER, FIELD(max_steps), "200000",
     "the most Lanczos steps for one eigenvalue", "N", 1, 10000000},
    {"eigen-tolerance", SETTING_REAL, FIELD(eigen_tolerance), "1e-4",
     "bounds the relative error of each eigenvalue", "X", 1e-12, 0.5},
    {0},
};

/* A tight cluster can look converged at once; this many steps bring out a value beyond it. */
enum { FEWEST_STEPS = 20 };

/* At high contrast, rounding in B shifts a Ritz value by about 1e-6 of the largest. The Rayleigh
 * quotient of its vector feels only the square of that, and so replaces a value that is within this
 * share of the largest from zero. */
static const double near_zero = 1e-2;

typedef struct {
    int size;
    double *diagonal;
    double *beside;
    double *vector; /* of the last eigenvalue asked for */
} Tridiagonal;

static Status tridiagonal_create(Pool *pool, int capacity, Tridiagonal *matrix, Error *error) {
    matrix->size = 0;
    ALLOCATE(pool, matrix->diagonal, capacity);
    ALLOCATE(pool, matrix->beside, capacity);
    ALLOCATE(pool, matrix->vector, capacity);
    return CAIRN_OK;
}

/* The eigenvalue at this place in ascending order, from 1. */
static Status tridiagonal_eigenvalue(const Tridiagonal *matrix, int place, double *value,
                                     Error *error) {
    SCRATCH_POOL(scratch);
    const int size = matrix->size;
    double *work = NULL;
    lapack_int *failed = NULL;
    ALLOCATE(&scratch, work, 3 * size);
    ALLOCATE(&scratch, failed, size);
    memcpy(work + size, matrix->diagonal, (size_t)size * sizeof *work);
    memcpy(work + 2 * size, matrix->beside, (size_t)size * sizeof *work);
    lapack_int found = 0;
    const lapack_int info =
        LAPACKE_dstevx(LAPACK_COL_MAJOR, 'V', 'I', size, work + size, work + 2 * size, 0, 0, place,
                       place, 2 * DBL_MIN, &found, work, matrix->vector, size, failed);
    REQUIRE(info != LAPACK_WORK_MEMORY_ERROR, CAIRN_ERROR_MEMORY, "LAPACK ran out of memory");
    REQUIRE(info == 0 && found == 1, CAIRN_ERROR_FAILED, "LAPACK's dstevx failed with code %d",
            (int)info);
    *value = work[0];
    return CAIRN_OK;
}

/* An eigenvalue of B A lies within the residual of its Ritz pair. */
static bool has_converged(const Tridiagonal *matrix, double value, double tolerance) {
    const int last = matrix->size - 1;
    return fabs(matrix->beside[last] * matrix->vector[last]) <= tolerance * fabs(value);
}

typedef struct {
    const SpectrumOptions *options;
    Lanczos lanczos;
    Tridiagonal matrix;
    bool only_largest;
    bool has_largest;
    int early_steps; /* when the residual of the present run first came near rounding, or 0 */
    Spectrum *spectrum;
} Search;

static double noise_of(const Search *search) {
    return 4 * DBL_EPSILON * search->spectrum->largest;
}

static Status require_positive(const Search *search, double value, Error *error) {
    REQUIRE(value >= -noise_of(search), CAIRN_ERROR_NOT_SPD,
            "the matrix is not positive definite: B A has an eigenvalue of %.3g or less%s", value,
            system_definiteness_advice(search->lanczos.system));
    REQUIRE(value > noise_of(search), CAIRN_ERROR_NOT_SPD, "B A is singular to working precision");
    return CAIRN_OK;
}

static Status inspect(Search *search, double *smallest, bool *converged, Error *error) {
    const Tridiagonal *const matrix = &search->matrix;
    const double tolerance = search->options->eigen_tolerance;
    double *const largest = &search->spectrum->largest;
    if (!search->has_largest) {
        double value = 0;
        TRY(tridiagonal_eigenvalue(matrix, matrix->size, &value, error));
        search->has_largest = has_converged(matrix, value, tolerance);
        *largest = MAX(*largest, value);
    }
    if (search->only_largest) {
        *converged = search->has_largest;
        return CAIRN_OK;
    }
    TRY(tridiagonal_eigenvalue(matrix, 1, smallest, error));
    if (*smallest < -near_zero * *largest) {
        return require_positive(search, *smallest, error);
    }
    if (search->early_steps == 0 && has_converged(matrix, *largest, 1e-6)) {
        search->early_steps = matrix->size;
    }
    *converged = fabs(*smallest) <= noise_of(search) ||
                 (search->has_largest && has_converged(matrix, *smallest, tolerance));
    return CAIRN_OK;
}

/* Finds the smallest eigenvalue that is not locked, and leaves its weights in the matrix. */
static Status find_next(Search *search, uint64_t seed, double *smallest, Error *error) {
    Tridiagonal *const matrix = &search->matrix;
    TRY(lanczos_start(&search->lanczos, seed, error));
    matrix->size = 0;
    search->early_steps = 0;
    bool converged = false;
    bool last = false;
    for (int next_look = FEWEST_STEPS; !converged && !last;) {
        double *const alpha = &matrix->diagonal[matrix->size];
        TRY(lanczos_step(&search->lanczos, alpha, error));
        const double beta = search->lanczos.beta;
        matrix->beside[matrix->size++] = beta;
        last = matrix->size == search->options->max_steps || beta == 0;
        const bool invariant = beta <= 1e-10 * fabs(*alpha);
        if (last || invariant || matrix->size == next_look) {
            TRY(inspect(search, smallest, &converged, error));
            next_look = matrix->size + MAX(5, matrix->size / 16);
        }
    }
    search->spectrum->steps += matrix->size;
    if (!converged) {
        search->spectrum->outcome = OUTCOME_MAX_ITERATIONS;
        search->spectrum->reason = "the eigenvalues have not converged within --max-steps, so the "
                                   "condition number is a lower bound";
    }
    return CAIRN_OK;
}

typedef struct {
    double ritz;
    double rayleigh;
} Estimate;

/* Locks, as vector `number`, the Ritz vector of the first steps of the last run. */
static Status lock_after(Search *search, int number, uint64_t seed, int steps, Estimate *estimate,
                         Error *error) {
    search->matrix.size = steps;
    search->lanczos.locked_count = number;
    TRY(tridiagonal_eigenvalue(&search->matrix, 1, &estimate->ritz, error));
    return lanczos_lock(&search->lanczos, seed, search->matrix.vector, steps, &estimate->rayleigh,
                        error);
}

/* Steps beyond the level of rounding can spoil the vector as well as improve it. Both quotients
 * are upper bounds, so the lower one is kept. */
static Status lock_best(Search *search, int number, uint64_t seed, double *smallest, Error *error) {
    const int steps = search->matrix.size;
    Estimate early = {.rayleigh = INFINITY};
    Estimate best;
    if (search->early_steps > 0 && search->early_steps < steps) {
        TRY(lock_after(search, number, seed, search->early_steps, &early, error));
    }
    TRY(lock_after(search, number, seed, steps, &best, error));
    if (early.rayleigh < best.rayleigh) {
        TRY(lock_after(search, number, seed, search->early_steps, &best, error));
    }
    *smallest = best.rayleigh;
    Spectrum *const spectrum = search->spectrum;
    const double shift = best.ritz - best.rayleigh;
    if (spectrum->outcome == OUTCOME_CONVERGED &&
        shift * shift > 1e-3 * *smallest * spectrum->largest) {
        spectrum->outcome = OUTCOME_LIMITED;
        spectrum->reason =
            "rounding blurs the smallest eigenvalue, so the condition number is a lower bound";
    }
    return CAIRN_OK;
}

static Status estimate_by_lanczos(const System *system, const Preconditioner *preconditioner,
                                  const SpectrumOptions *options, Spectrum *spectrum,
                                  Error *error) {
    SCRATCH_POOL(scratch);
    Search search = {.options = options, .spectrum = spectrum};
    TRY(lanczos_create(&scratch, system, preconditioner, spectrum->count, &search.lanczos, error));
    TRY(tridiagonal_create(&scratch, options->max_steps, &search.matrix, error));
    for (int number = 0; number < spectrum->count; number++) {
        const uint64_t seed = (uint64_t)options->seed * MAX_EIGENVALUES + (uint64_t)number;
        double *const smallest = &spectrum->smallest[number];
        TRY(find_next(&search, seed, smallest, error));
        if (number + 1 < spectrum->count || options->modes != NULL ||
            *smallest < near_zero * spectrum->largest) {
            TRY(lock_best(&search, number, seed, smallest, error));
        }
        TRY(require_positive(&search, *smallest, error));
        if (options->modes != NULL) {
            lanczos_read_mode(&search.lanczos, number,
                              options->modes + (Offset)number * system->matrix.rows);
        }
    }
    qsort(spectrum->smallest, (size_t)spectrum->count, sizeof(double), compare_reals);
    spectrum->largest = MAX(spectrum->largest, spectrum->smallest[spectrum->count - 1]);
    return CAIRN_OK;
}

static Status estimate_by_cg(Pool *pool, const System *system, const Preconditioner *preconditioner,
                             KrylovOptions options, Spectrum *spectrum, Error *error) {
    SCRATCH_POOL(scratch);
    double *x = NULL;
    KrylovResult result;
    ALLOCATE(&scratch, x, system->matrix.rows);
    options.krylov = KRYLOV_CG;
    TRY(krylov_solve(pool, system, preconditioner, &options, x, &result, error));
    REQUIRE(result.outcome != OUTCOME_NOT_SPD, CAIRN_ERROR_NOT_SPD, "%s", result.reason);
    REQUIRE(result.outcome != OUTCOME_BREAKDOWN, CAIRN_ERROR_FAILED, "%s", result.reason);
    REQUIRE(result.step_count > 0, CAIRN_ERROR_INAPPLICABLE,
            "CG took no step, so it has no estimate; use --estimate lanczos");

    Tridiagonal matrix;
    TRY(tridiagonal_create(&scratch, result.step_count, &matrix, error));
    matrix.size = result.step_count;
    for (int k = 0; k < matrix.size; k++) {
        const ConjugateStep *const step = &result.steps[k];
        matrix.diagonal[k] = 1 / step->alpha + (k > 0 ? step->beta / step[-1].alpha : 0);
        matrix.beside[k] = k + 1 < matrix.size ? sqrt(step[1].beta) / step->alpha : 0;
    }
    spectrum->count = MIN(spectrum->count, matrix.size);
    spectrum->steps = result.iterations;
    spectrum->outcome = result.outcome;
    spectrum->reason = result.reason;
    for (int number = 0; number < spectrum->count; number++) {
        TRY(tridiagonal_eigenvalue(&matrix, number + 1, &spectrum->smallest[number], error));
    }
    return tridiagonal_eigenvalue(&matrix, matrix.size, &spectrum->largest, error);
}

static Status spectrum_start(const System *system, const Preconditioner *preconditioner,
                             const SpectrumOptions *options, Spectrum *spectrum, Error *error) {
    const GlobalIndex rank = system_share(system).total - null_space_dimension(&system->null_space);
    *spectrum =
        (Spectrum){.count = (int)MIN(options->eigenvalues, rank), .outcome = OUTCOME_CONVERGED};
    REQUIRE(rank > 0, CAIRN_ERROR_INAPPLICABLE, "the system is empty, and has no eigenvalues");
    REQUIRE(system->symmetric, CAIRN_ERROR_INAPPLICABLE,
            "a spectrum needs a symmetric matrix, and this one is nonsymmetric");
    REQUIRE(preconditioner->symmetric && preconditioner->linear, CAIRN_ERROR_INAPPLICABLE,
            "a spectrum needs a symmetric linear preconditioner, and this one is %s",
            preconditioner->symmetric ? "nonlinear" : "nonsymmetric");
    return CAIRN_OK;
}

/* The largest eigenvalues of B A, in descending order. */
static Status find_largest(const System *system, const Preconditioner *preconditioner,
                           const SpectrumOptions *options, int count, double *values,
                           Spectrum *spectrum, Error *error) {
    SCRATCH_POOL(scratch);
    Search search = {.options = options, .spectrum = spectrum, .only_largest = true};
    TRY(lanczos_create(&scratch, system, preconditioner, count, &search.lanczos, error));
    TRY(tridiagonal_create(&scratch, options->max_steps, &search.matrix, error));
    for (int number = 0; number < count; number++) {
        const uint64_t seed = (uint64_t)options->seed * MAX_EIGENVALUES + (uint64_t)number;
        double unused = 0;
        search.has_largest = false;
        spectrum->largest = 0;
        TRY(find_next(&search, seed, &unused, error));
        values[number] = spectrum->largest;
        if (number + 1 < count) {
            TRY(lanczos_lock(&search.lanczos, seed, search.matrix.vector, search.matrix.size,
                             &unused, error));
        }
    }
    return CAIRN_OK;
}

Status spectrum_by_inverse(const System *system, const Preconditioner *none,
                           const Preconditioner *direct, const SpectrumOptions *options,
                           Spectrum *spectrum, Error *error) {
    TRY(spectrum_start(system, direct, options, spectrum, error));
    const Preconditioner inverse = {.inverse = direct->inverse, .product = none->inverse};
    double *const smallest = spectrum->smallest;
    TRY(find_largest(system, &inverse, options, spectrum->count, smallest, spectrum, error));
    for (int number = 0; number < spectrum->count; number++) {
        smallest[number] = 1 / smallest[number];
    }
    qsort(smallest, (size_t)spectrum->count, sizeof *smallest, compare_reals);
    double largest = 0;
    TRY(find_largest(system, none, options, 1, &largest, spectrum, error));
    spectrum->largest = MAX(largest, smallest[spectrum->count - 1]);
    return CAIRN_OK;
}

Status spectrum_compute(Pool *pool, const System *system, const Preconditioner *preconditioner,
                        const SpectrumOptions *options, const KrylovOptions *krylov,
                        Spectrum *spectrum, Error *error) {
    TRY(spectrum_start(system, preconditioner, options, spectrum, error));
    return options->estimate == ESTIMATE_CG
               ? estimate_by_cg(pool, system, preconditioner, *krylov, spectrum, error)
               : estimate_by_lanczos(system, preconditioner, options, spectrum, error);
}
