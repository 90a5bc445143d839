#include "fem/solution.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/assembly/face_form.h"
#include "fem/assembly/pattern.h"
#include "fem/polytopal/polytope.h"
#include "fem/polytopal/polytopes.h"
#include "fem/space/custom_cells.h"

#include <math.h>

/* Sums are kept for batches of cells, so that they do not depend on the thread count. */
enum { BATCH = 256 };

typedef struct {
    const SeenSolution *solution;
    const Space *space;
    double *values;        /* at the nodes */
    Tabulation for_values; /* with low quadrature */
    Rule facet;
    Index batches;
    int parts;
    ErrorNorms *squares; /* of each batch */
} Measurement;

static bool has_low_quadrature(const Space *space) {
    return space_has_face_terms(space) && space->problem->dg.quadrature == QUADRATURE_LOW;
}

static void gather_values(const Measurement *job, Index cell, double *local) {
    Index nodes[MAX_CELL_NODES];
    space_cell_nodes(job->space, cell, nodes);
    for (int i = 0; i < job->space->cell_nodes; i++) {
        local[i] = job->values[nodes[i]];
    }
}

static void sample_accurately(const Measurement *job, Cell *cell, int number, Samples *samples) {
    const Space *const space = job->space;
    if (space->polytopes == NULL) {
        cell_sample_piece(space, cell, number, &space->rules->accurate, samples);
        return;
    }
    Piece piece;
    pieces_get(space->polytopes->pieces, cell->number, number, &piece);
    polytopes_sample(space, cell->number, &piece, &space->rules->accurate.rule, samples);
}

/* u_h - u at the samples of a cell. */
static Status sample_errors(const Measurement *job, const Cell *cell, const Samples *samples,
                            double *errors, Error *error) {
    double local[MAX_CELL_NODES];
    gather_values(job, cell->number, local);
    TRY(field_evaluate(cell->material, FIELD_EXACT, samples->count, samples->position, errors,
                       error));
    for (int q = 0; q < samples->count; q++) {
        errors[q] = -errors[q];
        for (int i = 0; i < job->space->cell_nodes; i++) {
            errors[q] += local[i] * samples->basis[q].value[i];
        }
    }
    return CAIRN_OK;
}

static double weighted_square(const Samples *samples, const double *values) {
    double sum = 0;
    for (int q = 0; q < samples->count; q++) {
        sum += samples->weight[q] * values[q] * values[q];
    }
    return sum;
}

/* For a polytopal space, that of an average cell of the polytope's shape. */
static double extent_along(const Space *space, const Cell *cell, int axis) {
    if (space->polytopes != NULL) {
        const Polytope *const shape = &space->polytopes->shapes[space->polytope_of[cell->number]];
        const double share = (double)space->polytopes->count / space->mesh->cell_count;
        return sqrt(shape->spread.entry[axis] * share);
    }
    double extent = 0;
    for (int i = 1; i < cell->corner_count; i++) {
        extent = MAX(extent, fabs(cell->corner[i][axis] - cell->corner[0][axis]));
    }
    return extent;
}

/* The exact gradient comes from central differences that stay inside the cell. */
static Status add_gradient_error(const Measurement *job, const Cell *cell, const Samples *samples,
                                 double *sum, Error *error) {
    double local[MAX_CELL_NODES];
    gather_values(job, cell->number, local);
    for (int k = 0; k < job->space->mesh->dim; k++) {
        const double extent = extent_along(job->space, cell, k);
        double shifted[2][3 * MAX_POINTS];
        double exact[2][MAX_POINTS];
        for (int s = 0; s < 2; s++) {
            for (int c = 0; c < 3 * samples->count; c++) {
                shifted[s][c] = samples->position[c] + (c % 3 == k ? (s - 0.5) * 1e-4 * extent : 0);
            }
            TRY(field_evaluate(cell->material, FIELD_EXACT, samples->count, shifted[s], exact[s],
                               error));
        }
        double errors[MAX_POINTS];
        for (int q = 0; q < samples->count; q++) {
            errors[q] =
                (exact[0][q] - exact[1][q]) / (shifted[1][3 * q + k] - shifted[0][3 * q + k]);
            for (int i = 0; i < job->space->cell_nodes; i++) {
                errors[q] += local[i] * samples->basis[q].gradient[i][k];
            }
        }
        *sum += weighted_square(samples, errors);
    }
    return CAIRN_OK;
}

static Status measure_part(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    const Measurement *const job = context;
    const Range range = part_range(job->batches, job->parts, part);
    const Offset end = MIN((Offset)range.end * BATCH, job->space->mesh->cell_count);
    for (Index number = range.begin * BATCH; number < end; number++) {
        if (!solution_owns(job->solution, number)) {
            continue;
        }
        ErrorNorms *const squares = &job->squares[number / BATCH];
        Cell cell;
        Samples samples;
        double errors[MAX_POINTS];
        cell_load(job->space, number, &cell);
        for (int piece = cell_piece_count(job->space, number) - 1; piece >= 0; piece--) {
            sample_accurately(job, &cell, piece, &samples);
            TRY(add_gradient_error(job, &cell, &samples, &squares->h1, error));
            if (has_low_quadrature(job->space)) {
                cell_sample(job->space, &cell, &job->for_values, &samples);
            }
            TRY(sample_errors(job, &cell, &samples, errors, error));
            squares->l2 += weighted_square(&samples, errors);
        }
    }
    return CAIRN_OK;
}

static Status add_jump_error(const Measurement *job, Index number, int side, Index other,
                             double *sum, Error *error) {
    const Space *const space = job->space;
    Cell cell;
    Samples samples;
    int corners[MAX_FACET_CORNERS];
    double jumps[MAX_POINTS];
    cell_load(space, number, &cell);
    cell_side_corners(space, &cell, side, corners);
    cell_sample_facet(space, &cell, corners, &job->facet, &samples);
    TRY(sample_errors(job, &cell, &samples, jumps, error));
    if (other != NO_INDEX) {
        Cell outer;
        int matched[4];
        double errors[MAX_POINTS];
        cell_load(space, other, &outer);
        face_match_corners(space->mesh->dim, &cell, corners, &outer, matched);
        cell_sample_facet(space, &outer, matched, &job->facet, &samples);
        TRY(sample_errors(job, &outer, &samples, errors, error));
        for (int q = 0; q < samples.count; q++) {
            jumps[q] -= errors[q];
        }
    }
    double measure = 0;
    for (int q = 0; q < samples.count; q++) {
        measure += samples.weight[q];
    }
    *sum += weighted_square(&samples, jumps) / face_size(space, measure);
    return CAIRN_OK;
}

/* Here h_F is the thickness of the thinner polytope. */
static Status add_side_error(const Measurement *job, const Side *side, double *sum, Error *error) {
    const Space *const space = job->space;
    Flat flats[MAX_FLATS];
    Samples samples;
    double errors[2][MAX_POINTS] = {{0}};
    double size = INFINITY;
    if (side_flats(space->polytopes->pieces, side, flats) == 0) {
        return CAIRN_OK;
    }
    for (int s = 0; s < (side->other != NO_INDEX ? 2 : 1); s++) {
        Cell cell;
        cell_load(space, s == 0 ? side->cell : side->other, &cell);
        polytopes_sample_side(space, side, cell.number, &samples);
        TRY(sample_errors(job, &cell, &samples, errors[s], error));
        const Polytope *const shape = &space->polytopes->shapes[space->polytope_of[cell.number]];
        size = fmin(size, polytope_thickness(shape, flats->normal));
    }
    for (int q = 0; q < samples.count; q++) {
        errors[0][q] -= errors[1][q];
    }
    *sum += weighted_square(&samples, errors[0]) / size;
    return CAIRN_OK;
}

static Status sum_side_errors(const Measurement *job, double *sum, Error *error) {
    const Polytopes *const all = job->space->polytopes;
    for (const Side *side = all->sides; side < all->sides + all->side_count; side++) {
        if (solution_owns(job->solution, side->cell)) {
            TRY(add_side_error(job, side, sum, error));
        }
    }
    return CAIRN_OK;
}

static Status sum_jump_errors(const Measurement *job, double *sum, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = job->space->mesh;
    Index *across = NULL;
    TRY(pattern_find_jumps(&scratch, job->space, &across, error));
    for (Index cell = 0; cell < mesh->cell_count && across != NULL; cell++) {
        for (int side = 0; side <= mesh->dim; side++) {
            const Index other = across[(Offset)cell * (mesh->dim + 1) + side];
            if (other > cell && solution_owns(job->solution, cell)) {
                TRY(add_jump_error(job, cell, side, other, sum, error));
            }
        }
    }
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        if (job->space->problem->data->conditions[facet->patch].dirichlet &&
            solution_owns(job->solution, facet->cell)) {
            TRY(add_jump_error(job, facet->cell, facet->side, NO_INDEX, sum, error));
        }
    }
    return CAIRN_OK;
}

/* Takes the error's L2 projection onto the null functions, which are constant in each cell, out of
 * the nodal values. */
static Status remove_null_error(Measurement *job, const NullSpace *null_space, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = job->space;
    double *product = NULL;
    double *square = NULL;
    ALLOCATE_ZEROED(&scratch, product, null_space->count);
    ALLOCATE_ZEROED(&scratch, square, null_space->count);
    for (Index number = 0; number < space->mesh->cell_count; number++) {
        Index unknowns[MAX_CELL_NODES];
        space_cell_unknowns(space, number, unknowns);
        const Index vector = *unknowns != NO_INDEX ? null_space->vector_of[*unknowns] : NO_INDEX;
        if (vector == NO_INDEX || !solution_owns(job->solution, number)) {
            continue;
        }
        Cell cell;
        Samples samples;
        double errors[MAX_POINTS];
        cell_load(space, number, &cell);
        for (int piece = cell_piece_count(space, number) - 1; piece >= 0; piece--) {
            sample_accurately(job, &cell, piece, &samples);
            TRY(sample_errors(job, &cell, &samples, errors, error));
            const double height = null_space->entry[*unknowns];
            for (int q = 0; q < samples.count; q++) {
                product[vector] += samples.weight[q] * height * errors[q];
                square[vector] += samples.weight[q] * height * height;
            }
        }
    }
    Team *const team = job->solution->team;
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_SUM, null_space->count, product);
    team_reduce(team, REDUCE_SUM, null_space->count, square);
    for (Index node = 0; node < space->node_count; node++) {
        const Index unknown = space_node_unknown(space, node);
        const Index vector = unknown != NO_INDEX ? null_space->vector_of[unknown] : NO_INDEX;
        if (vector != NO_INDEX) {
            job->values[node] -= product[vector] / square[vector] * null_space->entry[unknown];
        }
    }
    return CAIRN_OK;
}

static void choose_rules(Measurement *job) {
    const Space *const space = job->space;
    const int dim = space->mesh->dim;
    job->facet = space->rules->facet_data;
    if (has_low_quadrature(space)) {
        Rule rule;
        rule_create_low_cubic(dim, &rule);
        tabulation_create(space->element, dim, &rule, &job->for_values);
        if (dim == 3) {
            rule_create_edge_midpoints(&job->facet);
        }
    }
}

Status solution_errors(const SeenSolution *solution, ErrorNorms *norms, Error *error) {
    const Space *const space = solution->space;
    REQUIRE(problem_has_exact(space->problem), CAIRN_ERROR_INPUT, "errors need --exact");
    SCRATCH_POOL(scratch);
    Measurement *job = NULL;
    ALLOCATE_ZEROED(&scratch, job, 1);
    job->solution = solution;
    job->space = space;
    job->batches = (space->mesh->cell_count - 1) / BATCH + 1;
    job->parts = parts_for(space->mesh->cell_count);
    ALLOCATE_ZEROED(&scratch, job->squares, job->batches);
    choose_rules(job);
    TRY(solution_node_values(&scratch, space, solution->x, &job->values, error));
    if (solution->null_space.count > 0) {
        TRY(remove_null_error(job, &solution->null_space, error));
    }
    TRY(parts_run(&scratch, job->parts, measure_part, job, error));
    ErrorNorms sum = {0};
    for (Index batch = 0; batch < job->batches; batch++) {
        sum.l2 += job->squares[batch].l2;
        sum.h1 += job->squares[batch].h1;
    }
    if (space_has_face_terms(space)) {
        TRY((space->polytopes != NULL ? sum_side_errors : sum_jump_errors)(job, &sum.jump, error));
    }
    TRY(team_check(solution->team, error));
    sum.l2 = team_sum(solution->team, sum.l2);
    sum.h1 = team_sum(solution->team, sum.h1);
    sum.jump = team_sum(solution->team, sum.jump);
    if (space->polytopes != NULL) { /* pieces of both signs may round an exact solution's below 0 */
        sum = (ErrorNorms){fabs(sum.l2), fabs(sum.h1), sum.jump};
    }
    REQUIRE(!(sum.l2 < 0), CAIRN_ERROR_INPUT,
            "--quadrature low cannot measure this error: its rule gives a negative square");
    *norms = (ErrorNorms){sqrt(sum.l2), sqrt(sum.h1), sqrt(sum.jump)};
    return CAIRN_OK;
}
