#include "krylov/lanczos.h"

#include "core/random.h"
#include "core/stop_flag.h"
#include "core/threads.h"
#include "linalg/vector.h"

#include <math.h>

Status lanczos_create(Pool *pool, const System *system, const Preconditioner *preconditioner,
                      int most_locked, Lanczos *lanczos, Error *error) {
    const Index size = system->matrix.rows;
    *lanczos = (Lanczos){
        .system = system, .matrix = preconditioner->product, .inverse = preconditioner->inverse};
    if (lanczos->matrix.apply == NULL) {
        TRY(operator_from_csr(pool, &system->matrix, &lanczos->matrix, error));
    }
    ALLOCATE(pool, lanczos->previous, size);
    ALLOCATE(pool, lanczos->current, size);
    ALLOCATE(pool, lanczos->smoothed, size);
    ALLOCATE(pool, lanczos->next, size);
    ALLOCATE(pool, lanczos->amounts, system->null_space.count);
    ALLOCATE_ZEROED(pool, lanczos->locked, 2 * (Offset)most_locked * size);
    return null_space_confine(pool, &system->null_space, &lanczos->inverse, error);
}

static double *locked_pair(const Lanczos *lanczos, int number) {
    return lanczos->locked + 2 * (Offset)number * lanczos->matrix.size;
}

/* Clears a vector of all that is known, scales it to length 1 and sets image = B vector. */
static Status normalise(const Lanczos *lanczos, double *vector, double *image, double *length,
                        Error *error) {
    const Index size = lanczos->matrix.size;
    null_space_project(&lanczos->system->null_space, vector, lanczos->amounts);
    for (int number = 0; number < lanczos->locked_count; number++) {
        const double *const pair = locked_pair(lanczos, number);
        vector_combine(size, -operator_dot(&lanczos->matrix, pair + size, vector), pair, 1, vector);
    }
    const double square = operator_apply_dot(&lanczos->inverse, vector, image);
    REQUIRE(isfinite(square), CAIRN_ERROR_FAILED, "the Lanczos recurrence overflowed");
    REQUIRE(square >= 0, CAIRN_ERROR_NOT_SPD, "the preconditioner is not positive definite%s",
            system_definiteness_advice(lanczos->system));
    *length = sqrt(square);
    const double scale = square > 0 ? 1 / *length : 0;
    PARALLEL_FOR (i, size) {
        vector[i] *= scale;
        image[i] *= scale;
    }
    return CAIRN_OK;
}

/* Plain random entries excite all modes alike when B is the identity, and entries scaled by the
 * diagonal do when B is like the inverse. The start is the sum of one vector of each kind. */
Status lanczos_start(Lanczos *lanczos, uint64_t seed, Error *error) {
    const Csr *const matrix = &lanczos->system->matrix;
    TRY(team_check(system_team(lanczos->system), error));
    Random random = {seed + ((uint64_t)system_share(lanczos->system).first << 32)};
    for (Index i = 0; i < matrix->rows; i++) {
        lanczos->current[i] = random_real(&random, -1, 1);
        lanczos->next[i] = random_real(&random, -1, 1) * sqrt(fabs(csr_entry(matrix, i, i)));
    }
    TRY(normalise(lanczos, lanczos->current, lanczos->smoothed, &lanczos->beta, error));
    TRY(normalise(lanczos, lanczos->next, lanczos->smoothed, &lanczos->beta, error));
    vector_combine(matrix->rows, 0.75, lanczos->next, 1, lanczos->current);
    vector_zero(matrix->rows, lanczos->previous);
    return normalise(lanczos, lanczos->current, lanczos->smoothed, &lanczos->beta, error);
}

Status lanczos_step(Lanczos *lanczos, double *alpha, Error *error) {
    TRY(stop_flag_check(error));
    TRY(team_check(system_team(lanczos->system), error));
    double *const spare = lanczos->previous;
    double *const next = lanczos->next;
    const double diagonal = operator_apply_dot(&lanczos->matrix, lanczos->smoothed, next);
    PARALLEL_FOR (i, lanczos->matrix.size) {
        next[i] -= diagonal * lanczos->current[i] + lanczos->beta * spare[i];
    }
    *alpha = diagonal;
    lanczos->previous = lanczos->current;
    lanczos->current = next;
    lanczos->next = spare;
    return normalise(lanczos, next, lanczos->smoothed, &lanczos->beta, error);
}

Status lanczos_lock(Lanczos *lanczos, uint64_t seed, const double *weights, int steps,
                    double *value, Error *error) {
    const Index size = lanczos->matrix.size;
    double *const pair = locked_pair(lanczos, lanczos->locked_count);
    double unused = 0;
    vector_zero(size, pair);
    TRY(lanczos_start(lanczos, seed, error));
    for (int step = 0; step < steps; step++) {
        if (step > 0) {
            TRY(lanczos_step(lanczos, &unused, error));
        }
        vector_combine(size, weights[step], lanczos->current, 1, pair);
    }
    TRY(normalise(lanczos, pair, pair + size, &unused, error));
    *value = operator_apply_dot(&lanczos->matrix, pair + size, lanczos->next);
    lanczos->locked_count++;
    return CAIRN_OK;
}

void lanczos_read_mode(const Lanczos *lanczos, int number, double *mode) {
    const Index size = lanczos->matrix.size;
    const double *const image = locked_pair(lanczos, number) + size;
    double largest = 0;
    for (Index i = 0; i < size; i++) {
        largest = MAX(largest, fabs(image[i]));
    }
    largest = team_max(lanczos->matrix.team, largest);
    vector_combine(size, largest > 0 ? 1 / largest : 0, image, 0, mode);
}
