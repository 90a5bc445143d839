#include "agglom/amg/matrix/adaptive.h"

#include "agglom/amg/matrix/candidate.h"
#include "core/random.h"
#include "linalg/kernels/kernel.h"
#include "linalg/vector.h"

#include <math.h>

/* No entry of an improved vector falls below this share of the largest. */
static const double least_share = 1e-12;

enum { PROBING_STEPS = 6, LEARNING_STEPS = 10, INVERSE_STEPS = 2, SETTLING_SWEEPS = 2 };

/* Runs x -= B A x from a seeded start, and gives the last step's reduction of the energy norm. The
 * known null vectors are kept out, and x ends with a largest entry of 1. */
static Status find_slow_error(const System *system, const Preconditioner *preconditioner, int seed,
                              int steps, double *x, double *factor, Error *error) {
    SCRATCH_POOL(scratch);
    Team *const team = system_team(system);
    const Index rows = system->matrix.rows;
    double *image = NULL;
    double *step = NULL;
    double *amounts = NULL;
    ALLOCATE(&scratch, image, rows);
    ALLOCATE(&scratch, step, rows);
    ALLOCATE(&scratch, amounts, system->null_space.count);
    Random random = {(uint64_t)seed + ((uint64_t)system_share(system).first << 32)};
    for (Index i = 0; i < rows; i++) {
        image[i] = random_real(&random, -1, 1) * sqrt(fabs(csr_entry(&system->matrix, i, i)));
    }
    TRY(team_check(team, error));
    /* A solve for a random load leans towards low energy from the start. */
    null_space_project(&system->null_space, image, amounts);
    operator_apply(&preconditioner->inverse, image, x);
    double energy[2] = {0};
    for (int k = 0; k <= steps; k++) {
        null_space_project(&system->null_space, x, amounts);
        operator_apply(&preconditioner->product, x, image);
        energy[0] = energy[1];
        energy[1] = team_sum(team, vector_dot(rows, x, image));
        if (k < steps) {
            operator_apply(&preconditioner->inverse, image, step);
            vector_combine(rows, -1, step, 1, x);
        }
    }
    *factor = energy[0] > 0 && energy[1] > 0 ? sqrt(energy[1] / energy[0]) : 0;
    double largest = 0;
    for (Index i = 0; i < rows; i++) {
        largest = MAX(largest, fabs(x[i]));
    }
    largest = team_max(team, largest);
    for (Index i = 0; i < rows; i++) {
        x[i] = isnormal(largest) ? x[i] / largest : 0;
    }
    return CAIRN_OK;
}

/* A step of inverse iteration on a positive vector: v = |B D v|, with D^1/2 v at most 1. */
static Status iterate_inverse(const System *system, const Preconditioner *preconditioner, double *v,
                              Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = system->matrix.rows;
    double *root = NULL;
    double *load = NULL;
    double *next = NULL;
    ALLOCATE(&scratch, root, rows);
    ALLOCATE(&scratch, load, rows);
    ALLOCATE(&scratch, next, rows);
    for (Index i = 0; i < rows; i++) {
        root[i] = sqrt(fabs(csr_entry(&system->matrix, i, i)));
        load[i] = root[i] * root[i] * v[i];
    }
    TRY(team_check(system_team(system), error));
    operator_apply(&preconditioner->inverse, load, next);
    double largest = 0;
    for (Index i = 0; i < rows; i++) {
        largest = MAX(largest, root[i] * fabs(next[i]));
    }
    largest = team_max(system_team(system), largest);
    for (Index i = 0; i < rows && isnormal(largest); i++) {
        v[i] = MAX(fabs(next[i]) / largest, least_share / root[i]);
    }
    return CAIRN_OK;
}

/* A body has so many rotations. The slow errors only resemble them, so one more is taken. */
static Status add_vectors(Pool *pool, const System *system, const Preconditioner *trial,
                          Nodes *nodes, Error *error) {
    const Offset rows = system->matrix.rows;
    const int rotations = nodes->size * (nodes->size - 1) / 2;
    const int count = MIN(MAX_BLOCK_SIZE, nodes->vector_count + rotations + 1);
    double *vectors = NULL;
    ALLOCATE(pool, vectors, rows * count);
    for (int v = 0; v < count; v++) {
        double factor = 0;
        if (v < nodes->vector_count) {
            vector_copy((Index)rows, nodes->vectors + v * rows, vectors + v * rows);
        } else {
            TRY(find_slow_error(system, trial, v, LEARNING_STEPS, vectors + v * rows, &factor,
                                error));
        }
    }
    nodes->vectors = vectors;
    nodes->vector_count = count;
    return CAIRN_OK;
}

static Status improve_candidate(const System *system, const Preconditioner *trial,
                                double *candidate, Error *error) {
    SCRATCH_POOL(scratch);
    Csr seen;
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    for (int k = 0; k < INVERSE_STEPS; k++) {
        TRY(iterate_inverse(system, trial, candidate, error));
    }
    border_extend(system->border, system->matrix.rows, candidate);
    candidate_relax(system, &seen, SETTLING_SWEEPS, candidate);
    return CAIRN_OK;
}

Status adaptive_probe(const System *system, const Preconditioner *trial, double *factor,
                      Error *error) {
    SCRATCH_POOL(scratch);
    double *slow = NULL;
    ALLOCATE(&scratch, slow, system->matrix.rows);
    return find_slow_error(system, trial, 0, PROBING_STEPS, slow, factor, error);
}

Status adaptive_improve(Pool *pool, const System *system, const Preconditioner *trial,
                        Smooth *smooth, Error *error) {
    return smooth->candidate != NULL ? improve_candidate(system, trial, smooth->candidate, error)
                                     : add_vectors(pool, system, trial, &smooth->nodes, error);
}
