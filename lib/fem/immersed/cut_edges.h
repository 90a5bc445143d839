#ifndef CAIRN_FEM_IMMERSED_CUT_EDGES_H
#define CAIRN_FEM_IMMERSED_CUT_EDGES_H

#include "fem/assembly/correction.h"
#include "fem/immersed/cut_form.h"

/* The terms on one cut edge. On the boundary the last node is NO_INDEX, and has the value 1. */
typedef struct {
    int count;
    Index nodes[EDGE_NODES];
    Index patch; /* NO_INDEX inside the box */
    double matrix[EDGE_NODES][EDGE_NODES];
} EdgeForm;

typedef void EdgeVisitor(void *context, const EdgeForm *edge);

/* Goes through the edges that have terms. */
Status cut_edges_visit(const Space *space, EdgeVisitor *visit, void *context, Error *error);

/* Adds the terms of all cut edges to the lower triangle, and to `rhs` unless that is NULL. */
Status cut_edges_add(const Space *space, Correction *lower, double *rhs, Error *error);

#endif
