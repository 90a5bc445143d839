#include "agglom/amg/edge_test.h"

#include "agglom/partition/votes.h"
#include "core/random.h"
#include "mesh/point.h"

/* The mean share of the diagonal that positive couplings may have without a closer look. */
static const double negligible = 0.005;

static const double most_cancelled = 0.5;

static bool has_positive_couplings(const Csr *matrix, const Index *rows, Index count) {
    double shares = 0;
    for (const Index *row = rows; row < rows + count; row++) {
        double positive = 0;
        double diagonal = 0;
        for (Offset k = matrix->row_start[*row]; k < matrix->row_start[*row + 1]; k++) {
            positive += MAX(matrix->value[k], 0);
            diagonal += (matrix->column[k] == *row) * matrix->value[k];
        }
        shares += positive / diagonal - 1;
        if (shares > negligible * count) {
            return true;
        }
    }
    return false;
}

/* Each row adds what its couplings give the gradient of a linear function, over its diagonal. */
static bool keeps_linear_energy(const Csr *matrix, const Point *position, int dim,
                                const Index *rows, Index count) {
    double form[6] = {0}; /* xx, xy, xz, yy, yz, zz */
    for (const Index *row = rows; row < rows + count; row++) {
        const double scale = -1 / csr_entry(matrix, *row, *row);
        for (Offset k = matrix->row_start[*row]; k < matrix->row_start[*row + 1]; k++) {
            const double value = matrix->value[k];
            const double weight = scale * MAX(value, most_cancelled * value);
            const double *const to = position[matrix->column[k]].x;
            const double *const from = position[*row].x;
            const double step[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
            for (int i = 0, at = 0; i < 3; i++) {
                for (int j = i; j < 3; j++) {
                    form[at++] += weight * step[i] * step[j];
                }
            }
        }
    }
    const double second = form[3] - form[1] / form[0] * form[1];
    const double mixed = form[4] - form[1] / form[0] * form[2];
    const double third = form[5] - form[2] / form[0] * form[2] - mixed / second * mixed;
    return form[0] > 0 && second > 0 && (dim == 2 || third > 0);
}

static void place_node(const System *system, Index node, Index vertex, Point *position) {
    const Index row = system_row_of(system, space_node_unknown(system->space, node));
    if (row != NO_INDEX) {
        mesh_vertex_position(system->space->mesh, vertex, position[row].x);
    }
}

static void place_rows(const System *system, Point *position) {
    const Space *const space = system->space;
    if (space->nodes_of_cell == NULL) {
        PARALLEL_FOR (node, space->node_count) {
            place_node(system, node, node, position);
        }
        return;
    }
    const Range cells = {0, space->mesh->cell_count};
    FOR_EACH_BLOCK (block, cells) {
        NodeBuffer buffers[2];
        const Index *const corners = block_corners(space->mesh, block, buffers[0]);
        const Index *const nodes = block_nodes(space, block, buffers[1]);
        for (int k = 0; k < (block.end - block.begin) * space->cell_nodes; k++) {
            place_node(system, nodes[k], corners[k], position);
        }
    }
}

Status edges_suffice(const System *system, const Members *unknowns, Index aggregates, bool *suffice,
                     Error *error) {
    const Csr *const matrix = &system->matrix;
    const Space *const space = system->space;
    bool all = true;
#pragma omp parallel for num_threads(parts_for(matrix->rows)) reduction(& : all)
    for (Index a = 0; a < aggregates; a++) {
        suffice[a] = !has_positive_couplings(matrix, unknowns->node + unknowns->start[a],
                                             members_count(unknowns, a));
        all &= suffice[a];
    }
    if (all || (space->element != ELEMENT_P1 && space->element != ELEMENT_Q1)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Point *position = NULL;
    ALLOCATE(&scratch, position, matrix->rows);
    place_rows(system, position);
#pragma omp parallel for num_threads(parts_for(matrix->rows))
    for (Index a = 0; a < aggregates; a++) {
        suffice[a] = suffice[a] || keeps_linear_energy(matrix, position, space->mesh->dim,
                                                       unknowns->node + unknowns->start[a],
                                                       members_count(unknowns, a));
    }
    return CAIRN_OK;
}

Status edges_mostly_suffice(const System *system, bool *mostly, Error *error) {
    enum { SAMPLES = 128, MOST_ROWS = 32 };
    const Csr *const matrix = &system->matrix;
    const Index count = matrix->rows > 0 ? SAMPLES : 0;
    Index start[SAMPLES + 1] = {0};
    Index rows[SAMPLES * MOST_ROWS];
    Random random = {1};
    for (Index sample = 0; sample < count; sample++) {
        const Offset *const ends = matrix->row_start + random_index(&random, matrix->rows);
        start[sample + 1] = start[sample];
        for (Offset k = ends[0]; k < MIN(ends[1], ends[0] + MOST_ROWS); k++) {
            rows[start[sample + 1]++] = matrix->column[k];
        }
    }
    bool suffice[SAMPLES];
    TRY(edges_suffice(system, &(Members){start, rows}, count, suffice, error));
    double passed = 0;
    for (Index sample = 0; sample < count; sample++) {
        passed += suffice[sample] * (double)matrix->rows / SAMPLES;
    }
    TRY(team_check(system_team(system), error));
    *mostly = 2 * team_sum(system_team(system), passed) > (double)system_share(system).total;
    return CAIRN_OK;
}
