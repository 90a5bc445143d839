#include "fem/solution.h"

#include "core/threads.h"
#include "fem/assembly/boundary.h"

#include <string.h>

Status solution_node_values(Pool *pool, const Space *space, const double *x, double **values,
                            Error *error) {
    TRY(boundary_node_values(pool, space, values, error));
    if (*values == NULL) {
        ALLOCATE_ZEROED(pool, *values, space->node_count);
    }
    Index first[3];
    Index count[3];
    if (space_free_box(space, first, count)) {
        const Index *const cubes = space->mesh->grid->cells;
        for (Index line = 0; line < count[1] * count[2]; line++) {
            const Index row =
                (first[2] + line / count[1]) * (cubes[1] + 1) + first[1] + line % count[1];
            memcpy(*values + row * (cubes[0] + 1) + first[0], x + line * count[0],
                   (size_t)count[0] * sizeof *x);
        }
        return CAIRN_OK;
    }
    PARALLEL_FOR (node, space->node_count) {
        const Index unknown = space_node_unknown(space, node);
        if (unknown != NO_INDEX) {
            (*values)[node] = x[unknown];
        }
    }
    return CAIRN_OK;
}
