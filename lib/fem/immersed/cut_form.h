/* The terms on the cut edges,
 *     - {kappa grad u . n} [v] - {kappa grad v . n} [u] + penalty,
 * without which the jumps of the basis there cost half an order (Lin, Lin and Zhang). */
#ifndef CAIRN_FEM_IMMERSED_CUT_FORM_H
#define CAIRN_FEM_IMMERSED_CUT_FORM_H

#include "fem/immersed/cut.h"

enum { EDGE_NODES = 2 * CUT_NODES };

/* A cut edge, as a side of two cells, or of one on the Dirichlet boundary. */
typedef struct {
    int count;
    const CutCell *cell[2];
    int side[2];
} CutEdge;

/* The matrix on the nodes of one cell after the other. On the boundary the Dirichlet data take the
 * place of the second cell, as one more node with the value 1. */
Status cut_edge_form(const Space *space, const CutEdge *edge, double matrix[EDGE_NODES][EDGE_NODES],
                     Error *error);

#endif
