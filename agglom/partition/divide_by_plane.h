/* Coordinate bisection (Berger and Bokhari), with each cut moved to where the cells allow a clean
 * one. On a structured grid every piece is then a box. */
#ifndef CAIRN_AGGLOM_PARTITION_DIVIDE_BY_PLANE_H
#define CAIRN_AGGLOM_PARTITION_DIVIDE_BY_PLANE_H

#include "agglom/partition/divide.h"
#include "agglom/partition/geometry.h"

/* Bisects `graph`, whose nodes are these `nodes` of the geometry, for `parts` equal parts to be
 * shared between the connected halves. Returns false if no plane gives an even cut. */
bool divide_by_plane(const Geometry *geometry, const Index *nodes, const Graph *graph, Index parts,
                     const DivideWork *work, Index *group);

#endif
