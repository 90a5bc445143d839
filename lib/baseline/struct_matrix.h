/* The matrix of a box as a stencil in hypre's structured interface. */
#ifndef CAIRN_BASELINE_STRUCT_MATRIX_H
#define CAIRN_BASELINE_STRUCT_MATRIX_H

#include "system/system.h"

#include <HYPRE_struct_mv.h>

/* The unknowns are the vertices from `lower` to `upper`, x fastest. */
typedef struct {
    int dim;
    HYPRE_Int lower[3];
    HYPRE_Int upper[3];
    int reach; /* along how many axes at once an entry may step: 1 for the star of 5 or 7 points */
} StencilBox;

static inline Index stencil_box_side(const StencilBox *box, int axis) {
    return box->upper[axis] - box->lower[axis] + 1;
}

/* The points of the stencil with this reach. */
int stencil_points(int dim, int reach);

/* Declines a system that is no stencil on the vertices of a box. */
Status stencil_box_find(const System *system, StencilBox *box, Error *error);

/* Copies a matrix that fits the box; of a symmetric one, half. hypre must have been started. */
Status struct_matrix_create(Pool *pool, const StencilBox *box, const Csr *matrix, bool symmetric,
                            HYPRE_StructMatrix *copy, Error *error);

#endif
