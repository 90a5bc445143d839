#include "agglom/partition/agglomeration.h"

#include "agglom/partition/polish.h"
#include "agglom/partition/shaping.h"
#include "core/timer.h"

static Index count_for_size(const Members *pieces, Index piece_count, double size) {
    Index count = 0;
    for (Index piece = 0; piece < piece_count; piece++) {
        count += MAX(1, (Index)lround(members_count(pieces, piece) / size));
    }
    return count;
}

/* Sets the number of levels and the count of each. */
static Status plan_counts(Index nodes, const Aggregates *pieces, const AgglomerationPlan *plan,
                          Agglomeration *agglomeration, Error *error) {
    SCRATCH_POOL(scratch);
    Members members;
    TRY(members_create(&scratch, nodes, pieces, &members, error));
    double size = plan->size;
    double count = count_for_size(&members, pieces->count, MAX(size, 1));
    if (plan->parts > 0 || plan->binary) {
        count = plan->parts > 0 ? plan->parts : exp2(ceil(log2(nodes / size)));
        count = MAX(pieces->count, MIN(count, nodes));
        size = nodes / count;
    }
    for (agglomeration->count = 0; agglomeration->count < plan->levels;) {
        agglomeration->levels[agglomeration->count++].count = (Index)count;
        if (count <= MAX(pieces->count, plan->enough) || (plan->binary && count < plan->factor)) {
            break;
        }
        for (const double finer = count; count >= finer;) {
            size *= plan->factor;
            count = plan->binary ? MAX(pieces->count, floor(count / plan->factor))
                                 : count_for_size(&members, pieces->count, size);
        }
    }
    return CAIRN_OK;
}

static Status nest_by_count(Pool *pool, const Shaping *shaping, const Aggregates *pieces,
                            const AgglomerationPlan *plan, Agglomeration *agglomeration,
                            Error *error) {
    TRY(plan_counts(shaping->graph->nodes, pieces, plan, agglomeration, error));
    const Aggregates *parents = pieces;
    for (int level = agglomeration->count - 1; level >= 0; level--) {
        const double start = timer_now();
        Aggregates *const parts = &agglomeration->levels[level];
        TRY(shaping_refine(pool, shaping, parents, parts->count, parts, error));
        agglomeration->seconds[level] = timer_now() - start;
        parents = parts;
    }
    return CAIRN_OK;
}

/* The vertices on the boundary of an agglomerate. */
static Status gather_rim(const CellGraph *cells, const Aggregates *parts, const Members *members,
                         Index part, VertexSet *rim, Error *error) {
    vertex_set_clear(rim);
    for (Index m = members->start[part]; m < members->start[part + 1]; m++) {
        const Index cell = members->node[m];
        const Index *const across = cells->across + mesh_side_start(cells->mesh, cell);
        for (int side = mesh_side_count(cells->mesh, cell) - 1; side >= 0; side--) {
            if (across[side] == NO_INDEX || parts->label[across[side]] != part) {
                Index corners[MAX_FACET_CORNERS];
                const int count = mesh_facet_corners(cells->mesh, cell, side, corners);
                TRY(vertex_set_add(rim, corners, count, error));
            }
        }
    }
    return CAIRN_OK;
}

/* Sets wanted[part] to 2 for each agglomerate that is too wide and can be split, otherwise to 1. */
static Status find_wide(const CellGraph *cells, const Aggregates *parts, double diameter,
                        Index *wanted, Error *error) {
    SCRATCH_POOL(scratch);
    Members members;
    VertexSet rim;
    TRY(members_create(&scratch, cells->graph.nodes, parts, &members, error));
    TRY(vertex_set_create(&scratch, cells->mesh, &rim, error));
    for (Index part = 0; part < parts->count; part++) {
        if (wanted[part] == 1 || members_count(&members, part) == 1) {
            wanted[part] = 1;
            continue;
        }
        TRY(gather_rim(cells, parts, &members, part, &rim, error));
        const Point box = bounds_extent(rim.bounds);
        const bool wide = MAX(box.x[0], MAX(box.x[1], box.x[2])) > diameter ||
                          vertex_set_diameter(&rim) > diameter;
        wanted[part] = wide ? 2 : 1;
    }
    return CAIRN_OK;
}

/* Bisects the parents until all are narrow enough or single cells. */
static Status split_to_diameter(Pool *pool, const CellGraph *cells, const Aggregates *parents,
                                double diameter, const Shaping *shaping, Aggregates *parts,
                                Error *error) {
    SCRATCH_POOL(scratch);
    Index *wanted = NULL; /* 1 once a part is known to be narrow enough */
    ALLOCATE_ZEROED(&scratch, wanted, cells->graph.nodes);
    for (Aggregates current = *parents;; current = *parts) {
        TRY(find_wide(cells, &current, diameter, wanted, error));
        TRY(shaping_split(pool, shaping, &current, wanted, parts, error));
        if (current.label != parents->label) {
            pool_free(pool, current.label);
        }
        if (parts->count == current.count) {
            return CAIRN_OK;
        }
        for (Index part = current.count - 1, child = parts->count; part >= 0; part--) {
            const Index children = wanted[part];
            for (Index i = 0; i < children; i++) {
                wanted[--child] = children;
            }
        }
    }
}

static Status nest_by_diameter(Pool *pool, const CellGraph *cells, const Shaping *shaping,
                               const Aggregates *pieces, const AgglomerationPlan *plan,
                               Agglomeration *agglomeration, Error *error) {
    const double growth = pow(plan->factor, 1.0 / cells->mesh->dim);
    const double span = point_length(bounds_extent(bounds_of_mesh(cells->mesh)));
    const double useful = 1 + ceil(log(MAX(1, span / plan->diameter)) / log(growth));
    const int levels = (int)MIN(plan->levels, useful);
    Agglomeration all = {0};
    const Aggregates *parents = pieces;
    for (int level = levels - 1; level >= 0; level--) {
        const double start = timer_now();
        TRY(split_to_diameter(pool, cells, parents, plan->diameter * pow(growth, level), shaping,
                              &all.levels[level], error));
        all.seconds[level] = timer_now() - start;
        parents = &all.levels[level];
    }
    /* A level that repeats the one below it is left out. */
    for (int level = 0; level < levels; level++) {
        if (level == 0 || all.levels[level].count < all.levels[level - 1].count) {
            agglomeration->levels[agglomeration->count++] = all.levels[level];
        } else {
            pool_free(pool, all.levels[level].label);
        }
        agglomeration->seconds[agglomeration->count - 1] += all.seconds[level];
    }
    return CAIRN_OK;
}

/* The pieces of a graph whose nodes are the cells or, if `parts` is given, those agglomerates. */
static Status find_pieces(Pool *pool, const Mesh *mesh, const Graph *graph, const Aggregates *parts,
                          bool mix_regions, Aggregates *pieces, Error *error) {
    SCRATCH_POOL(scratch);
    Index *region = NULL;
    if (!mix_regions && mesh->region_count > 1) {
        ALLOCATE(&scratch, region, graph->nodes);
        for (Index cell = 0; cell < mesh->cell_count; cell++) {
            region[parts != NULL ? parts->label[cell] : cell] = mesh_cell_region(mesh, cell);
        }
    }
    return graph_components(pool, graph, region, pieces, error);
}

/* Whether the weights use a kappa that jumps where regions do not part the cells anyway. */
static bool has_jumps(const CellGraph *cells, bool mix_regions) {
    const Graph *const graph = &cells->graph;
    for (Index cell = 0; cells->kappa != NULL && cell < graph->nodes; cell++) {
        for (Offset k = graph->start[cell]; k < graph->start[cell + 1]; k++) {
            const Index other = graph->neighbour[k];
            if (cells->kappa[cell] > 2 * cells->kappa[other] &&
                (mix_regions ||
                 mesh_cell_region(cells->mesh, cell) == mesh_cell_region(cells->mesh, other))) {
                return true;
            }
        }
    }
    return false;
}

/* For the cells or, if `parts` is given, for those agglomerates. */
static Status prepare_shaping(Pool *pool, const CellGraph *cells, const Aggregates *parts,
                              const AgglomerationPlan *plan, Shaping *shaping, Error *error) {
    *shaping = (Shaping){&cells->graph, NULL, false, plan->partition, plan->polish};
    if (parts != NULL) {
        Graph *quotient = NULL;
        ALLOCATE(pool, quotient, 1);
        TRY(graph_quotient(pool, &cells->graph, parts, quotient, error));
        shaping->graph = quotient;
    }
    if (!plan->polish && plan->partition.partitioner < PARTITIONER_GEOMETRIC) {
        return CAIRN_OK;
    }
    shaping->has_jumps = has_jumps(cells, plan->mix_regions);
    Geometry *geometry = NULL;
    ALLOCATE(pool, geometry, 1);
    shaping->geometry = geometry;
    TRY(geometry_of_cells(pool, cells, geometry, error));
    const Geometry fine = *geometry;
    return parts != NULL ? geometry_of_parts(pool, &fine, parts, geometry, error) : CAIRN_OK;
}

Status agglomeration_create(Pool *pool, const CellGraph *cells, const AgglomerationPlan *plan,
                            Agglomeration *agglomeration, Error *error) {
    SCRATCH_POOL(scratch);
    Aggregates pieces;
    TRY(find_pieces(&scratch, cells->mesh, &cells->graph, NULL, plan->mix_regions, &pieces, error));
    Shaping shaping;
    TRY(prepare_shaping(&scratch, cells, NULL, plan, &shaping, error));
    *agglomeration = (Agglomeration){.pieces = pieces.count};
    return plan->diameter > 0
               ? nest_by_diameter(pool, cells, &shaping, &pieces, plan, agglomeration, error)
               : nest_by_count(pool, &shaping, &pieces, plan, agglomeration, error);
}

Status agglomeration_extend(Pool *pool, const CellGraph *cells, const AgglomerationPlan *plan,
                            Agglomeration *agglomeration, Error *error) {
    const Aggregates *const top = &agglomeration->levels[agglomeration->count - 1];
    if (agglomeration->count >= plan->levels || top->count <= plan->enough) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Shaping shaping;
    Aggregates pieces;
    TRY(prepare_shaping(&scratch, cells, top, plan, &shaping, error));
    TRY(find_pieces(&scratch, cells->mesh, shaping.graph, top, plan->mix_regions, &pieces, error));
    const AgglomerationPlan rest = {.size = plan->factor,
                                    .factor = plan->factor,
                                    .levels = plan->levels - agglomeration->count,
                                    .enough = plan->enough};
    Agglomeration above = {0};
    TRY(nest_by_count(&scratch, &shaping, &pieces, &rest, &above, error));
    for (int level = 0; level < above.count; level++) {
        if (above.levels[level].count == top->count) {
            continue;
        }
        Aggregates *const parts = &agglomeration->levels[agglomeration->count];
        parts->count = above.levels[level].count;
        ALLOCATE(pool, parts->label, cells->graph.nodes);
        for (Index cell = 0; cell < cells->graph.nodes; cell++) {
            parts->label[cell] = above.levels[level].label[top->label[cell]];
        }
        agglomeration->seconds[agglomeration->count++] = above.seconds[level];
    }
    return CAIRN_OK;
}

Status agglomeration_polish(const CellGraph *cells, const AgglomerationPlan *plan,
                            Agglomeration *agglomeration, Error *error) {
    SCRATCH_POOL(scratch);
    const Index cell_count = cells->graph.nodes;
    Aggregates *const finest = &agglomeration->levels[0];
    Aggregates fence;
    TRY(find_pieces(&scratch, cells->mesh, &cells->graph, NULL, plan->mix_regions, &fence, error));
    Geometry geometry;
    TRY(geometry_of_cells(&scratch, cells, &geometry, error));
    double *size = NULL;
    ALLOCATE_ZEROED(&scratch, size, finest->count);
    for (Index cell = 0; cell < cell_count; cell++) {
        size[finest->label[cell]]++;
    }
    const PolishPlan polish = {
        .fences = {fence.label, agglomeration->count > 1 ? finest[1].label : NULL},
        .size = size,
        .largest = INFINITY,
        .seed = plan->partition.seed};
    return polish_parts(&geometry, &polish, finest, error);
}
