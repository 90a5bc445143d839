/* Cells that the space's reference element does not describe, such as those cut by an interface.
 * Whoever supplies them gives only samples of their basis, piece by piece. Assembly, boundary data,
 * null spaces, errors and energies then treat them like any other cell. */
#ifndef CAIRN_FEM_SPACE_CUSTOM_CELLS_H
#define CAIRN_FEM_SPACE_CUSTOM_CELLS_H

#include "fem/space/cell.h"

struct Correction;

typedef struct CustomCells {
    const bool *is_custom; /* for each cell; on a box, alike within a square or cube */

    /* A piece has one material, which sampling returns, and a smooth basis. The samples hold the
     * functions of the cell's nodes, with gradients in space. */
    int (*piece_count)(const Space *space, Index cell);
    const Material *(*sample_piece)(const Space *space, Index cell, int piece, Samples *samples);
    void (*sample_side)(const Space *space, Index cell, int side, Samples *samples);

    /* Adds any symmetric terms beyond the integrals over the pieces to the lower triangle, and
     * their share of the Dirichlet data to `rhs` unless that is NULL. */
    Status (*add_terms)(const Space *space, struct Correction *lower, double *rhs, Error *error);
} CustomCells;

static inline bool cell_is_custom(const Space *space, Index cell) {
    return space->custom != NULL && space->custom->is_custom[cell];
}

/* These three serve any cell of any space. A plain cell is its own only piece. */
int cell_piece_count(const Space *space, Index cell);

/* Sets the cell's material to that of the piece. A plain cell is sampled by the table. */
void cell_sample_piece(const Space *space, Cell *cell, int piece, const Tabulation *table,
                       Samples *samples);

/* For boundary data: the weights, positions and values, but not the gradients. */
void cell_sample_side(const Space *space, const Cell *cell, int side, Samples *samples);

#endif
