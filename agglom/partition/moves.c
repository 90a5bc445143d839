#include "agglom/partition/moves.h"

enum { MOST_SEARCHED = 64 };
enum { UNSEEN, SOUGHT, SEEN };

Status part_shapes_measure(Pool *pool, const Geometry *geometry, const Aggregates *parts,
                           PartShape **shapes, Error *error) {
    const Graph *const graph = &geometry->graph;
    ALLOCATE_ZEROED(pool, *shapes, parts->count);
    for (Index node = 0; node < graph->nodes; node++) {
        PartShape *const shape = &(*shapes)[parts->label[node]];
        shape->nodes++;
        shape->volume += geometry->volume[node];
        shape->surface += geometry->exposed[node];
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            const bool is_cut = parts->label[graph->neighbour[k]] != parts->label[node];
            shape->surface += graph->weight[k] * (float)is_cut;
        }
    }
    for (PartShape *shape = *shapes; shape != *shapes + parts->count; shape++) {
        shape->roughness = roughness_of(geometry->dim, shape->surface, shape->volume);
    }
    return CAIRN_OK;
}

Status mover_create(Pool *pool, const Geometry *geometry, Fences fences, const Aggregates *parts,
                    Mover *mover, Error *error) {
    *mover = (Mover){.geometry = geometry, .fences = fences, .label = parts->label};
    ALLOCATE_ZEROED(pool, mover->note, geometry->graph.nodes);
    ALLOCATE_ZEROED(pool, mover->mark, geometry->graph.nodes);
    return part_shapes_measure(pool, geometry, parts, &mover->shapes, error);
}

static bool may_join(Fences fences, Index node, Index other) {
    return fences.first[node] == fences.first[other] &&
           (fences.second == NULL || fences.second[node] == fences.second[other]);
}

void mover_find_offers(const Mover *mover, Index node, Offers *offers) {
    const Graph *const graph = &mover->geometry->graph;
    const Index own = mover->label[node];
    double surface = mover->geometry->exposed[node];
    double inner = 0;
    int count = 0;
    for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
        const Index other = graph->neighbour[k];
        const Index part = mover->label[other];
        surface += graph->weight[k];
        if (part == own) {
            inner += graph->weight[k];
            continue;
        }
        int i = 0;
        while (i < count && offers->part[i] != part) {
            i++;
        }
        if (i < count) {
            offers->shared[i] += graph->weight[k];
        } else if (count < MOST_OFFERS && may_join(mover->fences, node, other)) {
            offers->part[count] = part;
            offers->shared[count++] = graph->weight[k];
        }
    }
    offers->node = node;
    offers->surface = surface;
    offers->inner = inner;
    offers->count = count;
}

/* Whether the node's neighbours in its part are joined without it. A long way round is missed. */
static bool can_leave(const Mover *mover, Index node) {
    const Graph *const graph = &mover->geometry->graph;
    const Index *const label = mover->label;
    uint8_t *const mark = mover->mark;
    Index queue[MOST_SEARCHED];
    Index sought = -1;
    for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
        if (label[graph->neighbour[k]] == label[node]) {
            queue[0] = graph->neighbour[k];
            mark[queue[0]] = SOUGHT;
            sought++;
        }
    }
    if (sought < 0) {
        return true;
    }
    mark[node] = mark[queue[0]] = SEEN;
    int tail = 1;
    for (int head = 0; head < tail && sought > 0; head++) {
        const Offset end = graph->start[queue[head] + 1];
        for (Offset k = graph->start[queue[head]]; k < end && tail < MOST_SEARCHED; k++) {
            const Index next = graph->neighbour[k];
            if (label[next] == label[node] && mark[next] != SEEN) {
                sought -= mark[next] == SOUGHT;
                mark[next] = SEEN;
                queue[tail++] = next;
            }
        }
    }
    while (tail > 0) {
        mark[queue[--tail]] = UNSEEN;
    }
    for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
        mark[graph->neighbour[k]] = UNSEEN;
    }
    mark[node] = UNSEEN;
    return sought == 0;
}

bool mover_accept(Mover *mover, const Offers *offers, int offer) {
    const Graph *const graph = &mover->geometry->graph;
    const Index node = offers->node;
    if (!can_leave(mover, node)) {
        return false;
    }
    mover->shapes[mover->label[node]] = mover_without(mover, offers);
    mover->shapes[offers->part[offer]] = mover_with(mover, offers, offer);
    mover->label[node] = offers->part[offer];
    mover->note[node] = 0;
    for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
        mover->note[graph->neighbour[k]] = 0;
    }
    return true;
}
