#include "parallel/owners.h"

#include "agglom/partition/partition.h"

Status owners_of_graph(Pool *pool, const Graph *graph, int ranks, Index **owners, Error *error) {
    SCRATCH_POOL(scratch);
    Aggregates parts;
    Members members;
    TRY(partition_by_size(&scratch, graph, MAX(1, (double)graph->nodes / ranks),
                          &(PartitionOptions){.partitioner = PARTITIONER_FAST}, &parts, error));
    TRY(members_create(&scratch, graph->nodes, &parts, &members, error));
    ALLOCATE(pool, *owners, graph->nodes);
    /* A graph in many pieces has more parts than there are ranks. */
    for (Index node = 0; node < graph->nodes; node++) {
        const Index part = parts.label[node];
        const Offset middle = members.start[part] + members_count(&members, part) / 2;
        (*owners)[node] = parts.count <= ranks ? part : (Index)(middle * ranks / graph->nodes);
    }
    return CAIRN_OK;
}
