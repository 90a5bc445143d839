#include "fem/space/custom_cells.h"

int cell_piece_count(const Space *space, Index cell) {
    return cell_is_custom(space, cell) ? space->custom->piece_count(space, cell) : 1;
}

void cell_sample_piece(const Space *space, Cell *cell, int piece, const Tabulation *table,
                       Samples *samples) {
    if (cell_is_custom(space, cell->number)) {
        cell->material = space->custom->sample_piece(space, cell->number, piece, samples);
    } else {
        cell_sample(space, cell, table, samples);
    }
}

void cell_sample_side(const Space *space, const Cell *cell, int side, Samples *samples) {
    if (cell_is_custom(space, cell->number)) {
        space->custom->sample_side(space, cell->number, side, samples);
    } else {
        int corners[MAX_FACET_CORNERS];
        cell_side_corners(space, cell, side, corners);
        cell_sample_facet(space, cell, corners, &space->rules->facet_data, samples);
    }
}
