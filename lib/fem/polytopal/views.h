/* A flat of a side, as the polytope of one of its cells sees it. */
#ifndef CAIRN_FEM_POLYTOPAL_VIEWS_H
#define CAIRN_FEM_POLYTOPAL_VIEWS_H

#include "fem/polytopal/polytope.h"

enum { MAX_FLAT_POINTS = 16 };

typedef struct {
    Index polytope;
    double steepness; /* the reciprocal of its thickness along the normal */
    Point y[MAX_FLAT_POINTS];
    bool varies;                     /* otherwise only the first of each of these is set: */
    Point conormal[MAX_FLAT_POINTS]; /* kappa n, as a direction in y */
    double kappa[MAX_FLAT_POINTS];   /* n' kappa n */
} View;

/* The rule for the terms of a side: the given one unless kappa varies. On the boundary it is then
 * that of the data, so that an exact solution meets both alike. */
const Rule *side_rule(const Space *space, const Side *side, const Rule *plain);

/* At the points of the rule, from the side's own cell or from the one `across` it. */
Status view_flat(const Space *space, const Side *side, bool across, const Flat *flat,
                 const Rule *rule, View *view, Error *error);

/* Whether the side belongs to one of these polytopes. */
static inline bool side_touches(const Space *space, const Side *side, Range polytopes) {
    return range_contains(polytopes, space->polytope_of[side->cell]) ||
           (side->other != NO_INDEX && range_contains(polytopes, space->polytope_of[side->other]));
}

static inline int side_cell_count(const Side *side) {
    return side->other != NO_INDEX ? 2 : 1;
}

#endif
