#include "solve/coarse_null_space.h"

#include <math.h>

static const double reproduced = 1e-8;

typedef struct {
    bool lost;       /* the coarse level does not hold this null vector */
    double sample;   /* its entry at any one unknown */
    double diagonal; /* and the diagonal entry there */
    Index coarse_unknowns;
    Index number;
} Body;

/* Each coarse function lies within one body, so its weighted mean of the bodies' numbers is that
 * body's number. The weights of a function may sum to zero; such a one joins no body, and the
 * check that follows decides. */
static Status assign_bodies(const NullSpace *fine, const Transfer *transfer, NullSpace *coarse,
                            Error *error) {
    SCRATCH_POOL(scratch);
    double *values = NULL;
    double *numbers = NULL;
    ALLOCATE(&scratch, values, fine->size);
    ALLOCATE(&scratch, numbers, coarse->size);
    for (Index i = 0; i < fine->size; i++) {
        values[i] = fine->vector_of[i] + 1;
    }
    transfer->gather(transfer->state, values, numbers);
    for (Index i = 0; i < fine->size; i++) {
        values[i] = 1;
    }
    transfer->gather(transfer->state, values, coarse->entry);
    for (Index j = 0; j < coarse->size; j++) {
        const double body = round(numbers[j] / coarse->entry[j]) - 1;
        coarse->vector_of[j] = body >= 0 && body < fine->count ? (Index)body : NO_INDEX;
        coarse->entry[j] = coarse->vector_of[j] != NO_INDEX;
    }
    return CAIRN_OK;
}

static Status check_bodies(const System *fine, const Transfer *transfer, const NullSpace *coarse,
                           Body *bodies, Error *error) {
    SCRATCH_POOL(scratch);
    const NullSpace *const null_space = &fine->null_space;
    double *ones = NULL;
    ALLOCATE_ZEROED(&scratch, ones, null_space->size);
    transfer->spread(transfer->state, coarse->entry, ones);
    for (Index i = 0; i < null_space->size; i++) {
        if (null_space->vector_of[i] != NO_INDEX) {
            Body *const body = &bodies[null_space->vector_of[i]];
            if (body->sample == 0) {
                body->sample = null_space->entry[i];
                body->diagonal = csr_entry(&fine->matrix, i, i);
            }
            body->lost |= fabs(ones[i] * body->sample / null_space->entry[i] - 1) > reproduced;
        }
    }
    for (Index j = 0; j < coarse->size; j++) {
        if (coarse->vector_of[j] != NO_INDEX) {
            bodies[coarse->vector_of[j]].coarse_unknowns++;
        }
    }
    return CAIRN_OK;
}

static void set_diagonal(const Csr *matrix, Index row, double value) {
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        matrix->value[k] = matrix->column[k] == row ? value : 0;
    }
}

Status coarse_null_space_find(Pool *pool, const System *fine, const Transfer *transfer,
                              System *coarse, Error *error) {
    if (fine->null_space.count == 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Body *bodies = NULL;
    NullSpace found = {.size = coarse->matrix.rows};
    ALLOCATE_ZEROED(&scratch, bodies, fine->null_space.count);
    ALLOCATE(pool, found.vector_of, found.size);
    ALLOCATE(pool, found.entry, found.size);
    TRY(assign_bodies(&fine->null_space, transfer, &found, error));
    TRY(check_bodies(fine, transfer, &found, bodies, error));

    for (Index b = 0; b < fine->null_space.count; b++) {
        const bool kept = !bodies[b].lost && bodies[b].coarse_unknowns > 1;
        bodies[b].number = kept ? found.count++ : NO_INDEX;
    }
    for (Index j = 0; j < found.size; j++) {
        if (found.vector_of[j] != NO_INDEX) {
            const Body *const body = &bodies[found.vector_of[j]];
            if (!body->lost && body->coarse_unknowns == 1) {
                set_diagonal(&coarse->matrix, j, body->diagonal);
            }
            found.vector_of[j] = body->number;
            found.entry[j] = body->number == NO_INDEX ? 0 : 1 / sqrt(body->coarse_unknowns);
        }
    }
    coarse->null_space = found.count > 0 ? found : (NullSpace){0};
    return CAIRN_OK;
}
