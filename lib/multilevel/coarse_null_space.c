#include "multilevel/coarse_null_space.h"

#include <math.h>

static const double reproduced = 1e-8;

/* What is known of each null vector, in arrays that the ranks can combine. */
typedef struct {
    double *sample;   /* its largest entry, in size */
    double *diagonal; /* the largest diagonal entry of its body */
    double *lost;     /* positive if the coarse level does not hold it */
    double *coarse_unknowns;
    Index *number;
} Bodies;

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
    TRY(team_check(fine->team, error));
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
                           const Bodies *bodies, Error *error) {
    SCRATCH_POOL(scratch);
    const NullSpace *const null_space = &fine->null_space;
    double *ones = NULL;
    ALLOCATE_ZEROED(&scratch, ones, null_space->size);
    TRY(team_check(null_space->team, error));
    transfer->spread(transfer->state, coarse->entry, ones);
    for (Index i = 0; i < null_space->size; i++) {
        const Index b = null_space->vector_of[i];
        if (b != NO_INDEX) {
            bodies->sample[b] = MAX(bodies->sample[b], fabs(null_space->entry[i]));
            bodies->diagonal[b] = MAX(bodies->diagonal[b], csr_entry(&fine->matrix, i, i));
        }
    }
    team_reduce(null_space->team, REDUCE_MAX, null_space->count, bodies->sample);
    team_reduce(null_space->team, REDUCE_MAX, null_space->count, bodies->diagonal);
    for (Index i = 0; i < null_space->size; i++) {
        const Index b = null_space->vector_of[i];
        if (b != NO_INDEX) {
            bodies->lost[b] +=
                fabs(ones[i] * bodies->sample[b] / null_space->entry[i] - 1) > reproduced;
        }
    }
    for (Index j = 0; j < coarse->size; j++) {
        if (coarse->vector_of[j] != NO_INDEX) {
            bodies->coarse_unknowns[coarse->vector_of[j]]++;
        }
    }
    team_reduce(null_space->team, REDUCE_SUM, null_space->count, bodies->lost);
    team_reduce(null_space->team, REDUCE_SUM, null_space->count, bodies->coarse_unknowns);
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
    const Index count = fine->null_space.count;
    Bodies bodies;
    NullSpace found = {.size = coarse->matrix.rows, .team = fine->null_space.team};
    ALLOCATE_ZEROED(&scratch, bodies.sample, count);
    ALLOCATE_ZEROED(&scratch, bodies.diagonal, count);
    ALLOCATE_ZEROED(&scratch, bodies.lost, count);
    ALLOCATE_ZEROED(&scratch, bodies.coarse_unknowns, count);
    ALLOCATE(&scratch, bodies.number, count);
    ALLOCATE(pool, found.vector_of, found.size);
    ALLOCATE(pool, found.entry, found.size);
    TRY(assign_bodies(&fine->null_space, transfer, &found, error));
    TRY(check_bodies(fine, transfer, &found, &bodies, error));

    for (Index b = 0; b < count; b++) {
        const bool kept = bodies.lost[b] == 0 && bodies.coarse_unknowns[b] > 1;
        bodies.number[b] = kept ? found.count++ : NO_INDEX;
    }
    for (Index j = 0; j < found.size; j++) {
        const Index b = found.vector_of[j];
        if (b != NO_INDEX) {
            if (bodies.lost[b] == 0 && bodies.coarse_unknowns[b] == 1) {
                set_diagonal(&coarse->matrix, j, bodies.diagonal[b]);
            }
            found.vector_of[j] = bodies.number[b];
            found.entry[j] = bodies.number[b] == NO_INDEX ? 0 : 1 / sqrt(bodies.coarse_unknowns[b]);
        }
    }
    coarse->null_space = found.count > 0 ? found : (NullSpace){0};
    return CAIRN_OK;
}
