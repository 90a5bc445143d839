#include "agglom/amg/element_agglomeration.h"

#include "agglom/amg/smoothed_prolongation.h"
#include "agglom/partition/labels.h"
#include "linalg/product.h"
#include "multilevel/cycle.h"

typedef enum { COUNTS_EVEN, COUNTS_BINARY } Counts;

typedef struct {
    double theta;
    const char *labels;
    PartitionOptions partition;
    Counts counts;
    Weights weights;
    double jump;
    bool mix_regions;
    bool count_products;
    Smoothing smoothing;
    double threshold;
    double damping;
    double truncation;
    CycleSettings cycle;
} AgglomSettings;

#define FIELD(name) offsetof(AgglomSettings, name)

static const Setting agglomeration_keys[] = {
    {"theta", SETTING_REAL, FIELD(theta), "8",
     "the coarsening factor: how many times fewer unknowns each level has", "X", 2, 1e9},
    {"labels", SETTING_TEXT, FIELD(labels), NULL,
     "your own agglomerates: a line for each cell, a column for each level", "FILE", 0, 0},
    {"partitioner", SETTING_CHOICE, FIELD(partition.partitioner), "rough",
     "bisection calls METIS for every cut, as Dobrev does", PARTITIONER_NAMES, 0, 0},
    {"counts", SETTING_CHOICE, FIELD(counts), "even",
     "binary rounds the number of agglomerates up to a power of two, as Dobrev does", "even|binary",
     0, 0},
    {"weights", SETTING_CHOICE, FIELD(weights), "kappa", "what makes a face costly to cut",
     WEIGHTS_NAMES, 0, 0},
    {"jump", SETTING_REAL, FIELD(jump), "30",
     "with weights=kappa, cells whose kappa differ by more than this factor are not joined", "X", 1,
     1e30},
    {"mix-regions", SETTING_FLAG, FIELD(mix_regions), "no",
     "lets an agglomerate hold cells of several regions", NULL, 0, 0},
    {"seed", SETTING_INTEGER, FIELD(partition.seed), "0", "for the partitioner", "N", 0, INDEX_MAX},
    {"count-products", SETTING_FLAG, FIELD(count_products), "no",
     "reports setup_complexity, and counts nonzeros as Dobrev does; it takes time", NULL, 0, 0},
    {0},
};

static const Setting smoothing_keys[] = {
    {"smoothing", SETTING_CHOICE, FIELD(smoothing), "filtered",
     "of the prolongations; unscaled is Dobrev's", SMOOTHING_NAMES, 0, 0},
    {"threshold", SETTING_REAL, FIELD(threshold), "0.1",
     "filtered smoothing uses the couplings above this share of their row's largest", "X", 0, 0.99},
    {"damping", SETTING_REAL, FIELD(damping), "0.75", "of the filtered smoothing step", "X", 0, 1},
    {"truncation", SETTING_REAL, FIELD(truncation), "auto",
     "drops prolongation weights below this share of their row's largest", "X", 0, 0.9},
    {0},
};

/* The blocks of a DG matrix are stored whole, though two nodes off a face do not couple. */
static Offset count_nonzeros(const Csr *matrix) {
    Offset count = 0;
    for (Offset k = 0; k < csr_entries(matrix); k++) {
        count += matrix->value[k] != 0;
    }
    return count;
}

/* Counts as Dobrev does: the multiplications in S P0 if that is formed, A P and P' (A P). */
static Status count_products(const Csr *matrix, const Csr *prolongation, bool smoothed,
                             double *count, Error *error) {
    SCRATCH_POOL(scratch);
    Index *last_row = NULL; /* of A P to meet each column, from 1 */
    ALLOCATE_ZEROED(&scratch, last_row, prolongation->columns);
    const Offset *const start = prolongation->row_start;
    Offset total = smoothed ? count_nonzeros(matrix) : 0;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            if (matrix->value[k] == 0) {
                continue;
            }
            for (Offset p = start[matrix->column[k]]; p < start[matrix->column[k] + 1]; p++) {
                const bool is_new = last_row[prolongation->column[p]] != i + 1;
                last_row[prolongation->column[p]] = i + 1;
                total += 1 + (is_new ? start[i + 1] - start[i] : 0);
            }
        }
    }
    *count += (double)total;
    return CAIRN_OK;
}

typedef struct {
    const AgglomSettings *settings;
    Hierarchy *hierarchy;
    Index *home; /* for each unknown of the coarsest level, a cell that it goes with */
    double multiplications;
} Builder;

static bool cuts_at_jumps(const AgglomSettings *settings) {
    return settings->weights == WEIGHTS_KAPPA && !settings->mix_regions && settings->labels == NULL;
}

/* The share of the unknowns that a level must keep less of. Pieces between jumps cannot be joined,
 * and smoothing a level that is mostly such pieces would only fill it in. */
static double slowest_coarsening(const AgglomSettings *settings, Smoothing smoothing) {
    return cuts_at_jumps(settings) && smoothing != SMOOTHING_NONE
               ? MIN(1, MAX(0.3, 2.4 / settings->theta))
               : 1;
}

/* Adds the level whose unknowns are the parts, which label the cells, if it is small enough.
 * Parts that no unknown goes with are dropped. */
static Status add_level(Builder *builder, const Aggregates *parts, Smoothing smoothing,
                        Error *error) {
    const System *const system = &builder->hierarchy->coarsest;
    const Csr *const matrix = &system->matrix;
    SCRATCH_POOL(scratch);
    Index *number = NULL; /* of each part on the new level, from 1 */
    Index *first = NULL;  /* unknown of each aggregate */
    Aggregates aggregates = {0};
    ALLOCATE_ZEROED(&scratch, number, parts->count);
    ALLOCATE(&scratch, first, parts->count);
    ALLOCATE(&scratch, aggregates.label, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        const Index part = parts->label[builder->home[i]];
        if (number[part] == 0) {
            first[aggregates.count] = i;
            number[part] = ++aggregates.count;
        }
        aggregates.label[i] = number[part] - 1;
    }
    TRY(team_check(system_team(system), error));
    const double kept = team_sum(system_team(system), aggregates.count);
    if (kept >=
        slowest_coarsening(builder->settings, smoothing) * (double)system_share(system).total) {
        return CAIRN_OK;
    }
    for (Index a = 0; a < aggregates.count; a++) {
        builder->home[a] = builder->home[first[a]];
    }

    Strength strength;
    const ProlongationRule rule = {.smoothing = smoothing,
                                   .strength = &strength,
                                   .damping = builder->settings->damping,
                                   .truncation = builder->settings->truncation};
    Csr seen;
    TRY(border_seen_matrix(&scratch, matrix, smoothing != SMOOTHING_NONE ? system->border : NULL,
                           &seen, error));
    if (smoothing == SMOOTHING_FILTERED) {
        TRY(strength_create(&scratch, &seen, builder->settings->threshold, &strength, error));
    }
    Coarsening coarsening = {0};
    TRY(smoothed_coarsening(&scratch, &scratch, system, &seen, &aggregates, &rule, false,
                            &coarsening, error));
    if (builder->settings->count_products) {
        TRY(count_products(matrix, &coarsening.prolongation, smoothing != SMOOTHING_NONE,
                           &builder->multiplications, error));
    }
    /* Dobrev keeps the entries below rounding, which the symmetric product would drop. */
    if (builder->settings->count_products && smoothing != SMOOTHING_NONE) {
        TRY(csr_galerkin(&scratch, matrix, &coarsening.prolongation, false, &coarsening.matrix,
                         error));
    }
    return hierarchy_add(builder->hierarchy, &coarsening, error);
}

/* The level of a DG space's piecewise constants. Its prolongation is never smoothed, since the
 * rows of the DG matrix are long. */
static Status add_constants(Builder *builder, Index cell_count, Error *error) {
    SCRATCH_POOL(scratch);
    Aggregates cells = {.count = cell_count};
    ALLOCATE(&scratch, cells.label, cell_count);
    for (Index cell = 0; cell < cell_count; cell++) {
        cells.label[cell] = cell;
    }
    return add_level(builder, &cells, SMOOTHING_NONE, error);
}

/* A shared unknown goes with its stiffest cell, which governs its value. Among equals it takes the
 * lowest agglomerate, so that a whole face between two of them goes to one side. */
static void choose_homes(const Space *space, const double *kappa, const Index *label, Index *home) {
    for (Index i = 0; i < space->unknown_count; i++) {
        home[i] = NO_INDEX;
    }
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        Index unknowns[MAX_CELL_NODES];
        space_cell_unknowns(space, cell, unknowns);
        for (int node = 0; node < space->cell_nodes; node++) {
            if (unknowns[node] == NO_INDEX) {
                continue;
            }
            const Index rival = home[unknowns[node]];
            if (rival == NO_INDEX || kappa[cell] > 2 * kappa[rival] ||
                (2 * kappa[cell] >= kappa[rival] && label[cell] < label[rival])) {
                home[unknowns[node]] = cell;
            }
        }
    }
}

static Status make_agglomerates(Pool *pool, const Space *space, const double *kappa,
                                const AgglomSettings *settings, Agglomeration *agglomeration,
                                Error *error) {
    const double cells_per_unknown =
        element_is_discontinuous(space->element)
            ? 1
            : (double)space->mesh->cell_count / MAX(1, space->unknown_count);
    const AgglomerationPlan plan = {.size = settings->theta * cells_per_unknown,
                                    .factor = settings->theta,
                                    .levels = MAX_AGGLOMERATION_LEVELS,
                                    .enough = settings->cycle.coarse_size,
                                    .binary = settings->counts == COUNTS_BINARY,
                                    .mix_regions = settings->mix_regions,
                                    .partition = settings->partition};
    SCRATCH_POOL(scratch);
    CellGraph cells;
    TRY(cell_graph_create(&scratch, space->mesh, settings->weights, kappa, &cells, error));
    if (cuts_at_jumps(settings)) {
        graph_drop_light_edges(&cells.graph, 1 / settings->jump);
    }
    if (settings->labels != NULL) {
        TRY(labels_read(pool, settings->labels, space->problem->levels, space->level, agglomeration,
                        error));
    } else if (settings->partition.partitioner == PARTITIONER_ROUGH) {
        /* The upper levels come from the graph of the first, which is far smaller. */
        AgglomerationPlan first = plan;
        first.levels = 1;
        TRY(agglomeration_create(pool, &cells, &first, agglomeration, error));
    } else {
        return agglomeration_create(pool, &cells, &plan, agglomeration, error);
    }
    return agglomeration_extend(pool, &cells, &plan, agglomeration, error);
}

static Status coarsen(Builder *builder, const Space *space, Error *error) {
    Hierarchy *const hierarchy = builder->hierarchy;
    SCRATCH_POOL(scratch);
    double *kappa = NULL;
    Agglomeration agglomeration;
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &kappa, error));
    TRY(make_agglomerates(&scratch, space, kappa, builder->settings, &agglomeration, error));
    ALLOCATE(&scratch, builder->home, space->unknown_count);
    choose_homes(space, kappa, agglomeration.levels[0].label, builder->home);
    const System *const system = hierarchy->setup.system;
    for (Index i = 0; i < space->unknown_count; i++) {
        if (system_row_of(system, i) != NO_INDEX) {
            builder->home[system_row_of(system, i)] = builder->home[i];
        }
    }
    TRY(team_check(system_team(system), error));
    const int levels = (int)team_max(system_team(system), agglomeration.count);
    if (element_is_discontinuous(space->element) && hierarchy_wants_more(hierarchy)) {
        TRY(add_constants(builder, space->mesh->cell_count, error));
    }
    for (int level = 0; level < levels && hierarchy_wants_more(hierarchy); level++) {
        TRY(add_level(builder, &agglomeration.levels[MIN(level, agglomeration.count - 1)],
                      builder->settings->smoothing, error));
    }
    return CAIRN_OK;
}

static void decide_settings(AgglomSettings *settings) {
    if (settings->truncation == SETTING_AUTO) {
        settings->truncation = settings->smoothing == SMOOTHING_FILTERED ? 0.1 : 0;
    }
    /* Whoever brings agglomerates means to see them used, however small the problem. */
    if (settings->labels != NULL && settings->cycle.coarse_size == SETTING_AUTO) {
        settings->cycle.coarse_size = 1;
    }
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    AgglomSettings *const settings = values;
    const System *const system = setup->system;
    REQUIRE(system->space != NULL, CAIRN_ERROR_INAPPLICABLE,
            "element agglomeration needs a mesh; for a bare matrix use amg:aggregates=metis");
    REQUIRE(system->border == NULL || (settings->labels == NULL && !settings->count_products),
            CAIRN_ERROR_INAPPLICABLE, "labels and count-products need a single rank");
    decide_settings(settings);
    Builder builder = {.settings = settings};
    TRY(hierarchy_start(setup, &settings->cycle, &builder.hierarchy, error));
    if (hierarchy_wants_more(builder.hierarchy) || settings->labels != NULL) {
        TRY(coarsen(&builder, system->space, error));
    }
    if (builder.multiplications > 0) {
        const Offset nonzeros = count_nonzeros(&system->matrix);
        builder.hierarchy->levels[0].total.nonzeros = nonzeros;
        preconditioner->setup_complexity = builder.multiplications / (double)nonzeros;
    }
    return cycle_create(builder.hierarchy, preconditioner, error);
}

const Method method_agglom = {
    .name = "agglom",
    .summary = "element agglomeration by METIS, with piecewise constant coarse spaces",
    .keys = (const SettingGroup[]){{agglomeration_keys, 0}, {cycle_keys, FIELD(cycle)}, {0}},
    .settings_size = sizeof(AgglomSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .variations = "theta=4|theta=8|theta=16; cycle=v|cycle=w; sweeps=2|growth=2",
};

const Method method_agglom_sa = {
    .name = "agglom-sa",
    .summary = "element agglomeration by METIS, with smoothed prolongations",
    .keys =
        (const SettingGroup[]){
            {agglomeration_keys, 0}, {smoothing_keys, 0}, {cycle_keys, FIELD(cycle)}, {0}},
    .settings_size = sizeof(AgglomSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .variations = "theta=8|theta=16|theta=32; cycle=v|cycle=w; sweeps=2|coarse-sweeps=2",
};
