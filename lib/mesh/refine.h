/* One uniform refinement, with stored cells and vertices. */
#ifndef CAIRN_MESH_REFINE_H
#define CAIRN_MESH_REFINE_H

#include "mesh/mesh.h"

/* Vertices are numbered as they first appear in the cells, except by the last rule. */
typedef enum {
    REFINEMENT_RED,
    REFINEMENT_BISECTION,       /* simplices: dim rounds of bisection at the longest edge */
    REFINEMENT_NESTED_BISECTION /* the same cells, but old vertices keep their numbers */
} Refinement;

/* Each fine vertex is the mean of at most so many coarse ones. */
static inline int refinement_parent_count(Shape shape) {
    return shape_is_simplex(shape) ? 2 : shape_info(shape)->corner_count;
}

/* Fails unless the rule applies to the cells of the mesh. */
Status refinement_check(const Mesh *mesh, Refinement rule, Error *error);

/* The children of cell c are 2^dim c onwards. `vertex_parents` has refinement_parent_count places
 * for each fine vertex: its coarse vertices, ascending, then NO_INDEX. The labels are borrowed. */
Status mesh_refine(Pool *pool, const Mesh *coarse, Refinement rule, Mesh *fine,
                   Index **vertex_parents, Error *error);

#endif
