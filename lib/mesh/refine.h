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
static inline int refinement_parent_count(const Mesh *mesh) {
    return shape_is_simplex(mesh->shape) ? 2 : 1 << mesh->dim;
}

static inline int refinement_child_count(Shape shape) {
    return shape == SHAPE_PYRAMID ? 10 : 1 << shape_info(shape)->dim;
}

typedef struct {
    double cells;
    double corners; /* of all cells together */
    double vertices;
} MeshSize;

/* A low estimate for so many refinements. */
MeshSize refinement_size(const Mesh *mesh, int refinements);

/* Fails unless the rule applies to the cells of the mesh. */
Status refinement_check(const Mesh *mesh, Refinement rule, Error *error);

/* Children follow in the order of their parents. `vertex_parents` has refinement_parent_count
 * places for each fine vertex: its coarse vertices, ascending, then NO_INDEX. The labels are
 * borrowed. */
Status mesh_refine(Pool *pool, const Mesh *coarse, Refinement rule, Mesh *fine,
                   Index **vertex_parents, Error *error);

#endif
