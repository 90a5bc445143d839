#include "agglom/amg/element_agglomeration.h"

#include "agglom/amg/grown_levels.h"
#include "agglom/amg/simpler_space.h"
#include "agglom/partition/growth.h"
#include "agglom/partition/labels.h"
#include "linalg/product.h"
#include "multilevel/cycle.h"

typedef enum { COUNTS_EVEN, COUNTS_BINARY } Counts;

typedef struct {
    int finest; /* a Finest */
    int via;    /* VIA_CONTINUOUS or VIA_CONSTANTS */
    int largest_graph;
    double theta;
    const char *labels;
    int partitioner; /* a Partitioner */
    int seed;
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
    {"finest", SETTING_CHOICE, FIELD(finest), "auto",
     "the finest agglomerates: grown along strong couplings, or cut like the others", FINEST_NAMES,
     0, 0},
    {"via", SETTING_CHOICE, FIELD(via), "auto",
     "continuous first passes to the nodal linear space; constants is Dobrev's way",
     "continuous|constants", 0, 0},
    {"largest-graph", SETTING_INTEGER, FIELD(largest_graph), "auto",
     "grown agglomerates go to METIS once there are no more than this; until then they grow on",
     "N", 0, INDEX_MAX},
    {"theta", SETTING_REAL, FIELD(theta), "auto",
     "the coarsening factor: how many times fewer unknowns each level has", "X", 2, 1e9},
    {"labels", SETTING_TEXT, FIELD(labels), NULL,
     "your own agglomerates: a line for each cell, a column for each level", "FILE", 0, 0},
    {"partitioner", SETTING_CHOICE, FIELD(partitioner), "auto",
     "bisection calls METIS for every cut, as Dobrev does", PARTITIONER_NAMES, 0, 0},
    {"counts", SETTING_CHOICE, FIELD(counts), "even",
     "binary rounds the number of agglomerates up to a power of two, as Dobrev does", "even|binary",
     0, 0},
    {"weights", SETTING_CHOICE, FIELD(weights), "kappa", "what makes a face costly to cut",
     WEIGHTS_NAMES, 0, 0},
    {"jump", SETTING_REAL, FIELD(jump), "auto",
     "with weights=kappa, cells whose kappa differ by more than this factor are not joined", "X", 1,
     1e30},
    {"mix-regions", SETTING_FLAG, FIELD(mix_regions), "no",
     "lets an agglomerate hold cells of several regions", NULL, 0, 0},
    {"seed", SETTING_INTEGER, FIELD(seed), "0", "for the partitioner", "N", 0, INDEX_MAX},
    {"count-products", SETTING_FLAG, FIELD(count_products), "no",
     "reports setup_complexity, and counts nonzeros as Dobrev does; it takes time", NULL, 0, 0},
    {0},
};

static const Setting smoothing_keys[] = {
    {"smoothing", SETTING_CHOICE, FIELD(smoothing), "filtered",
     "of the prolongations; unscaled is Dobrev's", SMOOTHING_NAMES, 0, 0},
    {"threshold", SETTING_REAL, FIELD(threshold), "auto",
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

static PartitionOptions partition_options(const AgglomSettings *settings) {
    return (PartitionOptions){.partitioner = settings->partitioner, .seed = settings->seed};
}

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
    TRY(hierarchy_label(builder->hierarchy, "agglomeration", aggregates.label, 1, error));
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
                                    .partition = partition_options(settings)};
    SCRATCH_POOL(scratch);
    CellGraph cells;
    TRY(cell_graph_create(&scratch, space->mesh, settings->weights, kappa, &cells, error));
    if (cuts_at_jumps(settings)) {
        graph_drop_light_edges(&cells.graph, 1 / settings->jump);
    }
    if (settings->labels != NULL) {
        TRY(labels_read(pool, settings->labels, space->problem->levels, space->level, agglomeration,
                        error));
    } else if (settings->partitioner == PARTITIONER_ROUGH) {
        /* The upper levels come from the graph of the first, which is far smaller. */
        AgglomerationPlan first = plan;
        first.levels = 1;
        TRY(agglomeration_create(pool, &cells, &first, agglomeration, error));
    } else {
        return agglomeration_create(pool, &cells, &plan, agglomeration, error);
    }
    return agglomeration_extend(pool, &cells, &plan, agglomeration, error);
}

/* `system` is the coarsest level, with its space. */
static Status add_partitioned_levels(Builder *builder, const System *system, Error *error) {
    Hierarchy *const hierarchy = builder->hierarchy;
    const Space *const space = system->space;
    SCRATCH_POOL(scratch);
    double *kappa = NULL;
    Agglomeration agglomeration;
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &kappa, error));
    TRY(make_agglomerates(&scratch, space, kappa, builder->settings, &agglomeration, error));
    ALLOCATE(&scratch, builder->home, space->unknown_count);
    choose_homes(space, kappa, agglomeration.levels[0].label, builder->home);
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

static Status coarsen(Builder *builder, Error *error) {
    const AgglomSettings *const settings = builder->settings;
    Hierarchy *const hierarchy = builder->hierarchy;
    SCRATCH_POOL(scratch);
    MeshLevel level = mesh_level_of_finest(hierarchy);
    const bool grown = settings->finest == FINEST_GROWN;
    if (settings->via == VIA_CONTINUOUS || (grown && hierarchy->coarsest.block_size > 1)) {
        const GeometricSettings simpler = {.via = settings->via == VIA_CONTINUOUS ? SETTING_AUTO
                                                                                  : VIA_CONSTANTS,
                                           .degree = SETTING_AUTO};
        TRY(mesh_level_simplify(&scratch, hierarchy, simpler, &level, error));
    }
    if (!hierarchy_wants_more(hierarchy) && (settings->labels == NULL || hierarchy->count > 1)) {
        return CAIRN_OK;
    }
    const System system = mesh_level_system(hierarchy, &level);
    const GrowthPlan plan = {.joining = {.largest_graph = settings->largest_graph,
                                         .factor = settings->theta,
                                         .weakest = 0.2,
                                         .partition = partition_options(settings)},
                             .mix_regions = settings->mix_regions,
                             .threshold = settings->threshold,
                             .rule = {.smoothing = settings->smoothing,
                                      .damping = settings->damping,
                                      .truncation = settings->truncation}};
    return grown ? grown_levels_add(&scratch, hierarchy, &system, &plan, NULL, error)
                 : add_partitioned_levels(builder, &system, error);
}

/* Whoever says how the cells are to be cut, or asks for Dobrev's smoothing, gets his method. */
static Status decide_finest(const Space *space, AgglomSettings *settings, Error *error) {
    const bool needs_cell_graph = settings->labels != NULL || settings->counts != COUNTS_EVEN ||
                                  settings->weights != WEIGHTS_KAPPA ||
                                  settings->jump != SETTING_AUTO || settings->count_products;
    if (settings->largest_graph != SETTING_AUTO) {
        setting_decide(&settings->finest, FINEST_GROWN);
    }
    REQUIRE(settings->finest != FINEST_PARTITIONED || settings->largest_graph == SETTING_AUTO,
            CAIRN_ERROR_INPUT, "largest-graph needs finest=grown");
    REQUIRE(settings->finest != FINEST_GROWN || !needs_cell_graph, CAIRN_ERROR_INPUT,
            "labels, counts, weights, jump and count-products need finest=partitioned");
    REQUIRE(settings->via != VIA_CONTINUOUS || !settings->count_products, CAIRN_ERROR_INPUT,
            "count-products needs via=constants");
    const bool lacks_penalty =
        element_is_discontinuous(space->element) && space->problem->dg.form == FORM_BAUMANN_ODEN;
    const bool as_dobrev = needs_cell_graph || lacks_penalty || settings->theta != SETTING_AUTO ||
                           settings->partitioner != SETTING_AUTO ||
                           settings->smoothing != SMOOTHING_FILTERED;
    setting_decide(&settings->finest, as_dobrev ? FINEST_PARTITIONED : FINEST_GROWN);
    setting_decide(&settings->via,
                   settings->finest == FINEST_GROWN ? VIA_CONTINUOUS : VIA_CONSTANTS);
    return CAIRN_OK;
}

static void decide_settings(const System *system, AgglomSettings *settings) {
    const bool grown = settings->finest == FINEST_GROWN;
    setting_decide(&settings->partitioner, grown ? PARTITIONER_FAST : PARTITIONER_ROUGH);
    setting_decide(&settings->largest_graph, grown ? 5000 : SETTING_AUTO);
    setting_decide_real(&settings->theta, 8);
    setting_decide_real(&settings->threshold, grown ? 0.3 : 0.1);
    setting_decide_real(&settings->jump, grown ? SETTING_AUTO : 30);
    setting_decide_real(&settings->truncation, settings->smoothing == SMOOTHING_FILTERED ? 0.1 : 0);
    /* The continuous subspace of DG is so small that a second sweep there costs next to nothing. */
    if (grown && settings->via == VIA_CONTINUOUS && system->block_size > 1 &&
        settings->cycle.sweeps == SETTING_AUTO && settings->cycle.growth == SETTING_AUTO) {
        setting_decide(&settings->cycle.coarse_sweeps, 2);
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
    REQUIRE(system->space->polytopes == NULL, CAIRN_ERROR_INAPPLICABLE,
            "needs DG on simplices; on other cells and on agglomerates, gmg agglomerates");
    REQUIRE(system->border == NULL || (settings->labels == NULL && !settings->count_products),
            CAIRN_ERROR_INAPPLICABLE, "labels and count-products need a single rank");
    TRY(decide_finest(system->space, settings, error));
    decide_settings(system, settings);
    Builder builder = {.settings = settings};
    TRY(hierarchy_start(setup, &settings->cycle, &builder.hierarchy, error));
    TRY(coarsen(&builder, error));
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
    .variations =
        "threshold=0.15|threshold=0.5|theta=16; cycle=v|cycle=w; sweeps=2|coarse-sweeps=2",
};
