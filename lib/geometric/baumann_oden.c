/* Inverts the inner product (kappa grad u, grad v) + penalty {kappa} / h_F [mean u] [mean v], in
 * which the Baumann-Oden form is stable (Dobrev, chapter 5). It splits into a small block for the
 * functions of zero mean on each cell, and one sparse system for the cell means. */
#include "geometric/baumann_oden.h"

#include "fem/assembly/assemble.h"
#include "fem/polytopal/polytope.h"
#include "fem/space/cell.h"
#include "linalg/dense_block.h"
#include "linalg/product.h"

#include <string.h>

typedef enum { MEANS_PENALTY, MEANS_SCHUR } Means;

typedef struct {
    int means; /* a Means */
    double penalty;
    const char *coarse;
} BaumannOdenSettings;

static const Setting keys[] = {
    {"means", SETTING_CHOICE, offsetof(BaumannOdenSettings, means), "auto",
     "their matrix: Dobrev's penalty alone, or with the Schur complement of the cell blocks",
     "penalty|schur", 0, 0},
    {"penalty", SETTING_REAL, offsetof(BaumannOdenSettings, penalty), "auto",
     "weighs the jumps of the cell means in the preconditioner; the matrix has none", "X", 1e-12,
     1e12},
    {"coarse", SETTING_TEXT, offsetof(BaumannOdenSettings, coarse), "auto",
     "the method for the cell means, in [brackets] if it has commas", "PC", 0, 0},
    {0},
};

typedef struct {
    Index cells;
    int nodes;
    double *blocks;
    Problem problem; /* of the cell means, like all that follows */
    Space space;
    System system;
    Preconditioner solver;
    double *rhs;
    double *solution;
} Splitting;

static void apply(void *state, const double *b, double *x) {
    const Splitting *const splitting = state;
    const int nodes = splitting->nodes;
    PARALLEL_FOR (cell, splitting->cells) {
        double sum = 0;
        for (int i = 0; i < nodes; i++) {
            sum += b[cell * nodes + i];
        }
        splitting->rhs[cell] = sum;
    }
    operator_apply(&splitting->solver.inverse, splitting->rhs, splitting->solution);
    PARALLEL_FOR (cell, splitting->cells) {
        for (int i = 0; i < nodes; i++) {
            x[cell * nodes + i] = splitting->solution[cell];
        }
        block_add_product(nodes, 1, splitting->blocks + (Offset)cell * nodes * nodes,
                          b + cell * nodes, x + cell * nodes);
    }
}

/* Inverts the cell matrix K on the functions of zero mean. With m the means of the basis, and
 * G the inverse of the regular K + s m m', that is G - (G m)(G m)' / (m' G m). */
static double invert_on_zero_mean(int nodes, const double *mean, double *block) {
    const double weight = block[0] * nodes;
    for (int k = 0; k < nodes * nodes; k++) {
        block[k] += weight * mean[k / nodes] * mean[k % nodes];
    }
    const double pivot = block_invert(nodes, block);
    double image[MAX_CELL_NODES] = {0};
    block_add_product(nodes, 1, block, mean, image);
    double product = 0;
    for (int i = 0; i < nodes; i++) {
        product += mean[i] * image[i];
    }
    for (int k = 0; k < nodes * nodes; k++) {
        block[k] -= image[k / nodes] * image[k % nodes] / product;
    }
    return pivot;
}

/* The matrix of a cell or a polytope, and the means of its basis. */
static Status describe_cell(const Space *space, Index cell, double *block, double *mean,
                            Error *error) {
    const Polytopes *const all = space->polytopes;
    const int nodes = space->cell_nodes;
    for (int i = 0; i < nodes; i++) {
        mean[i] = all != NULL ? 1.0 / nodes : space->rules->mean[i];
    }
    if (all == NULL) {
        return assemble_cell_matrix(space, cell, block, error);
    }
    for (int k = 0; k < nodes * nodes; k++) {
        block[k] = polytope_volume_term(all, (Offset)cell * nodes * nodes + k);
    }
    return CAIRN_OK;
}

static Status invert_cells(Pool *pool, const Space *space, Splitting *splitting, Error *error) {
    const Offset entries = splitting->nodes * splitting->nodes;
    ALLOCATE(pool, splitting->blocks, splitting->cells * entries);
    for (Index cell = 0; cell < splitting->cells; cell++) {
        double *const block = splitting->blocks + cell * entries;
        double mean[MAX_CELL_NODES];
        TRY(describe_cell(space, cell, block, mean, error));
        const double pivot = invert_on_zero_mean(splitting->nodes, mean, block);
        REQUIRE(pivot > 0, CAIRN_ERROR_NOT_SPD, NOT_DEFINITE_MESSAGE, pivot);
    }
    return CAIRN_OK;
}

/* A applied to the constant of each cell. */
static Status couple_to_means(Pool *pool, const Csr *matrix, int nodes, Csr *coupling,
                              Error *error) {
    TRY(csr_allocate(pool, matrix->rows, matrix->rows / nodes, csr_entries(matrix), coupling,
                     error));
    Offset filled = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Index cell = matrix->column[k] / nodes;
            if (k == matrix->row_start[i] || cell != coupling->column[filled - 1]) {
                coupling->column[filled] = cell;
                coupling->value[filled++] = 0;
            }
            coupling->value[filled - 1] += matrix->value[k];
        }
        coupling->row_start[i + 1] = filled;
    }
    return CAIRN_OK;
}

/* Adds C' G C to the matrix of the means, for that coupling C and the inverted blocks G. Linear
 * elements hardly feel a checkerboard of slowly varying height. The penalty weighs it heavily, and
 * this does not. */
static Status add_schur_complement(const Setup *setup, Splitting *splitting, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const matrix = &setup->system->matrix;
    const int nodes = splitting->nodes;
    Csr blocks = {.rows = matrix->rows, .columns = matrix->rows, .value = splitting->blocks};
    ALLOCATE_ZEROED(&scratch, blocks.row_start, (Offset)blocks.rows + 1);
    ALLOCATE(&scratch, blocks.column, (Offset)blocks.rows * nodes);
    PARALLEL_FOR (i, blocks.rows) {
        blocks.row_start[i + 1] = ((Offset)i + 1) * nodes;
        for (int k = 0; k < nodes; k++) {
            blocks.column[(Offset)i * nodes + k] = i / nodes * nodes + k;
        }
    }
    Csr coupling;
    Csr complement;
    const Csr penalty = splitting->system.matrix;
    TRY(couple_to_means(&scratch, matrix, nodes, &coupling, error));
    TRY(csr_galerkin(&scratch, &blocks, &coupling, true, &complement, error));
    splitting->system.space = NULL;
    return csr_add(setup->pool, &complement, 1, &penalty, &splitting->system.matrix, error);
}

static Status prepare_means(const Setup *setup, BaumannOdenSettings *settings, Splitting *splitting,
                            Error *error) {
    const Space *const space = setup->system->space;
    splitting->problem = *space->problem;
    splitting->problem.element = ELEMENT_DG0;
    splitting->problem.dg.form = FORM_SIPG;
    splitting->problem.dg.penalty = settings->penalty;
    TRY(space_create(setup->pool, &splitting->problem, space->level, ELEMENT_DG0, CONTINUITY_PLAIN,
                     &splitting->space, error));
    TRY(system_from_space(setup->pool, &splitting->space, &splitting->system, error));
    if (settings->means == MEANS_SCHUR) {
        TRY(add_schur_complement(setup, splitting, error));
    }
    Setup coarse = *setup;
    coarse.system = &splitting->system;
    if (preconditioner_create(&coarse, settings->coarse, &splitting->solver, error) != CAIRN_OK) {
        return error_prefix(error, "for the cell means");
    }
    settings->coarse = splitting->solver.settings;
    ALLOCATE(setup->pool, splitting->rhs, splitting->cells);
    ALLOCATE(setup->pool, splitting->solution, splitting->cells);
    return CAIRN_OK;
}

/* Under the penalty alone linear elements are barely stable, and so are arithmetic averages at a
 * jump under anything. Such `fragile` cases need exact means, and restarts stall GMRES. */
static Status decide_settings(const Space *space, BaumannOdenSettings *settings, bool *fragile,
                              Error *error) {
    const bool is_linear = space->element == ELEMENT_DG1;
    bool has_jumps = false;
    if (space->problem->dg.average == AVERAGE_ARITHMETIC) {
        TRY(problem_has_jumps(space->problem, space->level, &has_jumps, error));
    }
    setting_decide(&settings->means, is_linear && !has_jumps && settings->penalty == SETTING_AUTO
                                         ? MEANS_SCHUR
                                         : MEANS_PENALTY);
    const bool has_schur = settings->means == MEANS_SCHUR;
    *fragile = has_jumps || (is_linear && !has_schur);
    if (settings->penalty == SETTING_AUTO) {
        settings->penalty = has_schur ? 1e-6 : *fragile ? 0.1 : 2;
    }
    if (strcmp(settings->coarse, "auto") == 0) {
        settings->coarse = *fragile ? "cholmod" : has_schur ? "amg:cycle=w,sweeps=2" : "amg";
    }
    return CAIRN_OK;
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    BaumannOdenSettings *const settings = values;
    const System *const system = setup->system;
    const Space *const space = system->space;
    REQUIRE(space != NULL && (space->element == ELEMENT_DG1 || space->element == ELEMENT_DG2),
            CAIRN_ERROR_INAPPLICABLE, "baumann-oden needs a problem in the space dg1 or dg2");
    bool fragile = false;
    TRY(decide_settings(space, settings, &fragile, error));
    Splitting *splitting = NULL;
    ALLOCATE_ZEROED(setup->pool, splitting, 1);
    splitting->nodes = space->cell_nodes;
    splitting->cells = system->matrix.rows / space->cell_nodes;
    TRY(invert_cells(setup->pool, space, splitting, error));
    TRY(prepare_means(setup, settings, splitting, error));

    const Preconditioner *const solver = &splitting->solver;
    *preconditioner = (Preconditioner){
        .inverse = {.size = system->matrix.rows, .state = splitting, .apply = apply},
        .symmetric = solver->symmetric,
        .linear = solver->linear,
        .prefers_cgnr = fragile && solver->symmetric,
        .level_count = MIN(1 + solver->level_count, MAX_LEVELS),
        .levels = {{system->matrix.rows, csr_entries(&system->matrix)}},
        .foreign_bytes = solver->foreign_bytes,
        .uncounted_seconds = solver->uncounted_seconds,
    };
    for (int level = 1; level < preconditioner->level_count; level++) {
        preconditioner->levels[level] = solver->levels[level - 1];
    }
    return CAIRN_OK;
}

/* Gauss-Seidel stops smoothing NIPG somewhere below a penalty of 1. */
static bool lacks_penalty(const System *system) {
    if (system->space == NULL || system->block_size == 1) {
        return false;
    }
    const DgSettings *const dg = &system->space->problem->dg;
    return dg->form == FORM_BAUMANN_ODEN ||
           (dg->form == FORM_NIPG && dg->penalty != SETTING_AUTO && dg->penalty < 1);
}

const Method method_baumann_oden = {
    .name = "baumann-oden",
    .summary = "for the Baumann-Oden form: a solve on each cell, and one for the cell means",
    .keys = (const SettingGroup[]){{keys, 0}, {0}},
    .settings_size = sizeof(BaumannOdenSettings),
    .create = create,
    .is_needed = lacks_penalty,
};
