/* By Lanczos where that applies, and otherwise by the power method. */
#include "tasks/explain/contraction.h"

#include "core/random.h"
#include "core/stop_flag.h"
#include "krylov/lanczos.h"
#include "linalg/vector.h"

#include <lapacke.h>
#include <math.h>

enum { SEED = 1, FEWEST_STEPS = 7, MOST_STEPS = 24, MOST_POWER_STEPS = 100 };

/* A gap isolates the eigenvalues below it if it is this wide, and the rest is well conditioned or
 * narrower than the gap. With more than this share in a random vector they would be a whole band.
 */
static const double least_gap = 10;
static const double healthy_condition = 30;
static const double isolated_share = 0.25;

/* Near 1, it is the distance from 1 that has to settle. */
static bool has_settled(int steps, double before, double factor) {
    return steps >= FEWEST_STEPS && fabs(factor - before) <= 0.004 * fabs(1 - factor);
}

typedef struct {
    int count;
    double *diagonal;
    double *beside;
    double *values;  /* ascending */
    double *vectors; /* one after another */
} Ritz;

static Status ritz_solve(const Ritz *ritz, Contraction *contraction, Error *error) {
    SCRATCH_POOL(scratch);
    const int count = ritz->count;
    double *beside = NULL;
    ALLOCATE(&scratch, beside, count);
    vector_copy(count, ritz->diagonal, ritz->values);
    vector_copy(count, ritz->beside, beside);
    const lapack_int info =
        LAPACKE_dstevd(LAPACK_COL_MAJOR, 'V', count, ritz->values, beside, ritz->vectors, count);
    REQUIRE(info == 0, CAIRN_ERROR_FAILED, "LAPACK's dstevd failed with code %d", (int)info);
    contraction->smallest = ritz->values[0];
    contraction->largest = ritz->values[count - 1];
    contraction->factor = MAX(1 - contraction->smallest, contraction->largest - 1);
    return CAIRN_OK;
}

/* Rounding adds copies of converged values, and on their way there, values that have no part in
 * the start vector (Cullum and Willoughby). Neither counts. */
static void find_gap(const Ritz *ritz, Index size, Contraction *contraction) {
    int count = 1;
    double last = ritz->values[0];
    double below = ritz->vectors[0] * ritz->vectors[0];
    for (int k = 1; k < ritz->count && last > 0 && below <= isolated_share; k++) {
        const double value = ritz->values[k];
        const double share = pow(ritz->vectors[k * ritz->count], 2);
        below += share;
        if (value < 1.01 * last || share < 1e-8 / size) {
            continue;
        }
        const double gap = value / last;
        if (gap >= least_gap && contraction->largest / value <= MAX(healthy_condition, gap)) {
            contraction->isolated = count;
            contraction->rest = value;
        }
        last = value;
        count++;
    }
}

static Status run_lanczos(const System *system, const Preconditioner *preconditioner, int steps,
                          Contraction *contraction, double *mode, Error *error) {
    SCRATCH_POOL(scratch);
    Lanczos lanczos;
    Ritz ritz = {0};
    ALLOCATE(&scratch, ritz.diagonal, steps);
    ALLOCATE(&scratch, ritz.beside, steps);
    ALLOCATE(&scratch, ritz.values, steps);
    ALLOCATE(&scratch, ritz.vectors, steps * steps);
    TRY(lanczos_create(&scratch, system, preconditioner, mode != NULL, &lanczos, error));
    TRY(lanczos_start(&lanczos, SEED, error));
    for (bool is_done = false; !is_done;) {
        const double before = contraction->factor;
        TRY(lanczos_step(&lanczos, &ritz.diagonal[ritz.count], error));
        ritz.beside[ritz.count++] = lanczos.beta;
        is_done = ritz.count == steps || lanczos.beta <= 1e-7 * fabs(ritz.diagonal[0]);
        if (is_done || mode == NULL) {
            TRY(ritz_solve(&ritz, contraction, error));
            is_done |= has_settled(ritz.count, before, contraction->factor);
        }
    }
    if (mode != NULL) {
        /* At high contrast the Rayleigh quotient is far less disturbed by rounding. */
        TRY(lanczos_lock(&lanczos, SEED, ritz.vectors, ritz.count, &contraction->smallest, error));
        lanczos_read_mode(&lanczos, 0, mode);
        ritz.values[0] = contraction->smallest;
        find_gap(&ritz, system->matrix.rows, contraction);
    }
    return CAIRN_OK;
}

/* Scales the vector to length 1 in the norm of the diagonal, and returns the length that it had. */
static double normalise(Index size, const double *diagonal, double *vector) {
    double square = 0;
    for (Index i = 0; i < size; i++) {
        square += diagonal[i] * vector[i] * vector[i];
    }
    for (Index i = 0; i < size && square > 0; i++) {
        vector[i] /= sqrt(square);
    }
    return sqrt(square);
}

static void scale_to_largest(Index size, const double *vector, double *mode) {
    double largest = 0;
    for (Index i = 0; i < size; i++) {
        largest = MAX(largest, fabs(vector[i]));
    }
    vector_combine(size, largest > 0 ? 1 / largest : 0, vector, 0, mode);
}

/* Complex eigenvalues make single ratios swing, so the factor is the mean of the last few. */
static Status run_powers(const System *system, const Preconditioner *preconditioner, int steps,
                         Contraction *contraction, double *mode, Error *error) {
    enum { AVERAGED = 4 };
    SCRATCH_POOL(scratch);
    const Index size = system->matrix.rows;
    Operator product = preconditioner->product;
    if (product.apply == NULL) {
        TRY(operator_from_csr(&scratch, &system->matrix, &product, error));
    }
    double *vector = NULL;
    double *amounts = NULL;
    ALLOCATE(&scratch, vector, 4 * (Offset)size);
    ALLOCATE(&scratch, amounts, system->null_space.count);
    double *const diagonal = vector + size;
    double *const residual = diagonal + size;
    double *const correction = residual + size;
    Random random = {SEED};
    for (Index i = 0; i < size; i++) {
        diagonal[i] = fabs(csr_entry(&system->matrix, i, i));
        diagonal[i] = diagonal[i] > 0 ? diagonal[i] : 1;
        vector[i] = random_real(&random, -1, 1) / sqrt(diagonal[i]);
    }
    normalise(size, diagonal, vector);
    double ratios[AVERAGED] = {1, 1, 1, 1};
    double before = 0;
    for (int step = 0; step < steps; step++) {
        TRY(stop_flag_check(error));
        operator_apply(&product, vector, residual);
        operator_apply(&preconditioner->inverse, residual, correction);
        vector_combine(size, -1, correction, 1, vector);
        null_space_project(&system->null_space, vector, amounts);
        ratios[step % AVERAGED] = normalise(size, diagonal, vector);
        contraction->factor = pow(ratios[0] * ratios[1] * ratios[2] * ratios[3], 1.0 / AVERAGED);
        REQUIRE(isfinite(contraction->factor), CAIRN_ERROR_FAILED, "the cycle overflows");
        if (mode == NULL && has_settled(step, before, contraction->factor)) {
            break;
        }
        before = contraction->factor;
    }
    if (mode != NULL) {
        scale_to_largest(size, vector, mode);
    }
    return CAIRN_OK;
}

Status contraction_examine(const System *system, const Preconditioner *preconditioner, int steps,
                           Contraction *contraction, double *mode, Error *error) {
    *contraction = (Contraction){0};
    if (system->symmetric && preconditioner->symmetric && preconditioner->linear) {
        const Status status = run_lanczos(system, preconditioner, steps, contraction, mode, error);
        if (status != CAIRN_ERROR_NOT_SPD) {
            return status;
        }
    }
    *contraction = (Contraction){.smallest = NAN, .largest = NAN};
    return run_powers(system, preconditioner, MIN(steps, MOST_POWER_STEPS), contraction, mode,
                      error);
}

Status contraction_measure(const System *system, const Preconditioner *preconditioner,
                           Contraction *contraction, Error *error) {
    return contraction_examine(system, preconditioner, MOST_STEPS, contraction, NULL, error);
}
