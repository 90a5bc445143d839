/* Moves of single nodes between neighbouring parts, and the parts' shapes as they change. */
#ifndef CAIRN_AGGLOM_PARTITION_MOVES_H
#define CAIRN_AGGLOM_PARTITION_MOVES_H

#include "agglom/partition/geometry.h"

typedef struct {
    double volume;
    double surface;
    double roughness; /* a power of 1 / compactness, up to a constant factor */
    Index nodes;
} PartShape;

/* Needs no roots, and rises steeply enough that the worst parts have most to gain. */
static inline double roughness_of(int dim, double surface, double volume) {
    const double ratio = surface / volume;
    return volume > 0 ? ratio * ratio * surface * (dim == 2 ? surface : 1) : INFINITY;
}

Status part_shapes_measure(Pool *pool, const Geometry *geometry, const Aggregates *parts,
                           PartShape **shapes, Error *error);

/* A node joins only a neighbour that has the same value in both arrays; the second may be NULL. */
typedef struct {
    const Index *first;
    const Index *second;
} Fences;

typedef struct {
    const Geometry *geometry;
    Fences fences;
    Index *label;
    PartShape *shapes;
    uint8_t *note; /* the caller's, for each node; a move clears those round it */
    uint8_t *mark; /* all zero between searches */
} Mover;

/* The moves change the labels of `parts`. */
Status mover_create(Pool *pool, const Geometry *geometry, Fences fences, const Aggregates *parts,
                    Mover *mover, Error *error);

enum { MOST_OFFERS = 8 };

/* The first few parts that a node could join. */
typedef struct {
    Index node;
    double surface;
    double inner; /* the area that it shares with its own part */
    int count;
    Index part[MOST_OFFERS];
    double shared[MOST_OFFERS];
} Offers;

void mover_find_offers(const Mover *mover, Index node, Offers *offers);

/* The shape of a part once the node, with which it shares this area, has come (+1) or gone (-1). */
static inline PartShape mover_foresee(const Mover *mover, const Offers *offers, Index part,
                                      int sign, double shared) {
    PartShape shape = mover->shapes[part];
    shape.nodes += sign;
    shape.volume += sign * mover->geometry->volume[offers->node];
    shape.surface += sign * (offers->surface - 2 * shared);
    shape.roughness = roughness_of(mover->geometry->dim, shape.surface, shape.volume);
    return shape;
}

static inline PartShape mover_without(const Mover *mover, const Offers *offers) {
    return mover_foresee(mover, offers, mover->label[offers->node], -1, offers->inner);
}

static inline PartShape mover_with(const Mover *mover, const Offers *offers, int offer) {
    return mover_foresee(mover, offers, offers->part[offer], 1, offers->shared[offer]);
}

/* Moves the node, unless that might cut its part in two. Returns whether it did. */
bool mover_accept(Mover *mover, const Offers *offers, int offer);

#endif
