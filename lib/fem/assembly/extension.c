#include "fem/assembly/extension.h"

#include "fem/assembly/boundary.h"
#include "fem/problem/data.h"
#include "fem/space/element.h"
#include "fem/space/prolongation.h"

/* A function in a space of the problem without its conditions, where every node is an unknown. */
typedef struct {
    Space space;
    double *values;
} OpenFunction;

static Status interpolate(const OpenFunction *coarse, OpenFunction *fine, Error *error) {
    SCRATCH_POOL(scratch);
    Csr weights;
    TRY(space_prolongation(&scratch, &coarse->space, &fine->space, &weights, error));
    csr_multiply(&weights, coarse->values, fine->values);
    return CAIRN_OK;
}

static Status impose_values(const Problem *problem, OpenFunction *function, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const open = &function->space;
    Space held;
    double *given = NULL;
    TRY(space_create(&scratch, problem, open->level, open->element, CONTINUITY_PLAIN, &held,
                     error));
    TRY(boundary_node_values(&scratch, &held, &given, error));
    for (Index node = 0; node < held.node_count; node++) {
        if (space_node_unknown(&held, node) == NO_INDEX) {
            function->values[space_node_unknown(open, node)] = given[node];
        }
    }
    return CAIRN_OK;
}

Status extend_dirichlet_values(Pool *pool, const Space *space, double **x, Error *error) {
    SCRATCH_POOL(scratch);
    ProblemData data = *space->problem->data;
    ALLOCATE_ZEROED(&scratch, data.conditions, space->mesh->patch_count);
    Problem open = *space->problem;
    open.data = &data;

    /* Nonconforming spaces are not nested, so the levels are those of the nodal one. */
    const bool nested = element_types[space->element].places != NODES_FACETS;
    const Element nodal = element_needs_cubes(space->element) ? ELEMENT_Q1 : ELEMENT_P1;
    OpenFunction function = {0};
    for (int step = 0; step <= space->level + !nested; step++) {
        const Element element = nested || step > space->level ? space->element : nodal;
        OpenFunction next;
        TRY(space_create(&scratch, &open, MIN(step, space->level), element, CONTINUITY_PLAIN,
                         &next.space, error));
        ALLOCATE_ZEROED(&scratch, next.values, next.space.unknown_count);
        if (step > 0) {
            TRY(interpolate(&function, &next, error));
        }
        TRY(impose_values(space->problem, &next, error));
        function = next;
    }
    ALLOCATE(pool, *x, space->unknown_count);
    for (Index node = 0; node < space->node_count; node++) {
        const Index unknown = space_node_unknown(space, node);
        if (unknown != NO_INDEX) {
            (*x)[unknown] = function.values[space_node_unknown(&function.space, node)];
        }
    }
    return CAIRN_OK;
}
