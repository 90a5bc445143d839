/* The form of a space, but for its Robin walls, as a sum of small semidefinite matrices: one for
 * each cell, and the penalty of each face that has DG terms. */
#ifndef CAIRN_AGGLOM_AMG_ELEMENT_MATRICES_H
#define CAIRN_AGGLOM_AMG_ELEMENT_MATRICES_H

#include "fem/assembly/face_form.h"
#include "system/system.h"

/* In place of a row: another rank's unknown. A Dirichlet node has NO_INDEX. */
enum { GHOST_ROW = -2 };

typedef struct {
    Index cell;
    Index other; /* NO_INDEX on the boundary */
    int side;
} PenalisedFace;

/* The cells come first, then the faces. */
typedef struct {
    const Space *space;
    Index count;
    Index cell_count;
    Index *cells;
    Offset *start; /* count + 1 */
    Index *row;    /* of each node of each element; a face may list one twice */
    PenalisedFace *faces;
} Elements;

/* Those that touch a wanted row. `system` must have the space that its matrix belongs to. */
Status elements_create(Pool *pool, const System *system, const bool *is_wanted, Elements *elements,
                       Error *error);

static inline int elements_size(const Elements *elements, Index element) {
    return (int)(elements->start[element + 1] - elements->start[element]);
}

/* By rows, for at most MAX_FACE_NODES nodes. Ghosts are eliminated, so the edge of a rank's part
 * is free; ignore their rows and columns. Safe from several threads. */
Status elements_matrix(const Elements *elements, Index element, double *matrix, Error *error);

#endif
