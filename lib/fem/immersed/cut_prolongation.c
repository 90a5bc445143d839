/* An immersed nodal function differs from the plain one only on cut edges and inside cut cells. */
#include "fem/immersed/cut_prolongation.h"

#include "fem/assembly/correction.h"
#include "fem/immersed/cut_basis.h"

/* Adds a share of that difference at a point of a cell to one row. */
static void add_difference(const Space *coarse, const CutCell *cell, const double point[2],
                           double share, Index row, Correction *correction) {
    int piece = 0;
    for (int k = 0; k < cell->chord_count; k++) {
        piece = chord_distance(&cell->chords[k], point) > 0 ? k + 1 : piece;
    }
    Basis immersed;
    Basis plain;
    Index unknowns[MAX_CELL_NODES];
    cut_basis_evaluate(coarse, cell, piece, point, &immersed);
    element_types[coarse->element].evaluate(2, (const double[3]){point[0], point[1], 0}, &plain);
    space_cell_unknowns(coarse, cell->number, unknowns);
    for (int j = 0; j < coarse->cell_nodes; j++) {
        correction_add(correction, row, unknowns[j], share * (immersed.value[j] - plain.value[j]));
    }
}

/* The unknown of the next level that lies midway between two corners of a cell. */
static Index unknown_between(const Space *coarse, const Space *fine, const CutCell *cell, int a,
                             int b) {
    const Index width = coarse->mesh->grid->cells[0] + 1;
    const Index x = cell->vertex[a] % width + cell->vertex[b] % width;
    const Index y = cell->vertex[a] / width + cell->vertex[b] / width;
    return space_node_unknown(fine, y * (2 * width - 1) + x);
}

static void add_cell(const Space *coarse, const Space *fine, const CutCell *cell,
                     Correction *correction) {
    const bool nested = coarse->level < fine->level;
    for (int s = 0; s < cell->corner_count; s++) {
        const CutSide *const side = &cell->sides[s];
        if (!side->cut) {
            continue;
        }
        const double share = side->patch == NO_INDEX ? 0.5 : 1;
        double point[2];
        cut_side_point(cell, side, nested ? 0.5 : side->crossing, point);
        if (nested) {
            add_difference(coarse, cell, point, share,
                           unknown_between(coarse, fine, cell, side->ends[0], side->ends[1]),
                           correction);
        } else { /* the difference is a hat, whose mean is half its peak */
            Index edges[MAX_CELL_NODES];
            space_cell_unknowns(fine, cell->number, edges);
            add_difference(coarse, cell, point, share / 2, edges[s], correction);
        }
    }
    if (nested && cell->corner_count == 4) {
        add_difference(coarse, cell, (const double[2]){0.5, 0.5}, 1,
                       unknown_between(coarse, fine, cell, 0, 2), correction);
    }
}

Status prolongation_add_kinks(Pool *pool, const Space *coarse, const Space *fine, Csr *prolongation,
                              Error *error) {
    SCRATCH_POOL(scratch);
    const Cuts *const cuts = coarse->cuts;
    Correction correction = {.pool = &scratch};
    TRY(correction_reserve(&correction, (Offset)cuts->count * (CUT_NODES + 1) * CUT_NODES, error));
    for (Index place = 0; place < cuts->count; place++) {
        add_cell(coarse, fine, &cuts->cells[place], &correction);
    }
    return correction_apply(pool, &correction, false, prolongation, error);
}
