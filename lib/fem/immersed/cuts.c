#include "fem/immersed/cuts.h"

#include "fem/immersed/cut_basis.h"
#include "fem/immersed/cut_edges.h"

enum { AREA_DEGREE = 5, LINE_DEGREE = 5 };

static int piece_count(const Space *space, Index cell) {
    return cuts_find(space, cell)->chord_count + 1;
}

static const Material *sample_piece(const Space *space, Index cell, int piece, Samples *samples) {
    const CutCell *const cut = cuts_find(space, cell);
    cut_sample_piece(space, cut, piece, samples);
    return cut_material(space, cut, piece);
}

static void sample_side(const Space *space, Index cell, int side, Samples *samples) {
    cut_sample_side(space, cuts_find(space, cell), side, samples);
}

static Status cut_crossed_cells(Pool *pool, const Space *space, Cuts *cuts, bool *is_cut,
                                Error *error) {
    const bool *const crossed = space->problem->interface->levels[space->level].crossed;
    const int pieces = box_pieces(space->mesh->shape);
    Offset capacity = 0;
    for (Index square = 0; square < space->mesh->cell_count / pieces; square++) {
        for (int piece = 0; crossed[square] && piece < pieces; piece++) {
            RESERVE(pool, cuts->cells, capacity, cuts->count + 1);
            CutCell *const cell = &cuts->cells[cuts->count++];
            cut_cell_create(space, square * pieces + piece, cell);
            is_cut[cell->number] = true;
            TRY(cut_basis_create(space, cell, error));
        }
    }
    return CAIRN_OK;
}

Status cuts_create(Pool *pool, Space *space, Error *error) {
    const Mesh *const mesh = space->mesh;
    Cuts *cuts = NULL;
    CustomCells *custom = NULL;
    bool *is_cut = NULL;
    ALLOCATE_ZEROED(pool, cuts, 1);
    ALLOCATE(pool, custom, 1);
    ALLOCATE_ZEROED(pool, is_cut, mesh->cell_count);
    rule_create(2, true, AREA_DEGREE, &cuts->area_rule);
    rule_create(1, true, LINE_DEGREE, &cuts->line_rule);
    TRY(cut_crossed_cells(pool, space, cuts, is_cut, error));
    *custom = (CustomCells){is_cut, piece_count, sample_piece, sample_side, cut_edges_add};
    space->cuts = cuts;
    space->custom = custom;
    for (Index f = 0; f < mesh->boundary_count; f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        const CutCell *const cell = cuts_find(space, facet->cell);
        if (cell != NULL) {
            cuts->cells[cell - cuts->cells].sides[facet->side].patch = facet->patch;
        }
    }
    return CAIRN_OK;
}
