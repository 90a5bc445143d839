/* The boundary of one agglomerate at a time, and the lengths that follow from it. */
#ifndef CAIRN_AGGLOM_SHAPE_OUTLINE_H
#define CAIRN_AGGLOM_SHAPE_OUTLINE_H

#include "agglom/partition/cell_graph.h"
#include "agglom/shape/facet.h"

typedef struct {
    Facet facet; /* facing outward */
    Index cell;
    int side;
    Index outside; /* the agglomerate beyond it, or NO_INDEX */
    double reach;  /* from its centre to its farthest corner */
} OutlineFacet;

typedef struct {
    const CellGraph *cells;
    const Aggregates *parts;
    const Members *members;

    Index part;
    Index facet_count;
    OutlineFacet *facets;
    VertexSet vertices;

    Pool *pool;
    Offset facet_capacity;
} Outline;

/* The outline borrows all three arguments, and grows in the pool. */
Status outline_create(Pool *pool, const CellGraph *cells, const Aggregates *parts,
                      const Members *members, Outline *outline, Error *error);

/* Moves on to the given agglomerate. */
Status outline_trace(Outline *outline, Index part, Error *error);

/* The radius of the largest ball inside that a local search finds. */
double outline_inscribed_radius(const Outline *outline);

#endif
