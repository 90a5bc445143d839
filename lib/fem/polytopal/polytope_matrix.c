/* Each thread owns a range of polytopes and visits, in order, every side that touches them. An
 * entry is therefore the same sum for any number of threads. */
#include "core/parts.h"
#include "fem/polytopal/polytopes.h"
#include "fem/polytopal/traces.h"

#include <string.h>

typedef struct {
    const Space *space;
    const Csr *matrix;
    int parts;
} Filling;

/* The first entry of a block; its rows follow at the length of a whole row. */
static inline double *find_block(const Filling *job, Index row, Index column) {
    const Polytopes *const all = job->space->polytopes;
    const int nodes = job->space->cell_nodes;
    Offset place = 0;
    for (Offset k = all->link_start[row]; k < all->link_start[row + 1]; k++) {
        place += all->links[k] < column;
    }
    return job->matrix->value + (all->link_start[row] * nodes + place) * nodes;
}

static inline Offset row_length(const Filling *job, Index polytope) {
    const Offset *const start = job->space->polytopes->link_start;
    return (start[polytope + 1] - start[polytope]) * job->space->cell_nodes;
}

/* Sets up the rows of a polytope, with its volume terms. */
SPECIALISED void start_rows(int nodes, const Filling *job, Index polytope) {
    const Polytopes *const all = job->space->polytopes;
    const Offset length = row_length(job, polytope);
    const Offset first = all->link_start[polytope] * nodes * nodes;
    const Index *const links = all->links + all->link_start[polytope];
    double *const diagonal = find_block(job, polytope, polytope);
    memset(job->matrix->value + first, 0, length * nodes * sizeof(double));
    PRAGMA(GCC unroll 1)
    for (int i = 0; i < nodes; i++) {
        const Offset row = (Offset)polytope * nodes + i;
        Index *const column = job->matrix->column + first + i * length;
        job->matrix->row_start[row + 1] = first + (i + 1) * length;
        for (Offset k = 0; k < length / nodes; k++) {
            for (int j = 0; j < nodes; j++) {
                column[k * nodes + j] = links[k] * nodes + j;
            }
        }
        for (int j = 0; j < nodes; j++) {
            diagonal[i * length + j] = polytope_volume_term(all, row * nodes + j);
        }
    }
}

/* Adds the matrix that traces_add_side has made for `count` polytopes, and clears it. */
SPECIALISED void scatter(int nodes, int count, const Filling *job, Range own, const Index *pair,
                         double *local) {
    const bool symmetric = form_is_symmetric(job->space);
    for (int top = 0; top < count; top++) {
        const Offset length = row_length(job, pair[top]);
        for (int left = 0; left < count && range_contains(own, pair[top]); left++) {
            double *restrict const target = find_block(job, pair[top], pair[left]);
            PRAGMA(GCC unroll 1)
            for (int i = 0; i < nodes; i++) {
                for (int j = 0; j < nodes; j++) {
                    target[i * length + j] += side_entry(nodes, symmetric, local, top, left, i, j);
                }
            }
        }
    }
    memset(local, 0, (size_t)count * nodes * 2 * padded_size(nodes) * sizeof *local);
}

static inline void polytopes_of_side(const Space *space, const Side *side, Index pair[2]) {
    pair[0] = space->polytope_of[side->cell];
    pair[1] = side->other != NO_INDEX ? space->polytope_of[side->other] : NO_INDEX;
}

SPECIALISED Status fill_rows(int nodes, const Filling *job, Range own, Error *error) {
    const Space *const space = job->space;
    const Side *const end = space->polytopes->sides + space->polytopes->side_count;
    for (Index polytope = own.begin; polytope < own.end; polytope++) {
        start_rows(nodes, job, polytope);
    }
    double local[MAX_SIDE_ENTRIES] = {0};
    for (const Side *side = space->polytopes->sides; side < end; side++) {
        if (!side_touches(space, side, own)) {
            continue;
        }
        TRY(traces_add_side(space, side, local, error));
        Index pair[2];
        Index next[2] = {NO_INDEX, NO_INDEX};
        polytopes_of_side(space, side, pair);
        if (side + 1 < end) {
            polytopes_of_side(space, side + 1, next);
        }
        if (pair[0] == next[0] && pair[1] == next[1]) {
            continue;
        }
        scatter(nodes, side_cell_count(side), job, own, pair, local);
    }
    return CAIRN_OK;
}

static Status fill_part(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    const Filling *const job = context;
    const Range own = part_range(job->space->polytopes->count, job->parts, part);
    return WITH_NODES(job->space->cell_nodes, fill_rows, job, own, error);
}

Status polytopes_assemble(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    const Polytopes *const all = space->polytopes;
    const Index rows = space->unknown_count;
    const Offset entries = all->link_start[all->count] * space->cell_nodes * space->cell_nodes;
    TRY(csr_allocate(pool, rows, rows, entries, matrix, error));
    if (rhs != NULL) {
        memcpy(rhs, all->load, rows * sizeof *rhs);
    }
    Filling job = {space, matrix, parts_for(all->side_count)};
    return parts_run(&scratch, job.parts, fill_part, &job, error);
}

Status polytopes_side_matrix(const Space *space, Index cell, int side, double *matrix,
                             Error *error) {
    const int nodes = space->cell_nodes;
    const Side outer = pieces_side(space->polytopes->pieces, cell, side, NO_INDEX);
    double local[MAX_SIDE_ENTRIES] = {0};
    const Status status = traces_add_side(space, &outer, local, error);
    for (int k = 0; k < nodes * nodes; k++) {
        matrix[k] = side_entry(nodes, form_is_symmetric(space), local, 0, 0, k / nodes, k % nodes);
    }
    return status;
}
