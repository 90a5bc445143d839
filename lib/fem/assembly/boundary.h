/* Boundary data. */
#ifndef CAIRN_FEM_ASSEMBLY_BOUNDARY_H
#define CAIRN_FEM_ASSEMBLY_BOUNDARY_H

#include "fem/space/space.h"

/* Whether the space eliminates nodes whose values may not be 0. */
bool boundary_has_node_values(const Space *space);

/* A value for each node: the Dirichlet data where it is eliminated, and 0 elsewhere. Gives NULL if
 * all would be 0. */
Status boundary_node_values(Pool *pool, const Space *space, double **values, Error *error);

/* The first cell after this one, or after NO_INDEX, in which those values are not all 0, and its
 * nodes; or NO_INDEX. */
Index boundary_next_cell(const Space *space, const double *values, Index cell,
                         Index nodes[MAX_CELL_NODES]);

/* What the condition on a facet adds to the form, for all nodes of its cell: alpha u v and g v, or
 * the terms by which DG imposes a Dirichlet value. */
typedef struct {
    double matrix[MAX_CELL_NODES * MAX_CELL_NODES];
    double load[MAX_CELL_NODES];
} FacetForm;

/* False if the facet has no flux, or its nodes are eliminated. */
bool boundary_has_form(const Space *space, const BoundaryFacet *facet);

Status boundary_facet_form(const Space *space, const BoundaryFacet *facet, FacetForm *form,
                           Error *error);

/* Adds the Robin terms to a matrix that the pool owns. */
Status boundary_add_robin(Pool *pool, const Space *space, Csr *matrix, Error *error);

/* Adds what the data of all conditions contribute to the right-hand side. */
Status boundary_add_load(const Space *space, double *rhs, Error *error);

#endif
