/* The DG terms on the sides of polytopes:
 *     - {kappa grad u . n} [v] + sign {kappa grad v . n} [u] + penalty [u] [v]. */
#ifndef CAIRN_FEM_POLYTOPAL_TRACES_H
#define CAIRN_FEM_POLYTOPAL_TRACES_H

#include "fem/polytopal/views.h"

/* The matrix of a side has the rows of its cell's polytope, and then those of the other one. A row
 * has the columns of either, each filled up to a multiple of four with values of no meaning. */
enum { MAX_SIDE_ENTRIES = 2 * MAX_CELL_NODES * 2 * (MAX_CELL_NODES + 3) };

static inline int padded_size(int nodes) {
    return (nodes + 3) / 4 * 4;
}

/* Adds to such a matrix. For a symmetric form, the terms are its sum with its transpose. */
Status traces_add_side(const Space *space, const Side *side, double *matrix, Error *error);

/* Entry (i, j) of the terms between two of the side's polytopes. */
static inline double side_entry(int nodes, bool symmetric, const double *matrix, int top, int left,
                                int i, int j) {
    const int width = padded_size(nodes);
    const double entry = matrix[((top * nodes + i) * 2 + left) * width + j];
    return symmetric ? entry + matrix[((left * nodes + j) * 2 + top) * width + i] : entry;
}

/* load += the terms of the Dirichlet data. */
Status traces_add_dirichlet_load(const Space *space, const Side *side, const Condition *condition,
                                 double *load, Error *error);

static inline double dg_form_sign(const Space *space) {
    const DgForm form = space->problem->dg.form;
    return form == FORM_SIPG ? -1 : form == FORM_IIPG ? 0 : 1;
}

static inline bool form_is_symmetric(const Space *space) {
    return space->cell_nodes == 1 || space->problem->dg.form == FORM_SIPG;
}

#endif
