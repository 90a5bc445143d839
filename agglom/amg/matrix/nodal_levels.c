#include "agglom/amg/matrix/nodal_levels.h"

#include "agglom/amg/matrix/scalar_levels.h"
#include "agglom/amg/matrix/tentative.h"
#include "agglom/amg/matrix_traits.h"
#include "linalg/block_product.h"
#include "linalg/kernels/kernel.h"
#include "system/distribution.h"

#include <math.h>

/* A row whose other entries are below this share of its diagonal holds its unknown fixed. */
static const double fixed_share = 1e-8;

/* The squared norm of each block of the first `rows` rows, as a matrix between nodes. */
static Status block_squares(Pool *pool, const Csr *matrix, Index rows, int size, Csr *squares,
                            Error *error) {
    SCRATCH_POOL(scratch);
    const Index columns = (matrix->columns + size - 1) / size;
    Offset *place = NULL; /* of each node in the last row that met it, from 1 */
    ALLOCATE_ZEROED(&scratch, place, columns);
    TRY(csr_allocate(pool, rows / size, columns, matrix->row_start[rows], squares, error));
    Offset filled = 0;
    for (Index node = 0; node < squares->rows; node++) {
        const Offset start = filled;
        const Offset end = matrix->row_start[(node + 1) * size];
        for (Offset k = matrix->row_start[node * size]; k < end; k++) {
            const Index other = matrix->column[k] / size;
            if (place[other] <= start) {
                squares->column[filled] = other;
                squares->value[filled] = 0;
                place[other] = ++filled;
            }
            squares->value[place[other] - 1] += matrix->value[k] * matrix->value[k];
        }
        csr_sort_row(squares->column + start, squares->value + start, filled - start);
        squares->row_start[node + 1] = filled;
    }
    return CAIRN_OK;
}

static void copy_padded_row(const Csr *matrix, Index row, const Csr *blocks, int size,
                            const Csr *padded) {
    Offset filled = padded->row_start[row];
    Offset k = matrix->row_start[row];
    for (Offset at = blocks->row_start[row / size]; at < blocks->row_start[row / size + 1]; at++) {
        for (Index j = blocks->column[at] * size; j < (blocks->column[at] + 1) * size; j++) {
            const bool is_stored = k < matrix->row_start[row + 1] && matrix->column[k] == j;
            padded->column[filled] = j;
            padded->value[filled++] = is_stored ? matrix->value[k++] : 0;
        }
    }
    padded->row_start[row + 1] = filled;
}

static Status pad_to_blocks(Hierarchy *hierarchy, const Csr *blocks, int size, Error *error) {
    System *const system = &hierarchy->coarsest;
    const Offset entries = csr_entries(blocks) * size * size;
    system->block_size = size;
    if (entries == csr_entries(&system->matrix) || entries > 2 * csr_entries(&system->matrix)) {
        return CAIRN_OK;
    }
    Csr padded;
    TRY(csr_allocate(&hierarchy->coarsest_pool, system->matrix.rows, system->matrix.rows, entries,
                     &padded, error));
    for (Index i = 0; i < padded.rows; i++) {
        copy_padded_row(&system->matrix, i, blocks, size, &padded);
    }
    system->matrix = padded;
    return CAIRN_OK;
}

Status level_use_blocks(Hierarchy *hierarchy, int size, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const matrix = &hierarchy->coarsest.matrix;
    Csr blocks;
    if (size > MAX_BLOCK_SIZE) {
        return CAIRN_OK;
    }
    TRY(block_squares(&scratch, matrix, matrix->rows, size, &blocks, error));
    return pad_to_blocks(hierarchy, &blocks, size, error);
}

/* Turns the squares into a Laplacian of the norms, for the scalar measure of strength. */
static void make_laplacian(const Csr *squares) {
    for (Index node = 0; node < squares->rows; node++) {
        double *const diagonal = csr_find(squares, node, node);
        double sum = 0;
        for (Offset k = squares->row_start[node]; k < squares->row_start[node + 1]; k++) {
            if (&squares->value[k] != diagonal) {
                squares->value[k] = -sqrt(squares->value[k]);
                sum -= squares->value[k];
            }
        }
        if (diagonal != NULL) {
            *diagonal = MAX(sum, sqrt(*diagonal));
        }
    }
}

/* Boundary values belong to no smooth error. */
static Status clear_fixed(Pool *pool, const Csr *seen, Index rows, Nodes *nodes, Error *error) {
    double *vectors = NULL;
    ALLOCATE(pool, vectors, (Offset)rows * nodes->vector_count);
    PARALLEL_FOR (i, rows) {
        const bool is_fixed =
            csr_row_magnitude(seen, i) <= (1 + fixed_share) * fabs(csr_entry(seen, i, i));
        for (Offset at = i; at < (Offset)rows * nodes->vector_count; at += rows) {
            vectors[at] = is_fixed ? 0 : nodes->vectors[at];
        }
    }
    nodes->vectors = vectors;
    return CAIRN_OK;
}

/* Replaces the nodes by the coarse ones, which the pool owns. */
static Status add_level(Pool *pool, Hierarchy *hierarchy, AmgSettings *settings, int depth,
                        Nodes *nodes, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = &hierarchy->coarsest;
    const Index rows = system->matrix.rows;
    const int width = nodes->vector_count;
    Csr graph;
    Csr seen;
    Strength strength;
    Aggregates aggregates;
    TRY(block_squares(&scratch, &system->matrix, rows, nodes->size, &graph, error));
    TRY(pad_to_blocks(hierarchy, &graph, nodes->size, error));
    make_laplacian(&graph);
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    TRY(strength_create(&scratch, &graph, settings->threshold, &strength, error));
    TRY(team_check(system_team(system), error));
    if (settings->aggregates == AGGREGATES_GREEDY) {
        const bool is_solid = graph.rows > 0 && matrix_fills_quickly(&graph);
        setting_decide(&settings->aggressive, team_max(system_team(system), is_solid) > 0);
    }
    TRY(amg_aggregate(&scratch, hierarchy, settings, depth, &graph, &strength, width, &aggregates,
                      error));
    if (hierarchy->stalled) {
        return CAIRN_OK;
    }
    TRY(hierarchy_label(hierarchy, "nodal aggregation", aggregates.label, nodes->size, error));
    Nodes fine = *nodes;
    SCRATCH_POOL(prolongation_pool);
    SCRATCH_POOL(numbering_pool);
    Coarsening coarsening = {.block_size = width, .prolongation_pool = &prolongation_pool};
    TRY(clear_fixed(&scratch, &seen, rows, &fine, error));
    TRY(tentative_fit(pool, rows, &fine, &aggregates, &coarsening.prolongation, nodes, error));
    Csr own_tentative = coarsening.prolongation;
    if (system->distribution != NULL) {
        TRY(system->distribution->add_ghost_rows(&numbering_pool, system, false, &coarsening,
                                                 error));
    }
    const Csr tentative = coarsening.prolongation;
    TRY(tentative_smooth(&prolongation_pool, &seen, rows, fine.size, width, settings->damping,
                         &tentative, &coarsening.prolongation, error));
    csr_free(pool, &own_tentative);
    pool_release(&scratch);
    if (system->symmetric && system->distribution == NULL && width <= WIDEST_PRODUCT_BLOCK) {
        TRY(csr_galerkin_by_blocks(&scratch, &system->matrix, &coarsening.prolongation, width,
                                   &coarsening.matrix, error));
    }
    return hierarchy_add(hierarchy, &coarsening, error);
}

Status nodal_levels_add(Hierarchy *hierarchy, AmgSettings *settings, Nodes nodes, Error *error) {
    SCRATCH_POOL(scratch);
    for (int depth = 0; hierarchy_wants_more(hierarchy) && !hierarchy->stalled; depth++) {
        TRY(add_level(&scratch, hierarchy, settings, depth, &nodes, error));
    }
    return CAIRN_OK;
}
