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

/* For each fine unknown, 1 + the component of the coarse matrix that it draws on, or 0. */
static Status find_parts(Pool *pool, const NullSpace *fine, const Transfer *transfer,
                         const System *coarse, Index *count, double **part, Error *error) {
    SCRATCH_POOL(scratch);
    Components components;
    TRY(components_find(&scratch, &coarse->matrix, coarse->border, 0, NULL, &components, error));
    *count = components.count;
    double *values = NULL;
    double *weights = NULL;
    ALLOCATE(&scratch, values, coarse->matrix.rows);
    ALLOCATE_ZEROED(&scratch, weights, fine->size);
    ALLOCATE_ZEROED(pool, *part, fine->size);
    TRY(team_check(fine->team, error));
    for (int pass = 0; pass < 2; pass++) {
        for (Index j = 0; j < coarse->matrix.rows; j++) {
            values[j] = pass * components.of_row[j] + 1;
        }
        transfer->spread(transfer->state, values, pass == 0 ? weights : *part);
    }
    for (Index i = 0; i < fine->size; i++) {
        const double mean = round((*part)[i] / weights[i]);
        (*part)[i] = mean >= 1 && mean <= components.count ? mean : 0;
    }
    return CAIRN_OK;
}

/* Bodies of a discontinuous space that touch in a vertex are one body of the continuous space below
 * it, which floats only if all of them do. This replaces their vectors by that one, or by none. */
static Status join_bodies(Pool *pool, const Transfer *transfer, const System *coarse,
                          NullSpace *null_space, Error *error) {
    const NullSpace fine = *null_space;
    bool is_one_body = fine.count == 1;
    for (Index i = 0; i < fine.size && is_one_body; i++) {
        is_one_body = fine.vector_of[i] == 0;
    }
    TRY(team_check(fine.team, error));
    if (team_max(fine.team, !is_one_body) == 0) {
        return CAIRN_OK;
    }
    Index parts = 0;
    double *part = NULL;
    double *known = NULL;
    TRY(find_parts(pool, &fine, transfer, coarse, &parts, &part, error));
    ALLOCATE_ZEROED(pool, known, 2 * fine.count + parts + 1);
    ALLOCATE(pool, null_space->vector_of, fine.size);
    ALLOCATE(pool, null_space->entry, fine.size);
    TRY(team_check(fine.team, error));
    double *const part_of_body = known;
    double *const sample = known + fine.count;
    double *const is_held = known + 2 * fine.count;
    for (Index i = 0; i < fine.size; i++) {
        const Index b = fine.vector_of[i];
        if (b == NO_INDEX) {
            is_held[(Index)part[i]] = 1;
        } else {
            part_of_body[b] = MAX(part_of_body[b], part[i]);
            sample[b] = MAX(sample[b], fabs(fine.entry[i]));
        }
    }
    team_reduce(fine.team, REDUCE_MAX, 2 * fine.count + parts + 1, known);
    null_space->count = parts;
    for (Index i = 0; i < fine.size; i++) {
        const Index b = fine.vector_of[i];
        const bool floats = b != NO_INDEX && is_held[(Index)part_of_body[b]] == 0;
        null_space->vector_of[i] = floats ? (Index)part_of_body[b] - 1 : NO_INDEX;
        null_space->entry[i] = floats ? fine.entry[i] / sample[b] : 0;
    }
    return CAIRN_OK;
}

Status coarse_null_space_find(Pool *pool, const System *fine, const Transfer *transfer,
                              System *coarse, Error *error) {
    if (fine->null_space.count == 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    System joined = *fine;
    TRY(join_bodies(&scratch, transfer, coarse, &joined.null_space, error));
    const Index count = joined.null_space.count;
    Bodies bodies;
    NullSpace found = {.size = coarse->matrix.rows, .team = fine->null_space.team};
    ALLOCATE_ZEROED(&scratch, bodies.sample, count);
    ALLOCATE_ZEROED(&scratch, bodies.diagonal, count);
    ALLOCATE_ZEROED(&scratch, bodies.lost, count);
    ALLOCATE_ZEROED(&scratch, bodies.coarse_unknowns, count);
    ALLOCATE(&scratch, bodies.number, count);
    ALLOCATE(pool, found.vector_of, found.size);
    ALLOCATE(pool, found.entry, found.size);
    TRY(assign_bodies(&joined.null_space, transfer, &found, error));
    TRY(check_bodies(&joined, transfer, &found, &bodies, error));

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
