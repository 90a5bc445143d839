#include "agglom/partition/partition.h"

#include "agglom/partition/divide_by_plane.h"
#include "agglom/partition/metis_call.h"
#include "core/threads.h"

#include <math.h>
#include <string.h>

/* A k-way call costs little more than a bisection for up to 64 groups of 200 nodes or more. */
enum { FAST_MOST_GROUPS = 64, FAST_SMALLEST_GROUP = 200 };

enum { LARGEST_ROUGH_PIECE = 50000, SCALE_SEARCH_STEPS = 60 };

/* The nodes at these positions of the order are to become so many parts. */
typedef struct {
    Range range;
    Index parts;
} Piece;

typedef struct {
    const Graph *graph;
    const Geometry *geometry; /* NULL unless the cuts are planes */
    const PartitionOptions *options;
    Random random;
    Index *order;    /* the nodes of each piece lie together, ascending */
    Index *position; /* of each node in the order */
    Piece *stack;
    Index waiting;

    Graph local; /* of the piece being divided */
    Index *group;
    Index *group_start;
    Index *group_parts;
    DivideWork work;
} Splitter;

static Offset share_out(Index groups, const Index *start, double scale, Index *parts) {
    Offset total = 0;
    for (Index g = 0; g < groups; g++) {
        parts[g] = MAX(1, (Index)(scale * (start[g + 1] - start[g]) + 0.5));
        total += parts[g];
    }
    return total;
}

void partition_apportion(Index groups, const Index *start, Index total, Index *parts) {
    double low = 0;
    double high = 1;
    double scale = (double)total / start[groups];
    for (int step = 0; step < SCALE_SEARCH_STEPS; step++) {
        const Offset shared = share_out(groups, start, scale, parts);
        if (shared == total) {
            return;
        }
        *(shared < total ? &low : &high) = scale;
        scale = (low + high) / 2;
    }
    /* Several groups are tied for the last parts. */
    Offset missing = total - share_out(groups, start, low, parts);
    for (Index g = 0; g < groups && missing > 0; g++) {
        if ((Index)(high * (start[g + 1] - start[g]) + 0.5) > parts[g]) {
            parts[g]++;
            missing--;
        }
    }
}

static void extract(Splitter *splitter, Range range) {
    const Graph *const graph = splitter->graph;
    Graph *const local = &splitter->local;
    local->nodes = range.end - range.begin;
    Offset filled = 0;
    for (Index i = 0; i < local->nodes; i++) {
        const Index node = splitter->order[range.begin + i];
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            const Index j = splitter->position[graph->neighbour[k]] - range.begin;
            local->neighbour[filled] = j;
            if (graph->weight != NULL) {
                local->weight[filled] = graph->weight[k];
            }
            filled += j >= 0 && j < local->nodes;
        }
        local->start[i + 1] = filled;
    }
}

static bool has_even_weights(const Graph *graph) {
    float least = INFINITY;
    float most = 0;
    for (Offset k = 0; graph->weight != NULL && k < graph->start[graph->nodes]; k++) {
        least = MIN(least, graph->weight[k]);
        most = MAX(most, graph->weight[k]);
    }
    return 2 * least >= most;
}

/* Labels a first attempt at groups, and sets their number: 0 is for the light splitter to do. */
static Status propose_groups(Splitter *splitter, Index parts, Index *groups, Error *error) {
    const Graph *const local = &splitter->local;
    const Partitioner partitioner = splitter->options->partitioner;
    const bool rough = partitioner == PARTITIONER_ROUGH;
    *groups = 2;
    if (partitioner == PARTITIONER_KWAY) {
        *groups = MAX(2, MIN(METIS_MOST_GROUPS, local->nodes / METIS_SMALLEST_GROUP));
    } else if (partitioner != PARTITIONER_BISECTION) {
        if (local->nodes <= LARGEST_LIGHT_GRAPH) {
            *groups = 0;
            return CAIRN_OK;
        }
        if (rough && local->nodes <= LARGEST_ROUGH_PIECE && has_even_weights(local)) {
            divide_by_distance(local, parts, &splitter->work, splitter->group);
            return CAIRN_OK;
        }
        const Index worthwhile = MIN(FAST_MOST_GROUPS, local->nodes / FAST_SMALLEST_GROUP);
        *groups = worthwhile < 4 ? 2 : worthwhile;
    }
    *groups = MIN(*groups, parts);
    const int seed = (int)random_index(&splitter->random, INDEX_MAX);
    return metis_divide(local, *groups, parts, seed, splitter->group, error);
}

/* Sets group_start from the groups of the local graph, and returns the size of the largest. */
static Index count_groups(Splitter *splitter, Index groups) {
    Index *const start = splitter->group_start;
    memset(start, 0, ((size_t)groups + 1) * sizeof *start);
    for (Index i = 0; i < splitter->local.nodes; i++) {
        start[splitter->group[i] + 1]++;
    }
    Index largest = 0;
    for (Index g = 0; g < groups; g++) {
        largest = MAX(largest, start[g + 1]);
        start[g + 1] += start[g];
    }
    return largest;
}

/* Cuts the local graph into from two to `parts` connected groups. */
static Status divide(Splitter *splitter, Piece piece, Index *groups, Error *error) {
    const Index parts = piece.parts;
    const Graph *const local = &splitter->local;
    if (splitter->geometry != NULL &&
        divide_by_plane(splitter->geometry, splitter->order + piece.range.begin, local, parts,
                        &splitter->work, splitter->group)) {
        *groups = 2;
        count_groups(splitter, *groups);
        return CAIRN_OK;
    }
    TRY(propose_groups(splitter, parts, groups, error));
    if (*groups > 0) {
        *groups = divide_reconnect(local, *groups, &splitter->work, splitter->group);
        /* Going on from a lopsided cut could take quadratic time. */
        if (count_groups(splitter, *groups) < local->nodes - local->nodes / 8) {
            return CAIRN_OK;
        }
    }
    if (local->nodes <= LARGEST_LIGHT_GRAPH) {
        *groups = 2;
        divide_lightly(local, parts, &splitter->random, splitter->group);
    } else {
        *groups = parts;
        divide_along_tree(local, parts, &splitter->work, splitter->group);
    }
    count_groups(splitter, *groups);
    return CAIRN_OK;
}

/* Replaces a piece by its groups, the first on top of the stack. */
static Status split_piece(Splitter *splitter, Piece piece, Error *error) {
    extract(splitter, piece.range);
    Index groups = 0;
    TRY(divide(splitter, piece, &groups, error));
    Index *const start = splitter->group_start;
    partition_apportion(groups, start, piece.parts, splitter->group_parts);
    const Index begin = piece.range.begin;
    for (Index g = groups - 1; g >= 0; g--) {
        splitter->stack[splitter->waiting++] =
            (Piece){{begin + start[g], begin + start[g + 1]}, splitter->group_parts[g]};
    }

    Index *const nodes = splitter->work.queue;
    memcpy(nodes, splitter->order + begin, (size_t)splitter->local.nodes * sizeof *nodes);
    for (Index i = 0; i < splitter->local.nodes; i++) {
        const Index position = begin + start[splitter->group[i]]++;
        splitter->order[position] = nodes[i];
        splitter->position[nodes[i]] = position;
    }
    return CAIRN_OK;
}

/* Sized for the whole graph, but only as much is touched as the largest piece needs. */
static Status allocate_workspace(Pool *pool, Splitter *splitter, Error *error) {
    const Graph *const graph = splitter->graph;
    TRY(graph_allocate(pool, graph->nodes, graph->start[graph->nodes] + 1, graph->weight != NULL,
                       &splitter->local, error));
    ALLOCATE(pool, splitter->stack, graph->nodes);
    Index **const arrays[] = {&splitter->position,    &splitter->group,      &splitter->group_start,
                              &splitter->group_parts, &splitter->work.queue, &splitter->work.piece,
                              &splitter->work.tally};
    for (int i = 0; i < COUNT_OF(arrays); i++) {
        ALLOCATE(pool, *arrays[i], (Offset)graph->nodes + 1);
    }
    return CAIRN_OK;
}

static Status split_all(Pool *pool, Splitter splitter, const Aggregates *parents,
                        const Index *wanted, Aggregates *children, Error *error) {
    const Graph *const graph = splitter.graph;
    SCRATCH_POOL(scratch);
    Members members;
    TRY(members_create(&scratch, graph->nodes, parents, &members, error));
    splitter.random = (Random){(uint64_t)splitter.options->seed};
    splitter.order = members.node;
    TRY(allocate_workspace(&scratch, &splitter, error));
    for (Index i = 0; i < graph->nodes; i++) {
        splitter.position[splitter.order[i]] = i;
    }
    for (Index parent = parents->count - 1; parent >= 0; parent--) {
        splitter.stack[splitter.waiting++] =
            (Piece){{members.start[parent], members.start[parent + 1]}, wanted[parent]};
    }

    *children = (Aggregates){0};
    ALLOCATE(pool, children->label, graph->nodes);
    while (splitter.waiting > 0) {
        const Piece piece = splitter.stack[--splitter.waiting];
        if (piece.parts > 1) {
            TRY(split_piece(&splitter, piece, error));
            continue;
        }
        for (Index i = piece.range.begin; i < piece.range.end; i++) {
            children->label[splitter.order[i]] = children->count;
        }
        children->count++;
    }
    return CAIRN_OK;
}

Status partition_split(Pool *pool, const Graph *graph, const Aggregates *parents,
                       const Index *wanted, const PartitionOptions *options, Aggregates *children,
                       Error *error) {
    const Splitter splitter = {.graph = graph, .options = options};
    return split_all(pool, splitter, parents, wanted, children, error);
}

Status partition_split_by_planes(Pool *pool, const Geometry *geometry, const Aggregates *parents,
                                 const Index *wanted, int seed, Aggregates *children,
                                 Error *error) {
    const PartitionOptions fallback = {PARTITIONER_FAST, seed};
    const Splitter splitter = {
        .graph = &geometry->graph, .geometry = geometry, .options = &fallback};
    return split_all(pool, splitter, parents, wanted, children, error);
}

Status partition_refine(Pool *pool, const Graph *graph, const Aggregates *parents, Index count,
                        const PartitionOptions *options, Aggregates *children, Error *error) {
    SCRATCH_POOL(scratch);
    Members members;
    TRY(members_create(&scratch, graph->nodes, parents, &members, error));
    Index *wanted = NULL;
    ALLOCATE(&scratch, wanted, parents->count);
    partition_apportion(parents->count, members.start,
                        MAX(parents->count, MIN(count, graph->nodes)), wanted);
    return partition_split(pool, graph, parents, wanted, options, children, error);
}

Status partition_by_size(Pool *pool, const Graph *graph, double size,
                         const PartitionOptions *options, Aggregates *parts, Error *error) {
    SCRATCH_POOL(scratch);
    Aggregates components;
    TRY(graph_components(&scratch, graph, NULL, &components, error));
    /* Each component counts for itself, so that many tiny ones do not starve the others. */
    Index *wanted = NULL;
    ALLOCATE_ZEROED(&scratch, wanted, components.count);
    for (Index node = 0; node < graph->nodes; node++) {
        wanted[components.label[node]]++;
    }
    for (Index c = 0; c < components.count; c++) {
        wanted[c] = MAX(1, (Index)lround(wanted[c] / MAX(size, 1)));
    }
    return partition_split(pool, graph, &components, wanted, options, parts, error);
}
