#include "agglom/partition/divide_by_plane.h"

enum { KEY_BITS = 30, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS, FEW_NODES = 40 };

/* For the last cuts, which decide the shapes, axes nearly as long as the longest are tried too. */
enum { FEW_PARTS = 4 };
static const double SHORTEST_AXIS = 0.8;

/* How far a cut may stray from its aim, as a share of the nodes. */
static const double WIDEST_MISS = 0.3;

/* A cut counts for so much more area for each share of the nodes by which it misses its aim, and
 * for each share by which it overfills the parts of a half. */
static const double MISS_COST = 2;
static const double IMBALANCE_COST = 1.5;

/* Enough for three layers to become two parts. */
static const double LARGEST_EXCESS = 0.34;

/* Centres that are nearer than this share of a node's width lie in one layer. */
static const double SAME_LAYER = 1e-6;

typedef struct {
    const Geometry *geometry;
    const Index *nodes;
    const Graph *graph;
    Index parts;
    Bounds bounds;
    Index *key; /* the centre of each node along the present axis, in steps across the bounds */
    Index *order;
    Index *spare;
} Sweep;

/* Lists the nodes by ascending key. */
static void sort_nodes(const Sweep *sweep) {
    const Index count = sweep->graph->nodes;
    const Index *const key = sweep->key;
    Index *from = sweep->order;
    Index *to = sweep->spare;
    for (Index node = 0; node < count; node++) {
        Index place = node;
        for (; count <= FEW_NODES && place > 0 && key[from[place - 1]] > key[node]; place--) {
            from[place] = from[place - 1];
        }
        from[place] = node;
    }
    /* An even number of passes, so that the list ends where it began. */
    for (int shift = 0; count > FEW_NODES && shift < KEY_BITS; shift += DIGIT_BITS) {
        Index start[DIGITS + 1] = {0};
        for (Index node = 0; node < count; node++) {
            start[((key[node] >> shift) & (DIGITS - 1)) + 1]++;
        }
        for (int digit = 0; digit < DIGITS; digit++) {
            start[digit + 1] += start[digit];
        }
        for (Index i = 0; i < count; i++) {
            to[start[(key[from[i]] >> shift) & (DIGITS - 1)]++] = from[i];
        }
        Index *const sorted = to;
        to = from;
        from = sorted;
    }
}

/* The share of the nodes that should lie below the cut. If the parts were cubes that fill the
 * bounds, so many would lie in a row along the axis; the cut goes between two of them. */
static double aim_along(const Sweep *sweep, int axis) {
    const Point extent = bounds_extent(sweep->bounds);
    const double first = extent.x[(axis + 1) % sweep->geometry->dim] / extent.x[axis];
    const double second = extent.x[(axis + 2) % 3] / extent.x[axis];
    /* No row holds less than one part. */
    double row = MIN(sweep->parts, sqrt(sweep->parts / first));
    if (sweep->geometry->dim == 3) {
        row = MIN(MIN(row, sqrt(sweep->parts / second)), cbrt(sweep->parts / (first * second)));
    }
    const Index whole = MAX(2, (Index)(row + 0.5));
    const Index below = whole / 2;
    return (double)below / whole;
}

/* Returns the cost of the best cut across the axis, or infinity, and how many lie below it. */
static double sweep_along(const Sweep *sweep, int axis, Index *best_below) {
    const Graph *const graph = sweep->graph;
    const Bounds *const bounds = sweep->geometry->bounds;
    const double origin = sweep->bounds.lower.x[axis];
    const double steps = ((1 << KEY_BITS) - 1) / (sweep->bounds.upper.x[axis] - origin);
    for (Index node = 0; node < graph->nodes; node++) {
        const Bounds *const own = &bounds[sweep->nodes[node]];
        const double centre = (own->lower.x[axis] - origin + (own->upper.x[axis] - origin)) / 2;
        sweep->key[node] = (Index)(centre * steps);
    }
    sort_nodes(sweep);
    Index *const rank = sweep->spare;
    for (Index i = 0; i < graph->nodes; i++) {
        rank[sweep->order[i]] = i;
    }

    const double aim = aim_along(sweep, axis);
    const Index last = MIN(graph->nodes - 1, (Index)((aim + WIDEST_MISS) * graph->nodes));
    double least = INFINITY;
    const double per_node = 1.0 / graph->nodes;
    double area = 0;
    for (Index below = 1; below <= last; below++) {
        const Index node = sweep->order[below - 1];
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            area += graph->weight[k] * (float)(2 * (rank[graph->neighbour[k]] >= below) - 1);
        }
        const double share = below * per_node;
        const double miss = fabs(share - aim);
        if (miss > WIDEST_MISS || area * (1 + MISS_COST * miss) >= least) {
            continue;
        }
        const Bounds *const own = &bounds[sweep->nodes[node]];
        const double width = (own->upper.x[axis] - own->lower.x[axis]) * steps;
        const double excess = divide_excess(share * sweep->parts, sweep->parts);
        const double cost = area * (1 + MISS_COST * miss + IMBALANCE_COST * excess);
        if (cost < least && excess <= LARGEST_EXCESS &&
            sweep->key[sweep->order[below]] - sweep->key[node] > MAX(1, SAME_LAYER * width)) {
            least = cost;
            *best_below = below;
        }
    }
    return least;
}

bool divide_by_plane(const Geometry *geometry, const Index *nodes, const Graph *graph, Index parts,
                     const DivideWork *work, Index *group) {
    Sweep sweep = {geometry,       nodes,       graph,       parts,
                   bounds_empty(), work->piece, work->queue, work->tally};
    for (Index node = 0; node < graph->nodes; node++) {
        const Bounds *const own = &geometry->bounds[nodes[node]];
        for (int axis = 0; axis < 3; axis++) {
            sweep.bounds.lower.x[axis] = MIN(sweep.bounds.lower.x[axis], own->lower.x[axis]);
            sweep.bounds.upper.x[axis] = MAX(sweep.bounds.upper.x[axis], own->upper.x[axis]);
        }
    }
    Point untried = bounds_extent(sweep.bounds);
    double longest = 0; /* of the axes that can be cut */
    double least = INFINITY;
    for (int tried = 0; tried < geometry->dim; tried++) {
        int axis = untried.x[1] > untried.x[0];
        axis = untried.x[2] > untried.x[axis] ? 2 : axis;
        if (untried.x[axis] <= (parts <= FEW_PARTS ? SHORTEST_AXIS : 1) * longest) {
            break;
        }
        Index below = 0;
        const double cost = sweep_along(&sweep, axis, &below);
        if (cost < least) {
            least = cost;
            longest = MAX(longest, untried.x[axis]);
            for (Index i = 0; i < graph->nodes; i++) {
                group[sweep.order[i]] = i >= below;
            }
        }
        untried.x[axis] = 0;
    }
    if (least == INFINITY || divide_reconnect(graph, 2, work, group) < 2) {
        return false;
    }
    /* Stray pieces that changed sides may have upset the balance. */
    double share = 0;
    for (Index node = 0; node < graph->nodes; node++) {
        share += group[node];
    }
    share /= graph->nodes;
    return MIN(share, 1 - share) >= 0.125 && divide_excess(share * parts, parts) <= LARGEST_EXCESS;
}
