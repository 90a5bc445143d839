#include "geometric/transfer_errors.h"

#include "fem/immersed/cut_prolongation.h"
#include "fem/immersed/interface.h"
#include "fem/problem/data.h"
#include "fem/solution.h"
#include "fem/space/prolongation.h"
#include "linalg/vector.h"

typedef struct {
    Space coarse;
    Space fine;
    Csr prolongation;
} LevelPair;

static Status pair_levels(Pool *pool, const Space *space, const ProblemData *data, LevelPair *pair,
                          Error *error) {
    Problem *problem = NULL;
    ALLOCATE(pool, problem, 1);
    *problem = *space->problem;
    problem->data = data;
    TRY(space_create(pool, problem, space->level - 1, space->element, CONTINUITY_PLAIN,
                     &pair->coarse, error));
    TRY(space_create(pool, problem, space->level, space->element, CONTINUITY_PLAIN, &pair->fine,
                     error));
    TRY(space_prolongation(pool, &pair->coarse, &pair->fine, &pair->prolongation, error));
    return prolongation_add_kinks(pool, &pair->coarse, &pair->fine, &pair->prolongation, error);
}

static Status interpolate_exact(Pool *pool, const Space *space, double **x, Error *error) {
    const int8_t *const sign = space->problem->interface->levels[space->level].sign;
    ALLOCATE(pool, *x, space->unknown_count);
    for (Index vertex = 0; vertex < space->node_count; vertex++) {
        const Index unknown = space_node_unknown(space, vertex);
        if (unknown != NO_INDEX) {
            double position[3];
            mesh_vertex_position(space->mesh, vertex, position);
            TRY(field_evaluate(&space->problem->data->materials[sign[vertex] >= 0], FIELD_EXACT, 1,
                               position, *x + unknown, error));
        }
    }
    return CAIRN_OK;
}

/* With no Dirichlet boundary, the prolongation reaches every vertex. */
static Status measure_prolongation(const Space *space, ErrorNorms *norms, Error *error) {
    SCRATCH_POOL(scratch);
    ProblemData data = *space->problem->data;
    ALLOCATE_ZEROED(&scratch, data.conditions, space->mesh->patch_count);
    LevelPair pair;
    double *coarse = NULL;
    double *fine = NULL;
    TRY(pair_levels(&scratch, space, &data, &pair, error));
    TRY(interpolate_exact(&scratch, &pair.coarse, &coarse, error));
    ALLOCATE(&scratch, fine, pair.fine.unknown_count);
    csr_multiply(&pair.prolongation, coarse, fine);
    return solution_errors(&(SeenSolution){&pair.fine, .x = fine}, norms, error);
}

/* Without a source, a right-hand side holds just the boundary's part of the form. */
static Status measure_projection(const Space *space, const Method *const *methods,
                                 ErrorNorms *norms, Error *error) {
    SCRATCH_POOL(scratch);
    ProblemData data = *space->problem->data;
    Material materials[2] = {data.materials[0], data.materials[1]};
    materials[0].field[FIELD_SOURCE] = materials[1].field[FIELD_SOURCE] = (Expression){0};
    data.materials = materials;
    LevelPair pair;
    System fine;
    System coarse;
    Csr restriction;
    TRY(pair_levels(&scratch, space, &data, &pair, error));
    TRY(system_from_space(&scratch, &pair.fine, &fine, error));
    TRY(system_from_space(&scratch, &pair.coarse, &coarse, error));
    TRY(csr_transpose(&scratch, &pair.prolongation, &restriction, error));

    double *x = NULL;
    double *form = NULL;
    double *rhs = NULL;
    TRY(interpolate_exact(&scratch, &pair.fine, &x, error));
    ALLOCATE(&scratch, form, fine.matrix.rows);
    ALLOCATE(&scratch, rhs, coarse.matrix.rows);
    csr_multiply(&fine.matrix, x, form);
    vector_combine(fine.matrix.rows, -1, fine.rhs, 1, form);
    vector_copy(coarse.matrix.rows, coarse.rhs, rhs);
    csr_multiply_add(&restriction, form, rhs);

    Preconditioner solver = {0};
    const Setup setup = {.pool = &scratch, .system = &coarse, .methods = methods};
    TRY(preconditioner_create(&setup, "lu", &solver, error));
    operator_apply(&solver.inverse, rhs, x);
    return solution_errors(&(SeenSolution){&pair.coarse, .x = x}, norms, error);
}

Status transfer_errors_measure(const Space *space, const Method *const *methods,
                               TransferErrors *errors, Error *error) {
    REQUIRE(space->cuts != NULL && (space->element == ELEMENT_P1 || space->element == ELEMENT_Q1),
            CAIRN_ERROR_INPUT, "--transfer-errors needs --interface and the space p1 or q1");
    ErrorNorms prolonged;
    ErrorNorms projected;
    TRY(measure_prolongation(space, &prolonged, error));
    TRY(measure_projection(space, methods, &projected, error));
    *errors = (TransferErrors){prolonged.h1, projected.h1};
    return CAIRN_OK;
}
