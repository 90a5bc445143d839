/* Which unknowns of a space couple. */
#ifndef CAIRN_FEM_ASSEMBLY_PATTERN_H
#define CAIRN_FEM_ASSEMBLY_PATTERN_H

#include "fem/space/space.h"

/* For each side of each cell, the cell across it if the form has terms for the jumps there, else
 * NO_INDEX. Gives NULL for a space with no terms on inner faces. */
Status pattern_find_jumps(Pool *pool, const Space *space, Index **across, Error *error);

/* The zero matrix of a DG space, with a block for each cell and for each pair of neighbours. */
Status pattern_create_blocks(Pool *pool, const Space *space, const Index *across, Csr *matrix,
                             Error *error);

/* How many blocks precede that of `block` in the rows of a cell with these neighbours. */
static inline int pattern_block_place(const Index *others, int sides, Index cell, Index block) {
    int place = cell < block;
    for (int side = 0; side < sides; side++) {
        place += (uint32_t)others[side] < (uint32_t)block;
    }
    return place;
}

#endif
