#include "agglom/partition/shaping.h"

#include "agglom/partition/polish.h"

/* Up to so many nodes the compact partitioner affords a second start, from METIS. That is needed
 * most in 2D, where a ragged outline makes for the worst shapes. */
enum { TWO_STARTS_IN_2D = 1000000, TWO_STARTS_IN_3D = 200000 };

static const double LARGEST_BALANCE = 1.5;

/* Areas are floats, so equal shapes differ by about this much. */
static const double ROUNDING = 1e-6;

typedef struct {
    const Shaping *shaping;
    const Aggregates *parents;
    const Index *wanted;
    double largest;
} Split;

static Status split_with(Pool *pool, const Split *split, Partitioner partitioner, bool polish,
                         Aggregates *children, Error *error) {
    const Shaping *const shaping = split->shaping;
    const Aggregates *const parents = split->parents;
    const int seed = shaping->options.seed;
    TRY(partitioner == PARTITIONER_GEOMETRIC
            ? partition_split_by_planes(pool, shaping->geometry, parents, split->wanted, seed,
                                        children, error)
            : partition_split(pool, shaping->graph, parents, split->wanted,
                              &(PartitionOptions){partitioner, seed}, children, error));
    if (!polish || children->count == parents->count) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Members members;
    double *size = NULL;
    TRY(members_create(&scratch, shaping->graph->nodes, parents, &members, error));
    ALLOCATE(&scratch, size, children->count);
    for (Index parent = 0, child = 0; parent < parents->count; parent++) {
        for (Index i = 0; i < split->wanted[parent]; i++) {
            size[child++] = (double)members_count(&members, parent) / split->wanted[parent];
        }
    }
    const PolishPlan plan = {{parents->label, NULL}, size, split->largest, seed};
    return polish_parts(shaping->geometry, &plan, children, error);
}

/* How some parts stand together. */
typedef struct {
    Index surplus; /* nodes beyond the largest size */
    double roughest;
    double roughness;
} Standing;

static Standing standing_of(const PartShape *shapes, Index count, double largest) {
    Standing standing = {0};
    for (Index part = 0; part < count; part++) {
        standing.surplus += (Index)ceil(MAX(0, shapes[part].nodes - largest));
        standing.roughest = MAX(standing.roughest, shapes[part].roughness);
        standing.roughness += shapes[part].roughness;
    }
    return standing;
}

/* In each parent, takes the rival's children if they are more even or else rounder, but never so
 * that the roughest of all is rougher than the roughest of the present ones. */
static Status keep_better(const Split *split, const Aggregates *rival, Aggregates *children,
                          Error *error) {
    const Geometry *const geometry = split->shaping->geometry;
    SCRATCH_POOL(scratch);
    PartShape *present = NULL;
    PartShape *offered = NULL;
    bool *taken = NULL;
    TRY(part_shapes_measure(&scratch, geometry, children, &present, error));
    TRY(part_shapes_measure(&scratch, geometry, rival, &offered, error));
    ALLOCATE(&scratch, taken, split->parents->count);
    const double ceiling =
        (1 + ROUNDING) * standing_of(present, children->count, split->largest).roughest;
    for (Index parent = 0, first = 0; parent < split->parents->count; parent++) {
        const Standing old = standing_of(present + first, split->wanted[parent], split->largest);
        const Standing new = standing_of(offered + first, split->wanted[parent], split->largest);
        taken[parent] =
            new.surplus != old.surplus
                ? new.surplus < old.surplus
                : new.roughness <= (1 + ROUNDING) * old.roughness &&new.roughest <= ceiling;
        first += split->wanted[parent];
    }
    for (Index node = 0; node < geometry->graph.nodes; node++) {
        if (taken[split->parents->label[node]]) {
            children->label[node] = rival->label[node];
        }
    }
    return CAIRN_OK;
}

static Status split_as_asked(Pool *pool, const Split *split, Aggregates *children, Error *error) {
    const Shaping *const shaping = split->shaping;
    if (shaping->options.partitioner != PARTITIONER_COMPACT) {
        return split_with(pool, split, shaping->options.partitioner, shaping->polish, children,
                          error);
    }
    if (shaping->has_jumps) {
        return split_with(pool, split, PARTITIONER_FAST, true, children, error);
    }
    if (shaping->graph->nodes >
        (shaping->geometry->dim == 2 ? TWO_STARTS_IN_2D : TWO_STARTS_IN_3D)) {
        return split_with(pool, split, PARTITIONER_GEOMETRIC, true, children, error);
    }
    TRY(split_with(pool, split, PARTITIONER_FAST, true, children, error));
    SCRATCH_POOL(scratch);
    Aggregates rival;
    TRY(split_with(&scratch, split, PARTITIONER_GEOMETRIC, true, &rival, error));
    return keep_better(split, &rival, children, error);
}

Status shaping_split(Pool *pool, const Shaping *shaping, const Aggregates *parents,
                     const Index *wanted, Aggregates *children, Error *error) {
    return split_as_asked(pool, &(Split){shaping, parents, wanted, INFINITY}, children, error);
}

/* Gives further children to the parents that would overfill theirs, at the expense of those whose
 * children stay smallest, as long as these can spare any. */
static void relieve_crowded(const Members *members, Index parents, Index largest, Index *wanted) {
    Offset needed = 0;
    Offset spare = 0;
    for (Index parent = 0; parent < parents; parent++) {
        const Index fewest = 1 + (members_count(members, parent) - 1) / largest;
        needed += MAX(0, fewest - wanted[parent]);
        spare += MAX(0, wanted[parent] - fewest);
    }
    if (needed > spare) {
        return;
    }
    for (Index parent = 0; needed > 0 && parent < parents; parent++) {
        wanted[parent] = MAX(wanted[parent], 1 + (members_count(members, parent) - 1) / largest);
    }
    for (int percent = (int)(100 / LARGEST_BALANCE); needed > 0; percent++) {
        const double size = (double)largest * percent / 100;
        for (Index parent = 0; needed > 0 && parent < parents; parent++) {
            const Index fewest = (Index)ceil(members_count(members, parent) / size);
            const Index given = (Index)MIN(needed, MAX(0, wanted[parent] - fewest));
            wanted[parent] -= given;
            needed -= given;
        }
    }
}

Status shaping_refine(Pool *pool, const Shaping *shaping, const Aggregates *parents, Index count,
                      Aggregates *children, Error *error) {
    SCRATCH_POOL(scratch);
    const Index nodes = shaping->graph->nodes;
    Members members;
    Index *wanted = NULL;
    TRY(members_create(&scratch, nodes, parents, &members, error));
    ALLOCATE(&scratch, wanted, parents->count);
    count = MAX(parents->count, MIN(count, nodes));
    partition_apportion(parents->count, members.start, count, wanted);
    const Index largest = (Index)MIN(nodes, LARGEST_BALANCE * nodes / count);
    if (shaping->polish || shaping->options.partitioner == PARTITIONER_COMPACT) {
        relieve_crowded(&members, parents->count, largest, wanted);
    }
    return split_as_asked(pool, &(Split){shaping, parents, wanted, largest}, children, error);
}
