/* Boundary data. */
#ifndef CAIRN_FEM_ASSEMBLY_BOUNDARY_H
#define CAIRN_FEM_ASSEMBLY_BOUNDARY_H

#include "fem/problem/data.h"
#include "fem/space/space.h"

/* Whether it says that there is no flux. */
bool condition_is_insulating(const Condition *condition);

/* Whether it draws u to one value, as a constant Dirichlet value or Robin wall does. */
bool condition_has_potential(const Condition *condition, double *potential);

/* Whether the space eliminates nodes whose values may not be 0. */
bool boundary_has_node_values(const Space *space);

/* A value for each node: the Dirichlet data where it is eliminated, and 0 elsewhere. Gives NULL if
 * all would be 0. */
Status boundary_node_values(Pool *pool, const Space *space, double **values, Error *error);

/* The first cell after this one, or after NO_INDEX, that has a marked node; or NO_INDEX. Only nodes
 * on a patch may be marked. */
Index boundary_next_cell(const Space *space, bool (*is_marked)(const void *marks, Index node),
                         const void *marks, Index cell);

/* Marks the nodes at which an array of doubles is not 0. */
bool boundary_has_value(const void *values, Index node);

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
