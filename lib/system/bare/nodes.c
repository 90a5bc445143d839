#include "system/bare/nodes.h"

#include "core/random.h"

#include <math.h>

enum { SAMPLES = 200, LARGEST_EVIDENT_NODE = 6, FEWEST_BLOCKS = 8 };

/* Loose enough for entries of six digits, and for a small mass term. */
static const double vanishing = 1e-3;

typedef enum { SILENT, FOR, AGAINST } Witness;

/* In a system such as elasticity, a translation of each component alone costs nothing. So it
 * does for the lines of a very anisotropic grid, but there a row meets the one before it without
 * meeting its own component of that node. */
static Witness sums_vanish_by_component(const Csr *own, Index node, int size) {
    const Index first = node * size;
    if (node > 0 && csr_entry(own, first, first - 1) != 0 &&
        csr_find(own, first, first - size) == NULL) {
        return AGAINST;
    }
    bool is_silent = true;
    for (Index row = node * size; row < (node + 1) * size; row++) {
        double sums[LARGEST_EVIDENT_NODE] = {0};
        double magnitude = 0;
        double across = 0;
        for (Offset k = own->row_start[row]; k < own->row_start[row + 1]; k++) {
            sums[own->column[k] % size] += own->value[k];
            magnitude += fabs(own->value[k]);
            across += own->column[k] % size != row % size ? fabs(own->value[k]) : 0;
        }
        is_silent &= across <= 20 * vanishing * magnitude;
        for (int c = 0; c < size && magnitude > 1.001 * fabs(csr_entry(own, row, row)); c++) {
            if (fabs(sums[c]) > vanishing * magnitude) {
                return AGAINST;
            }
        }
    }
    return is_silent ? SILENT : FOR;
}

/* The unknowns of a DG cell are all coupled, and together to a few other cells only. Terms that
 * happen to cancel may leave a few gaps. Only an inner cell with a nodal basis speaks for it. */
static Witness is_dg_cell(const Csr *own, Index cell, int size) {
    enum { MOST_FACES = 6 };
    Index met[MOST_FACES + 1] = {cell};
    int count = 1;
    Offset inside = 0;
    double sum = 0;
    double magnitude = 0;
    for (Offset k = own->row_start[cell * size]; k < own->row_start[(cell + 1) * size]; k++) {
        const Index other = own->column[k] / size;
        int place = 0;
        while (place < count && met[place] != other) {
            place++;
        }
        if (place > MIN(MOST_FACES, size)) {
            return AGAINST;
        }
        met[place] = other;
        count = MAX(count, place + 1);
        inside += place == 0;
        sum += own->value[k];
        magnitude += fabs(own->value[k]);
    }
    if (5 * inside < 4 * size * size) {
        return AGAINST;
    }
    return count > 3 && fabs(sum) <= vanishing * magnitude ? FOR : SILENT;
}

/* Over all ranks, the share of the blocks that speak for it among those that speak. */
static double share_for(const System *system, int size, Witness ask(const Csr *, Index, int)) {
    const Csr *const own = &system->matrix;
    double votes[4] = {0, 0, 0, own->rows % size != 0};
    Random random = {1};
    for (int sample = 0; sample < SAMPLES && own->rows >= size && votes[3] == 0; sample++) {
        votes[ask(own, random_index(&random, own->rows / size), size)] += own->rows;
    }
    team_reduce(system_team(system), REDUCE_SUM, COUNT_OF(votes), votes);
    const bool may_count = votes[3] == 0 && votes[FOR] > 0 &&
                           system_share(system).total >= (GlobalIndex)FEWEST_BLOCKS * size;
    return may_count ? votes[FOR] / (votes[FOR] + votes[AGAINST]) : 0;
}

Status nodes_find_evident(System *system, Error *error) {
    Nodes *const nodes = &system->nodes;
    TRY(team_check(system_team(system), error));
    for (int size = LARGEST_EVIDENT_NODE; size > 1 && nodes->size == 0; size--) {
        nodes->size = share_for(system, size, sums_vanish_by_component) > 0.5 ? size : 0;
    }
    nodes->size = MAX(1, nodes->size);
    const bool is_scalar = nodes->size == 1 && nodes->vector_count == 0;
    /* The smallest, since two neighbours may pass for one cell. */
    for (int size = 3; size <= LARGEST_CELL && is_scalar && nodes->cell_size == 0; size++) {
        nodes->cell_size = share_for(system, size, is_dg_cell) > 0.95 ? size : 0;
    }
    return CAIRN_OK;
}
