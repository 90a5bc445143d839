/* The null space of a singular matrix: constants on each floating body, or a checkerboard. */
#ifndef CAIRN_LINALG_NULL_SPACE_H
#define CAIRN_LINALG_NULL_SPACE_H

#include "linalg/components.h"
#include "linalg/operator.h"

/* A sum counts as zero below this fraction of the sum of its terms' magnitudes. */
#define CANCELLED_SUM 1e-13

/* Raising the diagonal by this share makes a singular matrix regular, and hardly changes it. */
#define NULL_SPACE_SHIFT 1e-10

/* Unit vectors with disjoint supports, which the matrix or its transpose annihilates. All
 * zero means that the matrix is regular. */
typedef struct NullSpace {
    Index size;
    Index count;
    Index *vector_of; /* for each unknown the vector that covers it, or NO_INDEX */
    double *entry;    /* for each unknown its entry in that vector */
    Team *team;       /* that shares the vectors */
    bool is_lopsided; /* the transpose has others, so only a solve tells if a load is balanced */
    struct NullSpace *more; /* further vectors, orthogonal to these, on some of their supports */
} NullSpace;

/* Counts the further vectors too. */
Index null_space_dimension(const NullSpace *null_space);

/* The constants on each body that floats. Collective. */
Status null_space_of_bodies(Pool *pool, Index size, const Components *bodies, const bool *floats,
                            Team *team, NullSpace *null_space, Error *error);

/* Removes the null vectors from x. `amounts` is workspace, with room for `count`. */
void null_space_project(const NullSpace *null_space, double *x, double *amounts);

/* Replaces the operator by Q Op Q, where Q removes the null vectors. */
Status null_space_confine(Pool *pool, const NullSpace *null_space, Operator *op, Error *error);

/* A regular matrix with the same solutions for compatible right-hand sides: one diagonal entry is
 * raised for each null vector, which pins that unknown to zero. With several on a body, all are
 * raised slightly instead. A matrix that is regular already
 * is borrowed. */
Status null_space_pin(Pool *pool, const NullSpace *null_space, const Csr *matrix, Csr *pinned,
                      Error *error);

#endif
