#include "agglom/partition/joining.h"

#include "core/disjoint_sets.h"

#include <math.h>

static void mark_contacts(const Graph *contacts, Index node, Index *last_touched) {
    for (Offset c = contacts->start[node]; c < contacts->start[node + 1]; c++) {
        last_touched[contacts->neighbour[c]] = node + 1;
    }
}

/* The couplings between agglomerates that touch. */
static Status graph_of_contacts(Pool *pool, const Csr *matrix, double weakest,
                                const Graph *contacts, Graph *graph, Error *error) {
    SCRATCH_POOL(scratch);
    Index *last_touched = NULL; /* by which node, from 1 */
    ALLOCATE_ZEROED(&scratch, last_touched, contacts->nodes);
    TRY(graph_from_matrix(pool, matrix, weakest, graph, error));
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

Status agglomerates_join(Pool *pool, const Csr *matrix, const Strength *strength,
                         const JoiningPlan *plan, Graph *contacts, Aggregates *groups,
                         Error *error) {
    SCRATCH_POOL(scratch);
    const Graph before = *contacts;
    Strength links;
    TRY(links_of_contacts(&scratch, strength, &before, &links, error));
    if (matrix->rows > plan->largest_graph) {
        TRY(aggregate_greedily(pool, &links, 1, groups, error));
        for (Index *label = groups->label; label < groups->label + matrix->rows; label++) {
            *label = *label != NO_INDEX ? *label : groups->count++;
        }
    } else {
        Graph graph;
        TRY(graph_of_contacts(&scratch, matrix, plan->weakest, &before, &graph, error));
        TRY(partition_by_size(pool, &graph, plan->factor, &plan->partition, groups, error));
        TRY(attach_singles(&links, groups, error));
    }
    return graph_quotient(pool, &before, groups, contacts, error);
}
