/* Nested boxes round points, by recursive coordinate bisection. */
#ifndef CAIRN_GEOMETRIC_POLYTOPAL_BISECTION_H
#define CAIRN_GEOMETRIC_POLYTOPAL_BISECTION_H

#include "mesh/point.h"

typedef struct {
    Point position;
    Index number;
} Site;

/* Halves the sites `depth` times, each time across the longest axis, and reorders them. The bits of
 * box[number] tell in which half a site lay, with the last halving lowest. */
void bisect_sites(Site *sites, Index count, int depth, Index *box);

#endif
