/* The shape, the basis and the volume integrals of each polytope. */
#ifndef CAIRN_FEM_POLYTOPAL_INTERIORS_H
#define CAIRN_FEM_POLYTOPAL_INTERIORS_H

#include "fem/polytopal/polytope.h"

/* The cells, or the finer polytopes, that make up each polytope, ascending. */
typedef struct {
    Index *start;
    Index *item;
} Contents;

/* Kappa at some points of a cell; with a count of 1, one that does not vary needs no point. */
static inline Status kappa_at(const Space *space, Index cell, const Material *material, int count,
                              const Point *points, Tensor *values, Error *error) {
    if (!material->kappa.varies && material->kappa.kind == KAPPA_SCALAR) {
        const double value = material->kappa.entry[0].constant;
        *values = (Tensor){{value, value, space->mesh->dim == 3 ? value : 0}};
        return CAIRN_OK;
    }
    return kappa_in_cell(space->problem, space->level, cell, material, count, points->x, values,
                         error);
}

static inline const Material *material_of_cell(const Space *space, Index cell) {
    return &space->problem->data->materials[mesh_cell_region(space->mesh, cell)];
}

/* By quadrature on the pieces of the cells. The blocks must be zero. */
Status interiors_integrate(const Space *space, const Contents *cells, Polytopes *polytopes,
                           Error *error);

/* The same from finer polytopes, with no look at a cell. `transfers` gets a block for each of
 * those, whose entry (i, j) is how much of its function i is in the coarse function j. */
Status interiors_join(int nodes, const Polytopes *fine, const Contents *children, Polytopes *coarse,
                      double *transfers, Error *error);

/* Names a polytope in a message, by its first cell. */
Status polytope_fault(const Space *space, Index polytope, const char *fault, Error *error);

#endif
