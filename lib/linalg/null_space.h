/* The null space of a singular matrix: constants on each floating body, or a checkerboard. */
#ifndef CAIRN_LINALG_NULL_SPACE_H
#define CAIRN_LINALG_NULL_SPACE_H

#include "linalg/csr.h"

/* Unit vectors with disjoint supports, which the matrix and its transpose both annihilate. All
 * zero means that the matrix is regular. */
typedef struct {
    Index size;
    Index count;
    Index *vector_of; /* for each unknown the vector that covers it, or NO_INDEX */
    double *entry;    /* for each unknown its entry in that vector */
} NullSpace;

/* Finds the connected components of the matrix on which `candidate` is a null vector, to
 * rounding. A NULL candidate stands for the constants. */
Status null_space_find(Pool *pool, const Csr *matrix, const double *candidate,
                       NullSpace *null_space, Error *error);

#endif
