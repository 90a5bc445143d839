/* Which unknowns of a space couple. */
#ifndef CAIRN_FEM_PATTERN_H
#define CAIRN_FEM_PATTERN_H

#include "fem/space.h"

/* For each side of each cell, the cell across it if the space's functions can jump there, else
 * NO_INDEX. Gives NULL for a space with no terms on inner faces. */
Status pattern_find_jumps(Pool *pool, const Space *space, Index **across, Error *error);

/* A zero matrix with an entry for each pair of unknowns in one cell, or in two across a jump. */
Status pattern_create(Pool *pool, const Space *space, const Index *across, Csr *matrix,
                      Error *error);

/* Removes the entries of a square matrix that are zero but for rounding. */
Status pattern_drop_zeros(Pool *pool, Csr *matrix, Error *error);

#endif
