#include "agglom/amg/matrix/dg_twins.h"

#include "agglom/amg/smoothed_prolongation.h"
#include "core/disjoint_sets.h"

/* A twin's entry reaches this share of the most negative one between the two cells. */
static const double least_tie = 0.15;

/* Fewer unknowns than this share are no continuous space: the mean vertex has some 23 tetrahedra.
 */
static const double fewest_groups = 0.025;

/* The row's most negative entry in the columns of one cell. */
static Offset strongest_in(const Csr *matrix, Index row, Index cell, int size) {
    Offset best = -1;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        if (matrix->column[k] / size == cell &&
            matrix->value[k] < (best < 0 ? 0 : matrix->value[best])) {
            best = k;
        }
    }
    return best;
}

static void join_across_face(const Csr *matrix, Index cell, Index other, int size, Index *parent) {
    Offset tie[LARGEST_CELL];
    double strongest = 0;
    for (int i = 0; i < size; i++) {
        tie[i] = strongest_in(matrix, cell * size + i, other, size);
        strongest = tie[i] >= 0 ? MIN(strongest, matrix->value[tie[i]]) : strongest;
    }
    for (int i = 0; i < size; i++) {
        if (tie[i] >= 0 && matrix->value[tie[i]] < least_tie * strongest) {
            const Index twin = matrix->column[tie[i]];
            const Offset back = strongest_in(matrix, twin, cell, size);
            if (back >= 0 && matrix->column[back] == cell * size + i) {
                sets_join(parent, cell * size + i, twin);
            }
        }
    }
}

Status twins_add_level(Hierarchy *hierarchy, int cell_size, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = &hierarchy->coarsest;
    const Csr *const matrix = &system->matrix;
    const Index cells = matrix->rows / cell_size;
    Aggregates groups;
    Index *last_met = NULL; /* by each cell, from 1 */
    ALLOCATE(&scratch, groups.label, matrix->rows);
    ALLOCATE_ZEROED(&scratch, last_met, cells);
    sets_reset(groups.label, matrix->rows);
    for (Index cell = 0; cell < cells; cell++) {
        const Offset end = matrix->row_start[(cell + 1) * cell_size];
        for (Offset k = matrix->row_start[cell * cell_size]; k < end; k++) {
            const Index other = matrix->column[k] / cell_size;
            if (other < cell && last_met[other] != cell + 1) {
                last_met[other] = cell + 1;
                join_across_face(matrix, cell, other, cell_size, groups.label);
            }
        }
    }
    groups.count = sets_number(groups.label, matrix->rows);
    TRY(team_check(system_team(system), error));
    const double kept =
        team_sum(system_team(system), groups.count) / (double)system_share(system).total;
    if (kept < fewest_groups || kept > 0.9) {
        return CAIRN_OK;
    }
    TRY(hierarchy_label(hierarchy, "simpler space", groups.label, 1, error));
    Coarsening coarsening = {0};
    TRY(smoothed_prolongation(&scratch, matrix, &groups,
                              &(ProlongationRule){.smoothing = SMOOTHING_NONE},
                              &coarsening.prolongation, error));
    return hierarchy_add(hierarchy, &coarsening, error);
}
