#include "agglom/partition/metis_call.h"

#include "core/private_rand.h"
#include "core/threads.h"

#include <metis.h>

_Static_assert(sizeof(idx_t) == sizeof(Index), "METIS must be built with 32-bit indices");

enum { WEIGHT_STEPS = 1000, LARGEST_WEIGHT_SUM = 1 << 30, BISECTION_SLACK = 1, KWAY_SLACK = 30 };

/* Positive integers whose sum fits in 32 bits. */
static Status round_weights(Pool *pool, const Graph *graph, idx_t **rounded, Error *error) {
    const Offset ends = graph->start[graph->nodes];
    ALLOCATE(pool, *rounded, ends);
    double largest = 0;
    for (Offset k = 0; k < ends; k++) {
        largest = MAX(largest, graph->weight[k]);
    }
    const Offset steps = MIN(WEIGHT_STEPS, LARGEST_WEIGHT_SUM / MAX(ends, 1) - 1);
    const double scale = largest > 0 ? (double)steps / largest : 0;
    for (Offset k = 0; k < ends; k++) {
        (*rounded)[k] = 1 + (idx_t)(scale * graph->weight[k]);
    }
    return CAIRN_OK;
}

Status metis_divide(const Graph *graph, Index groups, Index parts, int seed, Index *group,
                    Error *error) {
    REQUIRE(graph->start[graph->nodes] <= LARGEST_WEIGHT_SUM, CAIRN_ERROR_INPUT,
            "the graph has too many edges for the 32-bit indices of METIS");
    SCRATCH_POOL(scratch);
    idx_t nodes = graph->nodes;
    idx_t *start = NULL;
    ALLOCATE(&scratch, start, (Offset)nodes + 1);
    for (Index node = 0; node <= nodes; node++) {
        start[node] = (idx_t)graph->start[node];
    }
    idx_t *weight = NULL;
    if (graph->weight != NULL) {
        TRY(round_weights(&scratch, graph, &weight, error));
    }
    real_t *share = NULL;
    ALLOCATE(&scratch, share, groups);
    for (Index g = 0; g < groups; g++) {
        const Range held = part_range(parts, groups, g);
        share[g] = (real_t)(held.end - held.begin) / (real_t)parts;
    }

    idx_t options[METIS_NOPTIONS];
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = seed;
    options[METIS_OPTION_UFACTOR] = groups == 2 ? BISECTION_SLACK : KWAY_SLACK;
    idx_t constraints = 1;
    idx_t cut = 0;
    int outcome = METIS_ERROR;
#pragma omp critical(cairn_metis)
    {
        USE_PRIVATE_RAND();
        outcome = (groups == 2 ? METIS_PartGraphRecursive : METIS_PartGraphKway)(
            &nodes, &constraints, start, graph->neighbour, NULL, NULL, weight, &groups, share, NULL,
            options, &cut, group);
    }
    REQUIRE(outcome != METIS_ERROR_MEMORY, CAIRN_ERROR_MEMORY, "METIS ran out of memory");
    REQUIRE(outcome == METIS_OK, CAIRN_ERROR_FAILED, "METIS failed with code %d", outcome);
    return CAIRN_OK;
}
