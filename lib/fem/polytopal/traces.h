/* The DG terms on the sides of polytopes:
 *     - {kappa grad u . n} [v] + sign {kappa grad v . n} [u] + penalty [u] [v].
 *
 * With h the thickness of a polytope along n and k = n' kappa n, its trace bound is a number that
 * the integral of (kappa grad v . n)^2 h / k over its sides never exceeds, relative to the energy
 * of v inside it. A penalty above the sum of weight^2 bound k / h over the two polytopes of a side
 * then makes the form definite, whatever their shapes. As with that of Cangiani, Georgoulis and
 * Houston, the size of the side itself does not enter. */
#ifndef CAIRN_FEM_POLYTOPAL_TRACES_H
#define CAIRN_FEM_POLYTOPAL_TRACES_H

#include "fem/polytopal/polytope.h"

enum { MAX_SIDE_BLOCK = 4 * MAX_BLOCK };

/* Finds the trace bound of each polytope from a small eigenproblem. */
Status traces_bound(const Space *space, Error *error);

/* Adds the terms of a side to a matrix on the unknowns of its cell's polytope, followed by those of
 * the other one if there is one. For a symmetric form, it adds a matrix that gives the terms once
 * its transpose is added too. */
Status traces_add_side(const Space *space, const Side *side, double *matrix, Error *error);

/* load += the terms of the Dirichlet data. */
Status traces_add_dirichlet_load(const Space *space, const Side *side, const Condition *condition,
                                 double *load, Error *error);

/* Whether the side belongs to one of these polytopes. */
static inline bool side_touches(const Space *space, const Side *side, Range polytopes) {
    return range_contains(polytopes, space->polytope_of[side->cell]) ||
           (side->other != NO_INDEX && range_contains(polytopes, space->polytope_of[side->other]));
}

static inline double dg_form_sign(const Space *space) {
    const DgForm form = space->problem->dg.form;
    return form == FORM_SIPG ? -1 : form == FORM_IIPG ? 0 : 1;
}

static inline bool form_is_symmetric(const Space *space) {
    return space->cell_nodes == 1 || space->problem->dg.form == FORM_SIPG;
}

#endif
