#include "agglom/amg/grown_levels.h"

#include "agglom/amg/matrix_traits.h"
#include "agglom/partition/growth.h"
#include "core/disjoint_sets.h"

#include <math.h>

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.7;

/* Agglomerates whose coupling is below this share of their strongest are not joined. */
static const double weakest_contact = 0.2;

typedef struct {
    Pool *pool;
    Hierarchy *hierarchy;
    const GrowthPlan *plan;
    Grown top; /* the agglomerates of the last level; its cells only on the first */
} Climb;

static void mark_contacts(const Graph *contacts, Index node, Index *last_touched) {
    for (Offset c = contacts->start[node]; c < contacts->start[node + 1]; c++) {
        last_touched[contacts->neighbour[c]] = node + 1;
    }
}

/* The couplings between agglomerates that touch. */
static Status graph_of_contacts(Pool *pool, const Csr *matrix, const Graph *contacts, Graph *graph,
                                Error *error) {
    SCRATCH_POOL(scratch);
    Index *last_touched = NULL; /* by which node, from 1 */
    ALLOCATE_ZEROED(&scratch, last_touched, contacts->nodes);
    TRY(graph_from_matrix(pool, matrix, weakest_contact, graph, error));
    Offset kept = 0;
    Offset k = 0;
    for (Index node = 0; node < graph->nodes; node++) {
        mark_contacts(contacts, node, last_touched);
        for (; k < graph->start[node + 1]; k++) {
            graph->neighbour[kept] = graph->neighbour[k];
            graph->weight[kept] = graph->weight[k];
            kept += last_touched[graph->neighbour[k]] == node + 1;
        }
        graph->start[node + 1] = kept;
    }
    return CAIRN_OK;
}

/* The same for the strong links. */
static Status links_of_contacts(Pool *pool, const Strength *all, const Graph *contacts,
                                Strength *kept, Error *error) {
    SCRATCH_POOL(scratch);
    Index *last_touched = NULL;
    *kept = (Strength){.rows = contacts->nodes};
    ALLOCATE_ZEROED(&scratch, last_touched, all->rows);
    ALLOCATE(pool, kept->start, kept->rows);
    ALLOCATE(pool, kept->count, kept->rows);
    ALLOCATE(pool, kept->links, contacts->start[contacts->nodes] + 1);
    Offset filled = 0;
    for (Index node = 0; node < kept->rows; node++) {
        mark_contacts(contacts, node, last_touched);
        kept->start[node] = filled;
        const Link *const links = all->links + all->start[node];
        for (Index k = 0; k < all->count[node]; k++) {
            kept->links[filled] = links[k];
            filled += last_touched[links[k].column] == node + 1;
        }
        kept->count[node] = (Index)(filled - kept->start[node]);
    }
    return CAIRN_OK;
}

/* A row that is alone in its group follows its strongest link. */
static Status attach_singles(const Strength *links, Aggregates *groups, Error *error) {
    SCRATCH_POOL(scratch);
    Index *size = NULL;
    Index *parent = NULL;
    ALLOCATE_ZEROED(&scratch, size, groups->count);
    ALLOCATE(&scratch, parent, groups->count);
    sets_reset(parent, groups->count);
    for (Index row = 0; row < links->rows; row++) {
        size[groups->label[row]]++;
    }
    for (Index row = 0; row < links->rows; row++) {
        if (size[groups->label[row]] > 1 || links->count[row] == 0) {
            continue;
        }
        const Link *const first = links->links + links->start[row];
        const Link *best = first;
        for (const Link *link = first; link < first + links->count[row]; link++) {
            best = fabsf(link->share) > fabsf(best->share) ? link : best;
        }
        sets_join(parent, groups->label[row], groups->label[best->column]);
    }
    groups->count = sets_number(parent, groups->count);
    for (Index row = 0; row < links->rows; row++) {
        groups->label[row] = parent[groups->label[row]];
    }
    return CAIRN_OK;
}

/* Groups the agglomerates of the last level, which are the rows of its matrix. */
static Status join_agglomerates(Climb *climb, const Csr *matrix, const Strength *strength,
                                Error *error) {
    SCRATCH_POOL(scratch);
    const Graph contacts = climb->top.contacts;
    Aggregates *const groups = &climb->top.rows;
    Strength links;
    TRY(links_of_contacts(&scratch, strength, &contacts, &links, error));
    if (matrix->rows > climb->plan->largest_graph) {
        TRY(aggregate_greedily(climb->pool, &links, 1, groups, error));
        for (Index *label = groups->label; label < groups->label + matrix->rows; label++) {
            *label = *label != NO_INDEX ? *label : groups->count++;
        }
    } else {
        Graph graph;
        TRY(graph_of_contacts(&scratch, matrix, &contacts, &graph, error));
        TRY(partition_by_size(climb->pool, &graph, climb->plan->factor, &climb->plan->partition,
                              groups, error));
        TRY(attach_singles(&links, groups, error));
    }
    return graph_quotient(climb->pool, &contacts, groups, &climb->top.contacts, error);
}

static Status grow_agglomerates(Climb *climb, const System *system, const Strength *strength,
                                Error *error) {
    SCRATCH_POOL(scratch);
    const int radius = system->matrix.rows > 0 && matrix_fills_quickly(&system->matrix) ? 2 : 1;
    Aggregates seeds;
    TRY(aggregate_greedily(&scratch, strength, radius, &seeds, error));
    return agglomerates_grow(climb->pool, system, &seeds, climb->plan->mix_regions, &climb->top,
                             error);
}

/* Adds a level, if it is small enough. */
static Status add_level(Climb *climb, const System *system, bool is_first, Error *error) {
    SCRATCH_POOL(scratch);
    Csr seen;
    Strength strength;
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    /* Above the first level only the links between neighbours can join, so more must count. */
    const double threshold = climb->plan->threshold / (is_first ? 1 : 2);
    TRY(strength_create(&scratch, &seen, threshold, &strength, error));
    TRY(is_first ? grow_agglomerates(climb, system, &strength, error)
                 : join_agglomerates(climb, &system->matrix, &strength, error));
    TRY(team_check(system_team(system), error));
    const double kept =
        team_sum(system_team(system), climb->top.rows.count) / (double)system_share(system).total;
    climb->hierarchy->stalled = kept == 0;
    if (kept == 0 || kept > slowest_coarsening) {
        return CAIRN_OK;
    }
    ProlongationRule rule = climb->plan->rule;
    rule.strength = &strength;
    SCRATCH_POOL(prolongation_pool);
    SCRATCH_POOL(numbering_pool);
    Coarsening coarsening = {.prolongation_pool = &prolongation_pool};
    TRY(smoothed_coarsening(&prolongation_pool, &numbering_pool, &climb->hierarchy->coarsest, &seen,
                            &climb->top.rows, &rule, false, &coarsening, error));
    pool_release(&scratch);
    return hierarchy_add(climb->hierarchy, &coarsening, error);
}

/* Agglomerates without rows touch no other within their region, and stay as they are. */
static Status record_level(Pool *pool, const Grown *top, Index cells, Index joined,
                           Agglomeration *record, Error *error) {
    const Aggregates *const below =
        record->count > 0 ? &record->levels[record->count - 1] : &top->cells;
    const Index removed = record->count > 0 ? joined - top->rows.count : 0;
    Aggregates level = {.count = below->count - removed};
    ALLOCATE(pool, level.label, cells);
    for (Index cell = 0; cell < cells; cell++) {
        const Index label = below->label[cell];
        level.label[cell] =
            record->count > 0 && label < joined ? top->rows.label[label] : label - removed;
    }
    record->levels[record->count++] = level;
    return CAIRN_OK;
}

Status grown_levels_add(Pool *pool, Hierarchy *hierarchy, const System *system,
                        const GrowthPlan *plan, Agglomeration *record, Error *error) {
    SCRATCH_POOL(scratch);
    Climb climb = {.pool = &scratch, .hierarchy = hierarchy, .plan = plan};
    for (int depth = 0; depth < MAX_AGGLOMERATION_LEVELS && hierarchy_wants_more(hierarchy);
         depth++) {
        const int levels = hierarchy->count;
        const Index rows = hierarchy->coarsest.matrix.rows;
        TRY(add_level(&climb, depth == 0 ? system : &hierarchy->coarsest, depth == 0, error));
        if (hierarchy->count == levels) {
            break;
        }
        if (record != NULL) {
            TRY(record_level(pool, &climb.top, system->space->mesh->cell_count, rows, record,
                             error));
        }
    }
    return CAIRN_OK;
}
