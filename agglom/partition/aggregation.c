#include "agglom/partition/aggregation.h"

#include "core/threads.h"

#include <math.h>

/* A row whose negative entries are below this share of its diagonal needs no coarse correction. */
static const double dominance = 0.1;

static double strongest_coupling(const Csr *matrix, Index row) {
    double least = 0;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        least = MIN(least, matrix->value[k]);
    }
    return 0 - least;
}

/* Returns the end of the row's links. They first list their places in the row, so that the weak
 * entries cost only a comparison. */
SPECIALISED Offset link_row(Csr matrix, const double *strongest, double threshold, Index row,
                            Offset next, Strength strength) {
    const Index *const column = matrix.column + matrix.row_start[row];
    const double *const value = matrix.value + matrix.row_start[row];
    const Offset length = matrix.row_start[row + 1] - matrix.row_start[row];
    Link *const links = strength.links + next;
    const double bound = -threshold * strongest[row];
    Offset count = 0;
    double row_sum = 0;
    for (Offset k = 0; k < length; k++) {
        links[count].column = (Index)k;
        count += value[k] < bound;
        row_sum += value[k];
    }
    const double scale = 1 / strongest[row];
    double linked = 0;
    for (Offset k = 0; k < count; k++) {
        const Index neighbour = column[links[k].column];
        const double coupling = -value[links[k].column];
        const double direction = coupling - threshold * strongest[neighbour];
        links[k] = (Link){neighbour, (float)copysign(coupling * scale, direction)};
        linked += coupling;
    }
    const double pull = linked > 0 ? linked / (linked + MAX(row_sum, 0)) : 0;
    strength.start[row] = next;
    strength.pull[row] = pull;
    strength.count[row] = pull > dominance ? (Index)count : 0;
    return next + strength.count[row];
}

VECTORISED static void link_rows(Csr matrix, const double *strongest, double threshold, Range rows,
                                 Strength strength) {
    Offset next = matrix.row_start[rows.begin];
    for (Index i = rows.begin; i < rows.end; i++) {
        next = link_row(matrix, strongest, threshold, i, next, strength);
    }
}

Status strength_create(Pool *pool, const Csr *matrix, double threshold, Strength *strength,
                       Error *error) {
    SCRATCH_POOL(scratch);
    double *strongest = NULL;
    strength->rows = matrix->rows;
    ALLOCATE(&scratch, strongest, matrix->rows);
    ALLOCATE(pool, strength->start, matrix->rows);
    ALLOCATE(pool, strength->count, matrix->rows);
    ALLOCATE(pool, strength->links, csr_entries(matrix));
    ALLOCATE(pool, strength->pull, matrix->rows);
    PARALLEL_FOR (i, matrix->rows) {
        strongest[i] = strongest_coupling(matrix, i);
    }
    const int parts = parts_for(matrix->rows);
    FOR_EACH_PART (part, parts) {
        link_rows(*matrix, strongest, threshold, part_range(matrix->rows, parts, part), *strength);
    }
    return CAIRN_OK;
}

enum { UNDECIDED = -2 };

/* Whether the row has mutual links, and none of them leads into an aggregate. */
static inline bool is_clear(const Strength *strength, const Index *label, Index row) {
    const Link *const links = strength->links + strength->start[row];
    bool linked = false;
    for (Index k = 0; k < strength->count[row]; k++) {
        if (links[k].share > 0 && label[links[k].column] >= 0) {
            return false;
        }
        linked |= links[k].share > 0;
    }
    return linked;
}

static inline void claim_neighbours(const Strength *strength, Index *label, Index row) {
    const Link *const links = strength->links + strength->start[row];
    for (Index k = 0; k < strength->count[row]; k++) {
        if (links[k].share > 0 && label[links[k].column] == UNDECIDED) {
            label[links[k].column] = label[row];
        }
    }
}

static void plant_roots(const Strength *strength, int radius, Aggregates *aggregates) {
    Index *const label = aggregates->label;
    for (Index root = 0; root < strength->rows; root++) {
        if (label[root] != UNDECIDED || !is_clear(strength, label, root)) {
            continue;
        }
        label[root] = aggregates->count++;
        claim_neighbours(strength, label, root);
        const Link *const links = strength->links + strength->start[root];
        for (Index k = 0; radius > 1 && k < strength->count[root]; k++) {
            if (label[links[k].column] == label[root]) {
                claim_neighbours(strength, label, links[k].column);
            }
        }
    }
}

/* The aggregate at the end of the row's strongest link that ends in one; mutual links first. */
static Index nearest_aggregate(const Strength *strength, const Index *label, Index row) {
    const Link *const links = strength->links + strength->start[row];
    Index nearest = UNDECIDED;
    float best = 0;
    for (Index k = 0; k < strength->count[row]; k++) {
        const float rank = links[k].share > 0 ? 1 + links[k].share : -links[k].share;
        if (label[links[k].column] >= 0 && rank > best) {
            best = rank;
            nearest = label[links[k].column];
        }
    }
    return nearest;
}

Status aggregate_greedily(Pool *pool, const Strength *strength, int radius, Aggregates *aggregates,
                          Error *error) {
    SCRATCH_POOL(scratch);
    Aggregates cores = {0};
    ALLOCATE(&scratch, cores.label, strength->rows);
    ALLOCATE(pool, aggregates->label, strength->rows);
    PARALLEL_FOR (i, strength->rows) {
        cores.label[i] = strength->count[i] > 0 ? UNDECIDED : NO_INDEX;
    }
    plant_roots(strength, radius, &cores);

    /* Leftovers join cores only, or aggregates would grow in long chains. */
    Index *const label = aggregates->label;
    PARALLEL_FOR (i, strength->rows) {
        label[i] = cores.label[i] != UNDECIDED ? cores.label[i]
                                               : nearest_aggregate(strength, cores.label, i);
    }
    aggregates->count = cores.count;
    for (Index i = 0; i < strength->rows; i++) {
        if (label[i] == UNDECIDED) {
            const Index nearest = nearest_aggregate(strength, label, i);
            label[i] = nearest != UNDECIDED ? nearest : aggregates->count++;
        }
    }
    return CAIRN_OK;
}
